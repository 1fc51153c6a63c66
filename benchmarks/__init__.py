"""Each module measures one thing beside its peer: `python -m benchmarks.NAME`.

They need the real bulletins in ../shared, and Debian's sonic, soundstretch, rubberband-cli and
htsengine. Whisper and DNSMOS need `pip install '.[bench]' torch transformers`.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

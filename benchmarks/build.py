"""The first build of the default voice, in an empty cache, against the stand-in's own reading."""

import os
import tempfile
import time
from pathlib import Path
from unittest import mock

from benchmarks import report
from broadcastd.data import VOICES
from broadcastd.voice.default import build_default_voice
from broadcastd.voice.store import Voice
from broadcastd.voice.takes import Takes

READING = "Reading the script"


def main() -> None:
    ended: dict[str, float] = {}

    def note(step: str, done: int, total: int) -> None:
        ended[step] = time.perf_counter()

    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, CACHE_DIRECTORY=cache):
        began = time.perf_counter()
        voice = build_default_voice(VOICES, note)
        whole = time.perf_counter() - began
        read, kept = len(Takes.open(Path(cache, "takes")).takes), len(Voice.open(voice).take_ids)
        megabytes = sum(path.stat().st_size for path in voice.rglob("*")) / 1e6
    starts = [began, *ended.values()]
    steps = {step: end - start for (step, end), start in zip(ended.items(), starts, strict=False)}
    rows = [
        (step, seconds, seconds / steps[READING])
        for step, seconds in {**steps, "All": whole}.items()
    ]
    title = f"First build of the default voice ({os.cpu_count()} cores, {megabytes:.0f} MB)"
    report.table(title, ("Step", "Seconds", "Times the reading"), rows)
    print(f"\n{kept} of {read} takes passed the check.")


if __name__ == "__main__":
    main()

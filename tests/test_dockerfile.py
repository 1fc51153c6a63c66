"""What can be known of the image without building it."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_image_has_each_extra_that_a_station_can_be_told_to_install():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "broadcastd").rglob("*.py"))
    needed = set(re.findall(r"""install_advice\(["'](\w+)""", source))
    (extras,) = re.findall(r"pip install .*'\.\[(.*)\]'", (ROOT / "Dockerfile").read_text())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert set(extras.split(",")) == needed - {"kokoro"}  # Kokoro only makes voices.
    assert needed <= set(project["optional-dependencies"])

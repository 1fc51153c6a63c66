"""A voice that lacks the template for a typhoon's latest position."""

import shutil
from pathlib import Path

from broadcastd.voice.store import REPERTOIRE


def without_its_template(voice: Path, folder: Path) -> Path:
    shutil.copytree(voice / REPERTOIRE, folder / REPERTOIRE)
    for path in voice.resolve().iterdir():
        if path.name != REPERTOIRE:
            (folder / path.name).symlink_to(path)
    path = folder / REPERTOIRE / "templates" / "2-systems.txt"
    statements = path.read_text().split("\n\n")
    path.write_text("\n\n".join(each for each in statements if "latest:" not in each))
    return folder

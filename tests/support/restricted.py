"""A voice as it would be had some of its phrases never been recorded."""

import json
import shutil
from collections.abc import Callable
from itertools import compress
from pathlib import Path

import numpy as np

from broadcastd.japanese.words import Phrase
from broadcastd.voice.prosody.model import add_prosody
from broadcastd.voice.store import MANIFEST, REPERTOIRE, Voice


def restricted(voice: Voice, keep: Callable[[Phrase], bool], folder: Path) -> Voice:
    """No table leads to the other phrases' sound, and the prosody model is trained without them."""
    folder.mkdir()
    for name in ("audio.npy", "frames.npy"):
        (folder / name).symlink_to((voice.path / name).resolve())
    shutil.copytree(voice.repertoire, folder / REPERTOIRE)

    kept = np.array([keep(phrase) for phrase in voice.said])
    phrases = voice.phrases[kept]
    words, phones = (
        voice.words[kept[voice.words["phrase"]]],
        voice.phones[kept[voice.phones["phrase"]]],
    )
    phrases["first_word"] = phrases["words"].cumsum() - phrases["words"]
    words["first_phone"] = words["phones"].cumsum() - words["phones"]
    words["phrase"] = np.repeat(np.arange(len(phrases)), phrases["words"])
    phones["word"] = np.repeat(np.arange(len(words)), words["phones"])
    phones["phrase"] = words["phrase"][phones["word"]]
    for name, table in ("phrases", phrases), ("words", words), ("phones", phones):
        np.save(folder / f"{name}.npy", table)

    manifest = json.loads((voice.path / MANIFEST).read_bytes())
    manifest["phrases"] = list(compress(manifest["phrases"], kept))
    (folder / MANIFEST).write_text(json.dumps(manifest))
    add_prosody(Voice.open(folder))
    return Voice.open(folder)

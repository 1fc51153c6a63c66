"""Words spliced ahead of time, kept in the voice so that what was heard is what goes on air."""

import hashlib
from pathlib import Path

import numpy as np

from broadcastd.dsp.audio import Audio, to_audio, to_pcm
from broadcastd.files import replacing
from broadcastd.voice.documents import refusing_damage
from broadcastd.voice.store import Voice

FOLDER = "spliced"


def find(voice: Voice, keys: tuple[int, ...], style: int) -> Audio | None:
    path = _path(voice, keys, style)
    if not path.exists():
        return None
    with refusing_damage(path, "Delete it, and the word is spliced afresh."):
        return to_audio(np.load(path, allow_pickle=False))


def store(voice: Voice, keys: tuple[int, ...], style: int, audio: Audio) -> None:
    path = _path(voice, keys, style)
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as draft:
        np.save(draft, to_pcm(audio))


def _path(voice: Voice, keys: tuple[int, ...], style: int) -> Path:
    name = hashlib.sha256(repr((keys, style)).encode()).hexdigest()[:16]
    return voice.path / FOLDER / f"{name}.npy"

"""Stretches an audio file, keeping its sample rate and channels."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import soundfile

from broadcastd.dsp.picola import FASTEST, Picola, Samples
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.soundfiles import creating, reading

_BLOCK_FRAMES = 1 << 16  # frames; it stays in the processor's cache


def seconds_of(source: Path) -> float:
    with reading(source) as file:
        _require_sound(file, source)
        return float(file.frames / file.samplerate)


def stretch_file(source: Path, output: Path, rate: float) -> None:
    passes = max(1, math.ceil(abs(math.log(rate, FASTEST))))
    with reading(source) as file:
        _require_sound(file, source)
        blocks = _blocks(file)
        for _ in range(passes):
            blocks = _one_pass(blocks, rate ** (1 / passes), file.samplerate)
        with creating(output, file.samplerate, file.channels, file.subtype) as stretched:
            for block in blocks:
                stretched.write(block)


def _blocks(file: soundfile.SoundFile) -> Iterator[Samples]:
    narrow = file.subtype == "PCM_16"
    while len(block := file.read(_BLOCK_FRAMES, "int16" if narrow else "float32")):
        yield block if narrow else np.nan_to_num(block, posinf=0, neginf=0)


def _one_pass(blocks: Iterable[Samples], rate: float, sample_rate: int) -> Iterator[Samples]:
    picola = Picola(sample_rate)
    for block in blocks:
        yield picola.process(block, rate)
    yield picola.flush()


def _require_sound(file: soundfile.SoundFile, source: Path) -> None:
    if not file.frames:
        raise BroadcastError(
            msg("{source} holds no audio. Give a recording of speech.", source=source)
        )

"""Stretches an audio file, keeping its sample rate and channels. A long one uses several cores."""

import math
import multiprocessing
import os
import signal
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise, starmap
from pathlib import Path

import numpy as np
import soundfile

from broadcastd.dsp.picola import FASTEST, Picola, Samples
from broadcastd.errors import BroadcastError
from broadcastd.soundfiles import creating, reading

_BLOCK_FRAMES = 1 << 16  # frames; it stays in the processor's cache
_PART_SECONDS = 30
_MOST_WORKERS = 4  # more would only wait for the disk


def seconds_of(source: Path) -> float:
    with reading(source) as file:
        _require_sound(file, source)
        return float(file.frames / file.samplerate)


def stretch_file(source: Path, output: Path, rate: float) -> None:
    with reading(source) as file:
        _require_sound(file, source)
        with creating(output, file.samplerate, file.channels, file.subtype) as stretched:
            if len(parts := _parts(file)) == 1:
                for block in _stretched(file, file.frames, rate):
                    stretched.write(block)
                return
            with multiprocessing.get_context("fork").Pool(
                _workers(len(parts)), signal.signal, (signal.SIGINT, signal.SIG_IGN)
            ) as pool:
                for part in pool.imap(partial(_stretched_part, source, rate), parts):
                    stretched.write(part)
                    stretched.flush()  # the disk works while the next part is made


def _parts(file: soundfile.SoundFile) -> list[range]:
    """About half a minute each, divided where it is quietest, since a part ends in a cross-fade.

    A compressed file stays whole: seeking in it is slow, and not always exact.
    """
    second, cuts = file.samplerate, []
    if file.format in ("WAV", "WAVEX", "RF64", "AIFF") and file.subtype.startswith(
        ("PCM", "FLOAT")
    ):
        window = max(1, second // 20)
        for near in range(
            _PART_SECONDS * second, file.frames - 10 * second, _PART_SECONDS * second
        ):
            file.seek(near)
            windows = file.read(60 * window, "float32").reshape(60, -1)
            cuts.append(near + window * (1 + int(np.abs(windows).max(axis=1).argmin())))
        file.seek(0)
    return list(starmap(range, pairwise([0, *cuts, file.frames])))


def _workers(parts: int) -> int:
    return min(parts, os.cpu_count() or 1, _MOST_WORKERS)


def _stretched_part(source: Path, rate: float, part: range) -> Samples:
    with reading(source) as file:
        file.seek(part.start)
        return np.concatenate(list(_stretched(file, len(part), rate)))


def _stretched(file: soundfile.SoundFile, frames: int, rate: float) -> Iterator[Samples]:
    passes = max(1, math.ceil(abs(math.log(rate, FASTEST))))
    blocks = _blocks(file, frames)
    for _ in range(passes):
        blocks = _one_pass(blocks, rate ** (1 / passes), file.samplerate)
    return blocks


def _blocks(file: soundfile.SoundFile, frames: int) -> Iterator[Samples]:
    narrow = file.subtype == "PCM_16"
    while len(block := file.read(min(frames, _BLOCK_FRAMES), "int16" if narrow else "float32")):
        frames -= len(block)
        yield block if narrow else np.nan_to_num(block, posinf=0, neginf=0)


def _one_pass(blocks: Iterable[Samples], rate: float, sample_rate: int) -> Iterator[Samples]:
    picola = Picola(sample_rate)
    for block in blocks:
        yield picola.process(block, rate)
    yield picola.flush()


def _require_sound(file: soundfile.SoundFile, source: Path) -> None:
    if not file.frames:
        raise BroadcastError(f"{source} holds no audio. Give a recording of speech.")

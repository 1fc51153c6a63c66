"""A station's own sound files as programmes: the fill, and the chime of a break-in."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, amplitude
from broadcastd.dsp.loudness import limited, loudness
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.playout.programme import Clause, Programme, SpokenItem, SpokenSentence, writing
from broadcastd.soundfiles import reading

_BLOCK_SECONDS = 20
_LONGEST_CHIME_SECONDS = 2
_LONGEST_SECONDS = 3600  # of a longer file, the rest is not used


def prepare_fill(
    source: Path, folder: Path, *, loudness_lufs: float, true_peak_dbtp: float
) -> Programme:
    """What covers the rest of a slot after an early end, and an overlong pause."""
    silent = msg("The fill file {source} is silent. Choose another.", source=source)
    return _prepare(source, folder, loudness_lufs, true_peak_dbtp, silent)


def prepare_chime(
    source: Path, folder: Path, *, loudness_lufs: float, true_peak_dbtp: float
) -> Programme:
    with reading(source) as file:
        seconds = file.frames / file.samplerate
    if seconds > _LONGEST_CHIME_SECONDS:
        raise BroadcastError(
            msg(
                "The chime {source} lasts {seconds:.1f} s, and delays every warning. "
                "Shorten it to {longest_chime_seconds} s.",
                source=source,
                seconds=seconds,
                longest_chime_seconds=_LONGEST_CHIME_SECONDS,
            )
        )
    silent = msg(
        "The chime {source} is silent, or too short to measure. Choose another.", source=source
    )
    return _prepare(source, folder, loudness_lufs, true_peak_dbtp, silent)


def _prepare(
    source: Path, folder: Path, loudness_lufs: float, true_peak_dbtp: float, if_silent: str
) -> Programme:
    levels = [(loudness(block), len(block)) for block in _blocks(source)]
    powers = [(10 ** (level / 10), frames) for level, frames in levels if level > -math.inf]
    if not powers:
        raise BroadcastError(if_silent)
    power, weights = zip(*powers, strict=True)
    gain = amplitude(loudness_lufs - 10 * math.log10(np.average(power, weights=weights)))
    with writing(folder) as writer:
        for block in _blocks(source):
            writer.append(limited(block * np.float32(gain), true_peak_dbtp))
        music = SpokenSentence((Clause(0, writer.frames, 0),))
        return writer.finish([SpokenItem(0, (music,))], music=True)


def _blocks(source: Path) -> Iterator[Audio]:
    with reading(source) as file:
        rate = file.samplerate
        resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
        frames = min(file.frames, _LONGEST_SECONDS * rate)
        for block in file.blocks(_BLOCK_SECONDS * rate, 0, frames, "float32", always_2d=True):
            mono = np.nan_to_num(block.mean(axis=1), posinf=0, neginf=0)
            yield resampler.resample_chunk(mono, last=file.tell() >= frames)

"""A station's own sound files as programmes: the fill, credits, beds and the chime."""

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
from broadcastd.soundfiles import decoded, reading

_BLOCK_SECONDS = 20
SHORT_CHIME_SECONDS = 2  # a longer one sounds only at a first airing
_LONGEST_CHIME_SECONDS = 20
_LONGEST_CREDIT_SECONDS = 120
_AUDIBLE = amplitude(-60)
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
                "The chime {source} lasts {seconds:.1f} s, and delays a warning too long. "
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


def prepare_credit(
    source: Path, folder: Path, *, loudness_lufs: float, true_peak_dbtp: float
) -> Programme:
    credit = prepare_bed(source, folder, loudness_lufs=loudness_lufs, true_peak_dbtp=true_peak_dbtp)
    if credit.speech_seconds > _LONGEST_CREDIT_SECONDS:
        raise BroadcastError(
            msg(
                "{source} lasts {seconds:.0f} s, and a credit {longest} s at most. Shorten it.",
                source=source,
                seconds=credit.speech_seconds,
                longest=_LONGEST_CREDIT_SECONDS,
            )
        )
    return credit


def prepare_bed(
    source: Path, folder: Path, *, loudness_lufs: float, true_peak_dbtp: float
) -> Programme:
    """Without the silence at its ends, which would be a hole in a loop or at the slot's end."""
    silent = msg("{source} is silent. Choose another file.", source=source)
    with decoded(source, _LONGEST_SECONDS) as readable:
        return _prepare(readable, folder, loudness_lufs, true_peak_dbtp, silent, trim=True)


def _prepare(
    source: Path,
    folder: Path,
    loudness_lufs: float,
    true_peak_dbtp: float,
    if_silent: str,
    *,
    trim: bool = False,
) -> Programme:
    levels = [(loudness(block), len(block)) for block in _blocks(source)]
    powers = [(10 ** (level / 10), frames) for level, frames in levels if level > -math.inf]
    if not powers:
        raise BroadcastError(if_silent)
    power, weights = zip(*powers, strict=True)
    gain = amplitude(loudness_lufs - 10 * math.log10(np.average(power, weights=weights)))
    with writing(folder) as writer:
        edges: list[int] = []  # of the sound in each block
        for block in _blocks(source):
            audio = limited(block * np.float32(gain), true_peak_dbtp)
            if trim and len(audible := np.flatnonzero(np.abs(audio) > _AUDIBLE)):
                edges += writer.frames + int(audible[0]), writer.frames + int(audible[-1]) + 1
            writer.append(audio)
        start, stop = (edges[0], edges[-1]) if edges else (0, writer.frames)
        music = SpokenSentence((Clause(start, stop - start, 0),))
        return writer.finish([SpokenItem(0, (music,))], music=True)


def _blocks(source: Path) -> Iterator[Audio]:
    with reading(source) as file:
        rate = file.samplerate
        resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
        frames = min(file.frames, _LONGEST_SECONDS * rate)
        for block in file.blocks(_BLOCK_SECONDS * rate, 0, frames, "float32", always_2d=True):
            mono = np.nan_to_num(block.mean(axis=1), posinf=0, neginf=0)
            yield resampler.resample_chunk(mono, last=file.tell() >= frames)

"""A voice from clean takes that were made as untidy as a real booth's.

    python -m tests.support.untidy CLEAN_TAKES TAKES VOICE

Each take gets room noise 30 dB down, reverberation, its own pace (within 15%) and level (within
6 dB), room tone at both ends, and 44.1 kHz stereo. One in three gets a stray pause between words.
"""

import argparse
import zlib
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import signal

from broadcastd.cli.output import progress_bars
from broadcastd.data import NEUTRAL, VOICES
from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, Audio, amplitude
from broadcastd.dsp.join import Piece, joined
from broadcastd.dsp.loudness import levelled
from broadcastd.dsp.picola import stretch
from broadcastd.voice.build import build_voice
from broadcastd.voice.checks.folder import AlignedTake, examine
from broadcastd.voice.tables import PAUSE, Table
from broadcastd.voice.takes import Takes
from broadcastd.voice.takes.sound import load_sound
from broadcastd.voice.workers import Workers

RATE = 44_100
SNR_DB = 30
REVERBERATION_SECONDS = 0.3  # to fall by 60 dB
REVERBERATION_DB = -12  # its energy, against the direct sound's


def untidy(audio: Audio, phones: Table, chance: Generator) -> Audio:
    """Two channels at RATE."""
    if chance.random() < 1 / 3:
        audio = _hesitating(audio, phones, chance)
    audio = stretch(audio, chance.uniform(0.85, 1.15))
    audio = np.pad(audio, (chance.uniform(0.2, 1.5, 2) * SAMPLE_RATE).astype(int))
    audio = in_the_room(audio, chance)
    audio = soxr.resample(audio, SAMPLE_RATE, RATE) * amplitude(chance.uniform(-9, 3))
    return np.column_stack([audio, 0.9 * audio])


def in_the_room(audio: Audio, chance: Generator) -> Audio:
    audio = levelled(signal.oaconvolve(audio, _room())[: len(audio)])
    return audio + room_noise(len(audio), SNR_DB, chance)


def room_noise(length: int, snr_db: float, chance: Generator) -> Audio:
    """Hiss over a rumble, that far below speech at the reference loudness."""
    noise = signal.lfilter([1, -0.6], [1, -0.95], chance.standard_normal(length, np.float32))
    return np.float32(noise * (amplitude(REFERENCE_LUFS - snr_db) / noise.std()))


def mains_hum(length: int, mains: int, under_db: float, chance: Generator) -> Audio:
    """Twelve harmonics, that far below the speech. The grid is a little off, and it drifts."""
    hertz = mains + chance.uniform(-0.1, 0.1) + np.linspace(0, chance.uniform(-0.01, 0.01), length)
    phase = np.float32(2 * np.pi * (hertz.cumsum() / SAMPLE_RATE % 1))
    hum = sum(np.sin(k * phase + chance.uniform(0, 2 * np.pi)) / k for k in range(1, 13))
    return np.float32(hum * (amplitude(REFERENCE_LUFS - under_db) / hum.std()))


def another_day(audio: Audio) -> Audio:
    """Closer to the microphone and off its axis: 5 dB more bass, and 5 dB less treble."""
    hertz = np.linspace(0, SAMPLE_RATE / 2, 513)
    decibels = np.interp(hertz, (200, 700, 2000, 5000), (5, 0, 0, -5))
    taps = signal.firwin2(513, hertz, 10 ** (decibels / 20), fs=SAMPLE_RATE)
    return np.float32(signal.oaconvolve(audio, taps, "same"))


def _hesitating(audio: Audio, phones: Table, chance: Generator) -> Audio:
    between_words = (np.diff(phones["word"], prepend=-1) > 0) & (phones["left"] != PAUSE)
    if not between_words.any():
        return audio
    at = int(chance.choice(phones["start"][between_words]))
    pause = np.zeros(int(chance.uniform(0.15, 0.6) * SAMPLE_RATE), np.float32)
    return np.concatenate(
        [joined([Piece(audio, 0, at)]), pause, joined([Piece(audio, at, len(audio))])]
    )


def _room() -> Audio:
    seconds = np.arange(int(REVERBERATION_SECONDS * SAMPLE_RATE)) / SAMPLE_RATE
    echoes = np.random.default_rng(0).standard_normal(len(seconds)) * (seconds > 0.005)
    echoes *= 10 ** (-3 * seconds / REVERBERATION_SECONDS)
    echoes *= amplitude(REVERBERATION_DB) / np.linalg.norm(echoes)
    echoes[0] = 1
    return np.float32(echoes)


def make_untidy(clean: Takes, folder: Path, workers: Workers) -> Takes:
    aligned = [take for take in examine(clean, workers).aligned if take.take.style == NEUTRAL]
    takes = Takes(folder, clean.speaker, clean.synthetic).expecting(
        each.take.line for each in aligned
    )
    list(workers.map(partial(_write, folder), aligned, "Making the takes untidy"))
    return takes


def _write(folder: Path, take: AlignedTake) -> None:
    chance = np.random.default_rng(zlib.crc32(take.take.id.encode()))
    audio = untidy(load_sound(take.path), take.phones, chance)
    soundfile.write(folder / f"{take.take.id}.wav", audio, RATE, "PCM_24")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("clean", "takes", "voice"):
        parser.add_argument(name, type=Path)
    asked = parser.parse_args()
    with progress_bars() as progress, Workers(progress) as workers:
        takes = make_untidy(Takes.open(asked.clean), asked.takes, workers)
        for problem in build_voice(takes, asked.voice, VOICES, workers):
            print(problem.id, problem.message)


if __name__ == "__main__":
    main()

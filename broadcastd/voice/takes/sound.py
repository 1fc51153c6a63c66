"""A take's sound file, read from any recorder's format into 48 kHz mono."""

from pathlib import Path

import numpy as np
import soundfile
import soxr

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, to_pcm
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.soundfiles import creating

MAX_SECONDS = 120  # a line lasts 20 s at most, so this is not one take
MIN_RATE = 8000


def load_sound(path: Path) -> Audio:
    return at_our_rate(*load_unconverted(path))


def load_unconverted(path: Path) -> tuple[Audio, int]:
    """Mono, at the file's own rate: resampling would hide clipping."""
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw.fileno(), closefd=False) as file:
            rate = int(file.samplerate)
            if rate < MIN_RATE:
                raise BroadcastError(
                    msg(
                        "{path} is sampled at {rate} Hz. Record at 44.1 or 48 kHz.",
                        path=path,
                        rate=rate,
                    )
                )
            channels = file.read(MAX_SECONDS * rate + 1, dtype="float32", always_2d=True)
    except (soundfile.SoundFileError, OSError) as error:
        raise BroadcastError(
            msg("{path} is not readable sound. Save it as WAV or FLAC.", path=path)
        ) from error
    if len(channels) > MAX_SECONDS * rate:
        raise BroadcastError(
            msg(
                "{path} lasts over {max_seconds} s. Give each line its own file.",
                path=path,
                max_seconds=MAX_SECONDS,
            )
        )
    if not np.isfinite(channels).all():
        raise BroadcastError(
            msg("{path} holds samples that are not numbers. Export it again.", path=path)
        )
    return mono(channels), rate


def at_our_rate(audio: Audio, rate: int) -> Audio:
    return audio if rate == SAMPLE_RATE else np.asarray(soxr.resample(audio, rate, SAMPLE_RATE))


def save_sound(path: Path, audio: Audio) -> None:
    with creating(path, SAMPLE_RATE) as file:
        file.write(to_pcm(audio))


def mono(channels: Audio) -> Audio:
    """The mean, unless a channel is dead or out of phase: then the loudest channel alone."""
    if channels.shape[1] == 1:
        return channels[:, 0]
    mean: Audio = channels @ np.full(channels.shape[1], 1 / channels.shape[1], np.float32)
    powers = np.einsum("ij,ij->j", channels, channels)
    return mean if mean @ mean > powers.max() / 2 else channels[:, powers.argmax()].copy()

"""Mei's voice, from full-context labels to sound.

Nearly all of pyopenjtalk's time goes into its vocoder. So the hts_engine inside it is asked only
for the parameters, through its public C functions, and `dsp.vocoder` makes the sound. Where a build
of pyopenjtalk hides those functions, it does the whole job itself.
"""

import ctypes
import importlib
import threading
from collections.abc import Sequence
from ctypes import c_char_p, c_double, c_size_t, c_void_p
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.features import Floats
from broadcastd.dsp.vocoder import vocode
from broadcastd.errors import BroadcastError
from broadcastd.japanese.open_jtalk import open_jtalk
from broadcastd.messages import msg

_STREAM_WIDTHS = (35, 1, 31)  # Mei's mel-cepstra, log pitch and low-pass filter
_WARPING = 0.55
_ENGINE_BYTES = 1 << 14  # far more than the structure HTS_Engine, which only C looks inside


class Parameters(NamedTuple):
    """A row for each of the vocoder's frames."""

    cepstra: Floats
    hertz: Floats  # 0 where unvoiced
    low_pass: Floats
    ends: NDArray[np.int64]  # the frame at which each label ends

    def sound(self) -> Audio:
        return vocode(self.cepstra, self.hertz, self.low_pass, _WARPING)


def parameters(labels: Sequence[str], speed: float, semitones: float) -> Parameters | None:
    """None where pyopenjtalk hides them."""
    generator = _generator()
    return generator.parameters(labels, speed, semitones) if generator else None


def synthesize(labels: Sequence[str], speed: float, semitones: float) -> Audio:
    """On the scale of 16-bit samples."""
    if generated := parameters(labels, speed, semitones):
        return generated.sound()
    audio, _ = open_jtalk().synthesize(list(labels), speed=speed, half_tone=semitones)
    return np.asarray(audio, np.float32)


class _ParameterGenerator:
    def __init__(self) -> None:
        voice = open_jtalk().DEFAULT_HTS_VOICE
        self._hts = ctypes.CDLL(importlib.import_module("pyopenjtalk.htsengine").__file__)
        self._hts.HTS_Engine_get_total_frame.restype = c_size_t
        self._libc = ctypes.CDLL(None)
        self._libc.fmemopen.restype = c_void_p
        self._engine, self._lock = ctypes.create_string_buffer(_ENGINE_BYTES), threading.Lock()
        self._call("initialize")
        if not self._call("load", (c_char_p * 1)(voice), c_size_t(1)) & 0xFF:
            raise OSError(msg("the voice did not load"))
        self._call("set_fperiod", c_size_t(1))  # its own vocoder then makes one sample a frame

    def parameters(self, labels: Sequence[str], speed: float, semitones: float) -> Parameters:
        lines = (c_char_p * len(labels))(*(label.encode() for label in labels))
        with self._lock:
            self._call("set_speed", c_double(speed))
            self._call("add_half_tone", c_double(semitones))
            if not self._call("synthesize_from_strings", lines, c_size_t(len(labels))) & 0xFF:
                raise BroadcastError(msg("The stand-in could not read the phrase."))
            frames = self._call("get_total_frame")
            cepstra, log_hertz, low_pass = (
                self._stream(at, frames, width) for at, width in enumerate(_STREAM_WIDTHS)
            )
            states = range(len(labels) * self._call("get_nstate"))
            lengths = [self._call("get_state_duration", c_size_t(state)) for state in states]
        ends = np.reshape(lengths, (len(labels), -1)).sum(axis=1).cumsum()
        return Parameters(cepstra, np.exp(log_hertz[:, 0]), low_pass[0], ends)

    def _stream(self, number: int, frames: int, width: int) -> Floats:
        values = np.zeros(frames * width + 1, np.float32)  # fmemopen ends the data with a zero
        file = self._libc.fmemopen(c_void_p(values.ctypes.data), c_size_t(values.nbytes), b"w")
        self._call("save_generated_parameter", c_size_t(number), c_void_p(file))
        self._libc.fclose(c_void_p(file))
        return values[:-1].reshape(frames, width)

    def _call(self, name: str, *arguments: object) -> int:
        return int(getattr(self._hts, f"HTS_Engine_{name}")(self._engine, *arguments))


@cache
def _generator() -> _ParameterGenerator | None:
    try:
        return _ParameterGenerator()
    except (OSError, AttributeError, TypeError):
        return None

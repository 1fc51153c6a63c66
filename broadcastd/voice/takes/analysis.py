"""What is measured of a take's sound, once, before anything is known of what it says."""

import math
from dataclasses import dataclass

import numpy as np

from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, Audio, amplitude
from broadcastd.dsp.features import cepstra, for_analysis, power
from broadcastd.dsp.loudness import loudness
from broadcastd.dsp.pitch import pitch
from broadcastd.voice.tables import FRAME, Table
from broadcastd.voice.takes.hum import Hum, find_hum, without
from broadcastd.voice.takes.sound import at_our_rate

QUIET_FRAMES = 10  # the room is judged by the quietest stretch of this length
_FLAT = 0.999  # of the peak


@dataclass(frozen=True)
class Analysis:
    frames: Table  # of the take at the reference loudness
    loudness: float  # LUFS as recorded; minus infinity for silence
    peak: float  # as recorded, full scale at 1
    clipped: int  # places where the wave stays at its peak for three samples or more
    hum: Hum | None = None  # the frames and the loudness are measured without it

    @property
    def snr(self) -> float:
        """In dB: the speech over the quietest stretch, which is the room."""
        length = min(QUIET_FRAMES, len(self.frames))
        stretches = np.lib.stride_tricks.sliding_window_view(self.frames["power"], length)
        return REFERENCE_LUFS - float(stretches.mean(axis=1).min())

    @property
    def gain(self) -> float:
        return _gain(self.loudness)


def analyse(recorded: Audio, rate: int = SAMPLE_RATE) -> Analysis:
    if not len(recorded):
        return Analysis(np.zeros(0, FRAME), -math.inf, 0, 0)
    audio = centred(at_our_rate(recorded, rate))
    hum = find_hum(audio)
    audio = without(hum, audio)
    level = loudness(audio)
    magnitude = np.abs(recorded)
    peak = float(magnitude.max())
    at_peak = np.flatnonzero(magnitude > min(peak, 1) * _FLAT)  # a clipped MP3 decodes above 1
    flat = at_peak[2:][at_peak[2:] - at_peak[:-2] == 2]
    clipped = int(np.count_nonzero(np.diff(flat, prepend=-2) > 1))
    return Analysis(frames_of(audio * np.float32(_gain(level))), level, peak, clipped, hum)


def frames_of(audio: Audio) -> Table:
    narrow = for_analysis(audio)
    hertz = pitch(narrow)
    frames = np.empty(len(hertz), FRAME)
    frames["pitch"], frames["power"], frames["mfcc"] = hertz, power(narrow), cepstra(narrow)
    return frames


def centred(audio: Audio) -> Audio:
    """Without the recorder's DC offset, which would thump wherever a phrase meets silence."""
    return audio - audio.mean(dtype=np.float32) if len(audio) else audio


def _gain(level: float) -> float:
    return amplitude(REFERENCE_LUFS - level) if level > -math.inf else 1.0

"""What can be wrong with a take's sound, whatever it says."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import REFERENCE_LUFS
from broadcastd.dsp.features import FRAME_RATE
from broadcastd.japanese.kana import moras
from broadcastd.messages import msg
from broadcastd.voice.script.line import Line
from broadcastd.voice.takes.analysis import QUIET_FRAMES, Analysis

FAINTEST_LUFS = -55.0
LEAST_SNR = 22.0  # dB
_LEAST_CONTRAST = 8.0  # dB from the quiet frames to the loud: with less, nobody is speaking
_CLIPPED_PLACES = 6  # a smooth wave can stay at its peak once or twice
_EDGE_UNDER_SPEECH = 18.0  # dB; a take that begins or ends louder does so inside a word
_MOST_MORAS_A_SECOND = 14


class FaultKind(StrEnum):
    MISSING = "missing"
    UNREADABLE = "unreadable"
    SILENT = "silent"
    CLIPPED = "clipped"
    NOISY = "noisy"
    CUT_OFF = "cut-off"
    MISREAD = "misread"


class TakeFault(NamedTuple):
    kind: FaultKind
    message: str  # what is wrong, and what to do


TOO_SHORT = TakeFault(
    FaultKind.CUT_OFF, msg("It is too short to hold its line. Record the whole line again.")
)


_BEGINS_IN_A_WORD = TakeFault(
    FaultKind.CUT_OFF,
    msg("It begins inside a word. Record it again, with a moment's silence at each end."),
)
_ENDS_IN_A_WORD = TakeFault(
    FaultKind.CUT_OFF,
    msg("It ends inside a word. Record it again, with a moment's silence at each end."),
)


def sound_fault(analysis: Analysis, line: Line) -> TakeFault | None:
    power = analysis.frames["power"]
    if analysis.loudness < FAINTEST_LUFS or np.ptp(np.percentile(power, (2, 98))) < _LEAST_CONTRAST:
        return TakeFault(
            FaultKind.SILENT, msg("It holds no speech. Check the microphone and record it again.")
        )
    if analysis.clipped >= _CLIPPED_PLACES:
        return TakeFault(
            FaultKind.CLIPPED,
            msg(
                "It is clipped in {clipped} places. Turn the gain down and record it again.",
                clipped=analysis.clipped,
            ),
        )
    length = sum(len(moras(word.kana)) for phrase in line.phrases for word in phrase.words)
    if len(power) < max(QUIET_FRAMES, length * FRAME_RATE / _MOST_MORAS_A_SECOND):
        return TOO_SHORT
    snr = analysis.snr
    loud = REFERENCE_LUFS - min(_EDGE_UNDER_SPEECH, snr - _LEAST_CONTRAST)
    if power[:3].min() > loud:
        return _BEGINS_IN_A_WORD
    if power[-4:-1].min() > loud:
        return _ENDS_IN_A_WORD
    if snr < LEAST_SNR:
        return TakeFault(
            FaultKind.NOISY,
            msg(
                "The speech is {snr:.0f} dB above the noise, and needs {least_snr:.0f}. "
                "Quieten the room or move closer, and record it again.",
                snr=snr,
                least_snr=LEAST_SNR,
            ),
        )
    return None

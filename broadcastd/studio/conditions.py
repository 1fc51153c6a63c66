"""How a day's takes sound, and what the announcer should know when that changes."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from broadcastd.dsp.audio import REFERENCE_LUFS
from broadcastd.dsp.features import BAND_HZ, FRAME_RATE, band_shape
from broadcastd.messages import msg
from broadcastd.voice.checks.folder import Examination
from broadcastd.voice.takes.analysis import Analysis
from broadcastd.voice.takes.cleaning import QUIET_SNR
from broadcastd.voice.tone import TONE_CEPSTRA

_VOICED_SECONDS = 12  # with less, the words decide the tone more than the booth does
_VOWEL_UNDER_SPEECH = 10.0  # dB
_LEVEL_DB, _NOISE_DB, _BRIGHTNESS_DB = 6.0, 8.0, 5.0  # the least change that is reported
_BASS, _TREBLE = BAND_HZ < 700, BAND_HZ > 2500


@dataclass(frozen=True)
class Conditions:
    loudness: float  # LUFS
    snr: float  # dB
    brightness: float  # dB of treble over bass
    mains: int | None  # the hum's Hz

    @classmethod
    def of(cls, takes: Sequence[Analysis]) -> Self | None:
        """None until they hold enough speech."""
        if not takes:
            return None
        frames = np.concatenate([take.frames for take in takes])
        loud = frames["power"] > REFERENCE_LUFS - _VOWEL_UNDER_SPEECH
        voiced = frames[loud & (frames["pitch"] > 0)]
        if len(voiced) < _VOICED_SECONDS * FRAME_RATE:
            return None
        bands = band_shape(voiced["mfcc"][:, :TONE_CEPSTRA].mean(axis=0))
        hums = [take.hum.mains for take in takes if take.hum]
        return cls(
            float(np.median([take.loudness for take in takes])),
            min(float(np.median([take.snr for take in takes])), QUIET_SNR),
            float(bands[_TREBLE].mean() - bands[_BASS].mean()),
            hums[-1] if len(hums) > len(takes) / 2 else None,
        )

    def changes_from(self, before: Self) -> Iterator[str]:
        if abs(louder := self.loudness - before.loudness) >= _LEVEL_DB:
            yield msg(
                "The level is {louder:+.0f} dB from the last day's. Check the gain.", louder=louder
            )
        if (noisier := before.snr - self.snr) >= _NOISE_DB:
            yield msg(
                "The noise is {noisier:.0f} dB above the last day's. Quieten the room.",
                noisier=noisier,
            )
        if abs(brighter := self.brightness - before.brightness) >= _BRIGHTNESS_DB:
            yield (
                msg(
                    "The treble is {brighter:+.0f} dB from the last day's. "
                    "Check the microphone, its distance and its angle.",
                    brighter=brighter,
                )
            )
        if self.mains and not before.mains:
            yield msg("There is a new hum at {mains} Hz. Check the cables.", mains=self.mains)


def last_day(examination: Examination) -> Conditions | None:
    """Of the latest earlier day with enough speech, by the dates of the files."""
    days = defaultdict(list)
    for take in examination.aligned:
        if (days_ago := _day(time.time()) - _day(take.path.stat().st_mtime)) > 0:
            days[days_ago].append(take.analysis)
    return next(filter(None, (Conditions.of(days[ago]) for ago in sorted(days))), None)


def _day(at: float) -> int:
    return int(at + time.localtime(at).tm_gmtoff) // 86_400

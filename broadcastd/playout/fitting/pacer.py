"""How fast to speak and how long to pause, from what is left to say and the time to say it in.

Pure functions, in seconds. A rate of None means that nothing has been said yet, so speech may
start at any rate; from then on it glides.
"""

import math
from typing import NamedTuple

from broadcastd.playout.settings import PacingSettings

_RESERVE = 0.02  # of the pauses' range, kept at each end to take up the drift of a card's clock
_CLOSE_ENOUGH_SECONDS = 0.0005


class SpeechLoad(NamedTuple):
    """What is left to say."""

    speech: float = 0.0  # at rate 1
    least: float = 0.0  # its pauses at their shortest
    most: float = 0.0  # and at their longest

    def plus(self, other: "SpeechLoad") -> "SpeechLoad":
        return SpeechLoad(
            self.speech + other.speech, self.least + other.least, self.most + other.most
        )

    def minus(self, other: "SpeechLoad") -> "SpeechLoad":
        return SpeechLoad(
            self.speech - other.speech, self.least - other.least, self.most - other.most
        )

    def pauses(self, ease: float) -> float:
        return self.least + ease * (self.most - self.least)

    def with_reserve(self) -> "SpeechLoad":
        """With the range of pauses that the pacer uses before it changes the rate."""
        return SpeechLoad(self.speech, self.pauses(_RESERVE), self.pauses(1 - _RESERVE))

    def after_silence(self, seconds: float) -> "SpeechLoad":
        """Of one clause, when so much of the pause before it has passed already."""
        return SpeechLoad(
            self.speech, max(0.0, self.least - seconds), max(0.0, self.most - seconds)
        )


class Pace(NamedTuple):
    rate: float  # to glide to
    ease: float  # from 0 for the shortest pauses to 1 for the longest


NATURAL = Pace(rate=1.0, ease=0.25)


def pace(load: SpeechLoad, seconds: float, rate: float | None, settings: PacingSettings) -> Pace:
    """The pace that ends on time, or the nearest to it. Pauses give way before speech does."""
    natural = speaking_time(load.speech, rate, 1.0, settings)
    allowed = min(
        max(natural, seconds - load.pauses(1 - _RESERVE)), seconds - load.pauses(_RESERVE)
    )
    target = 1.0 if allowed == natural else _rate_for(load.speech, allowed, rate, settings)
    spare = seconds - speaking_time(load.speech, rate, target, settings) - load.least
    give = load.most - load.least
    return Pace(target, min(max(spare / give, 0.0), 1.0) if give > 0 else 0.0)


def shortest(load: SpeechLoad, rate: float | None, settings: PacingSettings) -> float:
    return speaking_time(load.speech, rate, settings.max_rate, settings) + load.least


def longest(load: SpeechLoad, rate: float | None, settings: PacingSettings) -> float:
    return speaking_time(load.speech, rate, settings.min_rate, settings) + load.most


def glided(rate: float | None, target: float, speech: float, settings: PacingSettings) -> float:
    """The rate after so much speech."""
    most = settings.glide_per_second * speech
    return target if rate is None else min(max(target, rate - most), rate + most)


def speaking_time(
    speech: float, rate: float | None, target: float, settings: PacingSettings
) -> float:
    """How long speech lasts while its rate glides to the target and then stays there."""
    if rate is None or rate == target:
        return speech / target
    glide, reached = settings.glide_per_second, glided(rate, target, speech, settings)
    return abs(math.log(reached / rate)) / glide + (speech - abs(reached - rate) / glide) / target


def _rate_for(speech: float, seconds: float, rate: float | None, settings: PacingSettings) -> float:
    if rate is not None and abs(speech / rate - seconds) <= _CLOSE_ENOUGH_SECONDS:
        return rate  # so that a steady slot does not waver
    slow, fast = settings.min_rate, settings.max_rate
    if speaking_time(speech, rate, fast, settings) >= seconds:
        return fast
    if speaking_time(speech, rate, slow, settings) <= seconds:
        return slow
    target = min(max(speech / seconds, slow), fast)  # right at once, unless there is far to glide
    while (
        abs(late := speaking_time(speech, rate, target, settings) - seconds) > _CLOSE_ENOUGH_SECONDS
    ):
        slow, fast = (target, fast) if late > 0 else (slow, target)
        target = (slow + fast) / 2
    return target

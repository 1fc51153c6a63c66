"""Plays the fill round and round. Music may fade out anywhere; speech is begun only if it fits."""

from typing import NamedTuple

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.fitting.order import loads_of
from broadcastd.playout.fitting.pacer import NATURAL
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.programme import Clause, Programme, Sentence
from broadcastd.playout.settings import PacingSettings


class _Step(NamedTuple):
    pause: int
    clause: Clause
    needed: int  # frames to the end of its sentence


class Filler:
    def __init__(self, fill: Programme, settings: PacingSettings, *, sound: bool) -> None:
        self.step = 0
        self._audio = fill.map_audio() if sound else None
        if fill.music:
            self._steps = [_Step(0, c, 0) for each in fill.sentences for c in each.clauses]
        else:
            self._steps = [step for each in fill.sentences for step in _steps(each, settings)]

    def over(self, silence: Segment, end: int) -> Segment:
        """The next of the fill, in place of this silence."""
        pause, clause, needed = self._steps[self.step]
        if silence.start + needed > end:
            return silence
        onset = silence.start + pause
        segment = Segment(silence.start, onset, silence.before, silence.quiet_since, clause=clause)
        segment.fill_step = self.step
        if self._audio is not None:
            segment.use_audio(self._audio, stretched=False)
        self.step = (self.step + 1) % len(self._steps)
        return segment


def _steps(sentence: Sentence, settings: PacingSettings) -> list[_Step]:
    steps, needed = [], 0
    loads = loads_of(sentence, settings, opens_item=True)
    for load, clause in reversed(list(zip(loads, sentence.clauses, strict=True))):
        pause = round(load.pauses(NATURAL.ease) * SAMPLE_RATE)
        needed += pause + clause.frames
        steps.append(_Step(pause, clause, needed))
    return steps[::-1]

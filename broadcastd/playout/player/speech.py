"""Reads a programme, asking the pacer for every pause and for the rate of every block."""

import math
from collections import deque

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.events import Boundary, Planned
from broadcastd.playout.fitting.order import OrderLine, Playhead, RunningOrder, longest_pause
from broadcastd.playout.fitting.pacer import NATURAL, Pace, SpeechLoad, glided, pace, speaking_time
from broadcastd.playout.fitting.plan import Excerpt, fills, fits, load_of, make_plan, outlook
from broadcastd.playout.player.segment import Block, Segment

BLOCK_FRAMES = SAMPLE_RATE // 20

_BRISK = Pace(rate=1.0, ease=0.08)
_ROUNDING_FRAMES = SAMPLE_RATE // 200
_LANDING_FRAMES = SAMPLE_RATE // 1000  # the most that the last block is stretched to meet the end


class PacedSpeech:
    """Times are frames of the output."""

    def __init__(
        self, order: RunningOrder, playhead: Playhead, block_frames: int, *, fill_time: bool = True
    ) -> None:
        """Without `fill_time`, the end is only a limit: speech keeps its natural pace if it can."""
        self.order = order
        self.playhead = playhead  # once a clause has begun, this is after it
        self.quiet_since = -math.inf  # then the next clause needs no pause before it
        self.outlook = Planned()
        self._block_frames, self._fill_time = block_frames, fill_time
        self._plan: deque[Excerpt] = deque()
        self._load = SpeechLoad()
        self._natural = False
        self._hurry_until: int | None = None

    def hurry(self, frame: int) -> None:
        """Keep the pauses short, and speak faster if that is needed to end by that frame."""
        self._hurry_until = frame

    @property
    def coming(self) -> OrderLine | None:
        """The next sentence that has not begun."""
        lines = (excerpt.line for excerpt in self._plan if excerpt.line.number >= 0)
        return next((line for line in lines if line is not self.playhead.begun), None)

    @property
    def has_more(self) -> bool:
        return bool(self._plan)

    def is_at(self, boundary: Boundary) -> bool:
        """Whether speech could stop before the next clause, and leave nothing half said."""
        if not self._plan:
            return True
        line, first, _ = self._plan[0]
        may_stop = first == 0 or (boundary == "value" and first in line.stops)
        return may_stop and not (self.playhead.broken and line.number == self.playhead.line)

    def frames_to_end_of_value(self) -> float:
        """At the natural rate and with the shortest pauses."""
        if self.is_at("value"):
            return 0
        line, first, _ = self._plan[0]
        load = line.totals[next(n for n in line.stops if n > first)].minus(line.totals[first])
        return (load.speech + load.least) * SAMPLE_RATE

    def replan(self, now: int, end: int, unsaid_frames: int = 0) -> None:
        """`unsaid_frames` is the rest of the clause on air, which is said whatever else goes."""
        seconds, quiet = (end - now) / SAMPLE_RATE, (now - self.quiet_since) / SAMPLE_RATE
        unsaid, settings = SpeechLoad(unsaid_frames / SAMPLE_RATE), self.order.settings
        plan = make_plan(self.order, self.playhead, seconds, quiet, unsaid)
        self._plan, self._load = deque(plan), load_of(plan, 0)
        load, rate = load_of(plan, quiet).plus(unsaid), self.playhead.rate
        if plan or unsaid_frames:
            early = not fills(load, seconds - _LANDING_FRAMES / SAMPLE_RATE, rate, settings)
        else:
            early = self.quiet_since < end - _ROUNDING_FRAMES
        # A very short programme keeps its natural rate: slowing it would not fill the slot.
        self._natural = not fills(load, seconds / 2, rate, settings) and seconds > 60
        if not self._fill_time:
            self._natural = load.speech + load.pauses(NATURAL.ease) <= seconds
        self.outlook = outlook(self.order, self.playhead, plan, early=early)

    def next_clause(self, now: int, end: int, *, hurry: bool = False) -> Segment | None:
        """The next clause, with its pause and no blocks yet; None if there is no more to say."""
        seconds, quiet = (end - now) / SAMPLE_RATE, (now - self.quiet_since) / SAMPLE_RATE
        rate, settings = self.playhead.rate, self.order.settings
        if self._plan and not self._holds(seconds, quiet):
            self.replan(now, end)
        if not self._plan:
            return None
        line, number, _ = self._plan[0]
        step, load = self._loads(quiet)
        target, ease = self._pace(load, now, end)
        onset = now + round(step.pauses(0 if hurry else ease) * SAMPLE_RATE)
        before = self.playhead
        self._advance(rate or target)
        if self._fill_time and not self._plan:  # the last pause lands the last sound on the end
            frames = round(speaking_time(step.speech, rate, target, settings) * SAMPLE_RATE)
            if end - frames - now <= self._longest_last_pause(line, number, quiet):
                onset = max(now, end - frames)
        clause, last = line.sentence.clauses[number], number + 1 == len(line.loads)
        segment = Segment(now, onset, before, self.quiet_since, self.playhead, clause, line, last)
        self.quiet_since = onset
        return segment

    def next_block(self, segment: Segment, end: int) -> Block:
        """The rate for the next block of the clause, from the speech and the time that are left."""
        rate, settings, unsaid = self.playhead.rate, self.order.settings, segment.unsaid_frames
        assert rate is not None
        frames_left = end - segment.exact_stop
        load = self._load.plus(SpeechLoad(unsaid / SAMPLE_RATE))
        target = self._pace(load, segment.exact_stop, end).rate
        # Equal parts, so that no block is a sliver.
        frames = unsaid // math.ceil(unsaid / (self._block_frames * min(rate, target) - 1))
        speech = frames / SAMPLE_RATE
        air_frames = speaking_time(speech, rate, target, settings) * SAMPLE_RATE
        final_rate = glided(rate, target, speech, settings)
        mean_rate = rate if rate == target else frames / air_frames
        if frames == unsaid and not self._plan and abs(frames_left - air_frames) < _LANDING_FRAMES:
            air_frames = frames_left
        if final_rate != rate:
            self.playhead = self.playhead._replace(rate=final_rate)
        self.quiet_since = round(segment.exact_stop + air_frames)
        return Block(frames, air_frames, mean_rate, final_rate)

    def _longest_last_pause(self, line: OrderLine, number: int, quiet: float) -> float:
        """In frames. It may be longer than usual, unless it comes between two values."""
        usual = line.loads[number]
        after_value = number and line.sentence.clauses[number - 1].value
        seconds = usual.most if after_value else longest_pause(self.order.settings)
        if quiet < math.inf:
            seconds = max(usual.after_silence(quiet).most, seconds - quiet)
        return seconds * SAMPLE_RATE + _ROUNDING_FRAMES

    def _pace(self, load: SpeechLoad, now: float, end: int) -> Pace:
        rate, settings = self.playhead.rate, self.order.settings
        if not self._natural:
            return pace(load, (end - now) / SAMPLE_RATE, rate, settings)
        if self._hurry_until is None:
            return NATURAL
        seconds = (self._hurry_until - now) / SAMPLE_RATE
        if load.speech + load.pauses(_BRISK.ease) <= seconds:
            return _BRISK
        return pace(load, seconds, rate, settings)

    def _loads(self, quiet: float) -> tuple[SpeechLoad, SpeechLoad]:
        """Of the next clause, and of all that is left."""
        line, number, _ = self._plan[0]
        step = line.loads[number]
        if not quiet:
            return step, self._load
        rested = step.after_silence(quiet)
        return rested, self._load.minus(step).plus(rested)

    def _holds(self, seconds: float, quiet: float) -> bool:
        """Whether the plan can still end on time, as a card's clock drifts from the wall's."""
        (_, load), rate, settings = self._loads(quiet), self.playhead.rate, self.order.settings
        return fits(load, seconds, rate, settings) and (
            self.outlook.ends_early or fills(load, seconds - 0.04, rate, settings)
        )

    def _advance(self, rate: float) -> None:
        line, number, stop = self._plan.popleft()
        self._load = self._load.minus(line.loads[number])
        number += 1
        if number < stop:
            self._plan.appendleft(Excerpt(line, number, stop))
        if line.number < 0:
            self.playhead = self.playhead._replace(
                rate=rate, remind=number if number < stop else None
            )
            return
        missed = self.playhead.reaching(line).missed
        if number < len(line.loads):
            self.playhead = Playhead(line.number, number, line, missed, rate)
        else:
            self.playhead = Playhead(line.following, 0, line, missed, rate)

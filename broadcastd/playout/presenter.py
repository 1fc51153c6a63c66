"""Reads a programme a clause at a time, asking the pacer before each one."""

import math
from collections import deque

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.events import Planned
from broadcastd.playout.order import Line, RunningOrder, longest_pause
from broadcastd.playout.pacer import NATURAL, Load, glided, pace, speaking_time
from broadcastd.playout.plan import Planner, fills, fits, outlook
from broadcastd.playout.position import Position
from broadcastd.playout.segment import Segment
from broadcastd.playout.selection import Passage, load_of

_HAIR = SAMPLE_RATE // 200


class Presenter:
    """Times are frames of the output."""

    def __init__(self, order: RunningOrder, position: Position) -> None:
        self.order = order
        self.position = position
        self.quiet_since = -math.inf  # then the next clause needs no pause before it
        self.outlook = Planned()
        self._plan: deque[Passage] = deque()
        self._load = Load()
        self._unhurried = False

    @property
    def coming(self) -> Line | None:
        """The next sentence that has not begun."""
        lines = (passage.line for passage in self._plan if passage.line.number >= 0)
        return next((line for line in lines if line is not self.position.begun), None)

    def replan(self, now: int, end: int) -> None:
        seconds, quiet = (end - now) / SAMPLE_RATE, (now - self.quiet_since) / SAMPLE_RATE
        plan = Planner(self.order, self.position, seconds, quiet).plan()
        self._plan, self._load = deque(plan), load_of(plan, 0)
        load, rate = load_of(plan, quiet), self.position.rate
        early = (
            not fills(load, seconds, rate, self.order) if plan else self.quiet_since < end - _HAIR
        )
        # Drawling is no use to a programme, such as an apology, that cannot fill half its time.
        self._unhurried = not fills(load, seconds / 2, rate, self.order) and seconds > 60
        self.outlook = outlook(self.order, self.position, plan, early=early)

    def next(self, now: int, end: int) -> Segment | None:
        """The next clause and the pause before it; None if there is no more to say."""
        seconds, quiet = (end - now) / SAMPLE_RATE, (now - self.quiet_since) / SAMPLE_RATE
        rate, settings = self.position.rate, self.order.settings
        if self._plan and not self._holds(seconds, quiet):
            self.replan(now, end)
        if not self._plan:
            return None
        line, number, _ = self._plan[0]
        step, load = self._loads(quiet)
        target, ease = NATURAL if self._unhurried else pace(load, seconds, rate, settings)
        frames = round(speaking_time(step.speech, rate, target, settings) * SAMPLE_RATE)
        onset = now + round(step.pauses(ease) * SAMPLE_RATE)
        before = self.position
        self._advance(glided(rate, target, step.speech, settings))
        if not self._plan:  # the last pause lands the last sound on the end
            after_value = number and line.sentence.clauses[number - 1].value
            most = line.loads[number].most if after_value else longest_pause(settings)
            most = max(step.most, most - quiet) if quiet < math.inf else most
            if end - frames - now <= most * SAMPLE_RATE + _HAIR:
                onset = max(now, end - frames)
        segment = Segment(
            now,
            onset,
            onset + frames,
            before,
            self.quiet_since,
            line.sentence.clauses[number],
            line,
            last=number + 1 == len(line.loads),
            rate=rate or target,
            target=target,
        )
        self.quiet_since = segment.stop
        return segment

    def _loads(self, quiet: float) -> tuple[Load, Load]:
        """Of the next clause, and of all that is left."""
        line, number, _ = self._plan[0]
        step = line.loads[number]
        if not quiet:
            return step, self._load
        rested = step.after_silence(quiet)
        return rested, self._load.minus(step).plus(rested)

    def _holds(self, seconds: float, quiet: float) -> bool:
        """Whether the plan can still end on time, as a card's clock drifts from the wall's."""
        (_, load), rate = self._loads(quiet), self.position.rate
        return fits(load, seconds, rate, self.order) and (
            self.outlook.ends_early or fills(load, seconds - 0.04, rate, self.order)
        )

    def _advance(self, rate: float) -> None:
        line, number, stop = self._plan.popleft()
        self._load = self._load.minus(line.loads[number])
        number += 1
        if number < stop:
            self._plan.appendleft(Passage(line, number, stop))
        if line.number < 0:
            self.position = self.position._replace(
                rate=rate, remind=number if number < stop else None
            )
            return
        missed = self.position.reaching(line).missed
        if number < len(line.loads):
            self.position = Position(line.number, number, line, missed, rate)
        else:
            self.position = Position(line.number + 1, 0, line, missed, rate)

"""The news that the station owed its listeners, each with the calls that would tell it."""

from dataclasses import dataclass
from math import inf

from tests.judge import limits, wording
from tests.judge.spans import touches
from tests.judge.standing import ENDING_RANK, QUAKE_RANK, breaks_in, rank_of
from tests.judge.telegrams import EARTHQUAKE, FEEDS, INTENSITIES, NO_TSUNAMI


@dataclass(eq=False)
class Duty:
    what: str
    rule: int  # that is broken if it is never told
    family: str
    rank: int
    start: float
    end: float  # when it stopped being true, or news
    calls: list
    excused: tuple = ()

    @property
    def told_at(self):
        return next((call.at for call in self.calls if call.is_whole), inf)

    def waits(self, case):
        """Each stretch in which it was owed and could have been told."""
        return case.able(self.family, self.start, min(self.end, self.told_at), self.excused)


def duties_of(case):
    duties = [*_warnings(case), *_endings(case), *_heights(case), *_announcements(case)]
    for quake in case.quakes:
        duties += [*_shaking(case, quake), *_second_thoughts(case, quake), *_verdict(case, quake)]
    return duties


def last_told(case, spell):
    """The earlier spell of this place that listeners last heard of, and when."""
    earlier = spell.before
    while earlier:
        # A call that names a region does not tell of a warning that had already ended in it.
        whole = (call for call in case.calls_of[earlier] if call.is_whole)
        if calls := [c for c in whole if c.at < earlier.end or c.says(earlier.place)]:
            return earlier, calls[-1].at
        earlier = earlier.before
    return None, -inf


def _warnings(case):
    for spell in case.alerts:
        told, _ = last_told(case, spell)
        if told and told.name == spell.name:
            continue  # It came back before listeners heard that it had gone.
        is_lowered = told and rank_of(told.name) > rank_of(spell.name)
        yield Duty(
            f"{spell.name} for {spell.place}",
            1,
            spell.family,
            ENDING_RANK if is_lowered else rank_of(spell.name),
            spell.start,
            min(spell.end, spell.unconfirmed_at),
            case.calls_of[spell],
            tuple(case.dismissed[spell]),
        )


def _endings(case):
    for spell in case.spells:
        told, told_at = last_told(case, spell)
        if breaks_in(spell.name, case.station) or not (told and breaks_in(told.name, case.station)):
            continue
        telegram = spell.versions[0][1]
        is_taken_back = telegram.is_correction or telegram.is_withdrawal
        yield Duty(
            f"The end of {told.name} for {spell.place}",
            7 if is_taken_back else 1,
            spell.family,
            ENDING_RANK,
            spell.start,
            min(spell.end, max(telegram.sent_at, told_at) + limits.NEWS),
            case.calls_of[spell],
            case.slot_edges(),
        )


def _heights(case):
    for spell in case.alerts:
        for (_, old), (at, new) in zip(spell.versions, spell.versions[1:], strict=False):
            is_changed = old.heights.get(spell.place) != new.heights.get(spell.place)
            calls = case.calls_of[spell]
            if new.is_correction and is_changed and any(c.is_whole and c.end < at for c in calls):
                later = [call for call in calls if call.at >= at - limits.JITTER]
                what = f"The corrected height for {spell.place}"
                excused = tuple(case.dismissed[spell])
                yield Duty(what, 7, spell.family, ENDING_RANK, at, spell.end, later, excused)


def _announcements(case):
    for command in case.record.commands:
        if command.request["command"] == "announce" and command.is_accepted:
            text, at = command.request["text"], command.at
            calls = [call for call in case.heard.calls if call.at >= at and call.texts[0] in text]
            yield Duty(f"The announcement {text}", 4, "", 0, at, at + limits.NEWS, calls)


def calls_about(case, quake):
    first_at = min(at for at, _ in [*quake.reports, *(r for t in quake.twins for r in t.reports)])
    return [
        call
        for call in case.heard.calls
        if first_at <= call.at and quake.happened_at(call.first(wording.quake_time))
    ]


def _strength(call):
    intensity = call.first(wording.shaking)
    return -1 if intensity is None else intensity


def _shaking(case, quake):
    strongest = INTENSITIES.index(case.station.intensity) - 1
    for at, telegram in quake.arrivals:
        if (intensity := quake.intensity(at)) <= strongest:
            continue
        strongest = intensity
        merged = [c for c in case.heard.calls if c.at >= at and c.says(wording.MORE_QUAKES)]
        calls = [c for c in calls_about(case, quake) + merged if _strength(c) >= intensity]
        weaker = (t for t, _ in quake.arrivals if t > at and quake.intensity(t) < intensity)
        yield Duty(
            f"Intensity {INTENSITIES[intensity]} of earthquake {telegram.event}",
            1,
            EARTHQUAKE,
            QUAKE_RANK + intensity,
            at,
            min(next(weaker, inf), telegram.sent_at + limits.NEWS),
            sorted(calls, key=lambda call: call.at),
        )


def _second_thoughts(case, quake):
    own = calls_about(case, quake)
    for at, telegram in quake.arrivals:
        told = [_strength(c) for c in own if c.is_whole and c.end < at and _strength(c) >= 0]
        if not told or not (telegram.is_correction or telegram.is_withdrawal):
            continue
        if told[-1] not in quake.intensities(at, at) and told[-1] in quake.intensities(at - 1, at):
            calls = [
                call
                for call in case.heard.calls
                if call.at >= at and (call in own or call.says(wording.WITHDRAWN))
            ]
            what = f"The correction or withdrawal of earthquake {telegram.event}"
            until = telegram.sent_at + limits.NEWS
            yield Duty(what, 7, EARTHQUAKE, ENDING_RANK, at, until, calls, case.slot_edges())


def _verdict(case, quake):
    """That no tsunami will come. In a swarm it is not plain which earthquake a verdict is for."""
    at, telegram = next(((at, t) for at, t in quake.arrivals if t.says_no_tsunami), (inf, None))
    own = calls_about(case, quake)
    if not telegram or not any(call.is_whole for call in own):
        return
    start, end = at - limits.DETAILS, at + limits.DETAILS
    others = [(t, t) for other in case.quakes if other is not quake for t, _ in other.reports]
    changes = [(t, t) for t, each in quake.reports if each.is_withdrawal or each.is_correction]
    # A station that may have missed a tsunami warning is right to give no comfort.
    is_informed = case.reception.is_surely_current(FEEDS[EARTHQUAKE], at - limits.REACTION, end)
    if is_informed and not touches(others + changes + case.tsunami_spans(), start, end):
        calls = [call for call in own if call.says(NO_TSUNAMI)]
        at = max(at, own[0].at)  # it may come before the intensity that breaks in
        what = f"The tsunami verdict of earthquake {telegram.event}"
        yield Duty(what, 1, EARTHQUAKE, ENDING_RANK, at, telegram.sent_at + limits.NEWS, calls)

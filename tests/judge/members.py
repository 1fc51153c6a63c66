"""A pair as its listeners have it: one station that holds what either member could pass on.

A change of member counts as a short power cut. `rules/serving.py` checks that it was short.

A member that sounds while cut off, under `keep`, is checked against rule 7 alone, and its hooks
are excused.
"""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from math import inf

from tests.judge import limits
from tests.judge.reception import Reception
from tests.judge.record import Fault, Trouble
from tests.judge.spans import touches, without

_ABSENCES = (Trouble.POWER_OFF, Trouble.FROZEN, Trouble.CUT_OFF)


def absences(record, member):
    """When it could not take part."""
    return sorted(span for trouble in _ABSENCES for span in record.spans(trouble, None, member))


def on_air(record, start, end):
    return {t.member for t in record.pair.tenures if t.start <= end and start <= t.end}


def time_of(record, line, key="at"):
    return datetime.fromisoformat(line[key]).timestamp() - record.clock_error


def logs_by_lease(record):
    """The logs of what each member did with the lease, and of what it did without."""
    held, stray = {}, {}
    for name, lines in record.logs.items():
        own = [t for t in record.pair.tenures if t.member == name.partition("/")[0]]
        for line in lines:
            at = time_of(record, line)
            tenure = next((t for t in own if t.start - limits.SHARING <= at <= t.end), None)
            if tenure and "end" in line and time_of(record, line, "end") > tenure.end:
                line = line | {"cut": True}  # the other member says it again
            (held if tenure else stray).setdefault(name, []).append(line)
    return held, stray


def as_one_station(record):
    pauses = list(record.spans(Trouble.POWER_OFF))
    tenures = record.pair.tenures
    for tenure in tenures:
        away = absences(record, tenure.member)
        pauses += [(a, min(b, tenure.end)) for a, b in away if tenure.start <= a <= tenure.end]
    pauses += [(before.end, after.start) for before, after in pairwise(tenures)]
    able = without(record.start, inf, [(a, b + limits.SHARING) for a, b in pauses])
    faults = [f for f in record.faults if not f.member and f.trouble is not Trouble.POWER_OFF]
    faults += [Fault(Trouble.POWER_OFF, a[1], b[0]) for a, b in pairwise(able)]
    off = [(f.start, f.end) for f in faults if f.trouble is Trouble.POWER_OFF]
    samples = [each for each in record.samples if not touches(off, each.at, each.at)]
    return replace(record, faults=faults, samples=samples, logs=logs_by_lease(record)[0])


def _as_seen_by(record, member):
    faults = [
        replace(f, member="", trouble=Trouble.POWER_OFF if f.trouble in _ABSENCES else f.trouble)
        for f in record.faults
        if f.member in ("", member)
    ]
    downloads = [each for each in record.downloads if each.member == member]
    return replace(record, faults=faults, downloads=downloads)


class _MemberReception(Reception):
    """A member needs no telegram that the other has passed on."""

    def __init__(self, record, member, pair):
        super().__init__(_as_seen_by(record, member))
        self.needed_until = pair.needed_until


class PairReception(Reception):
    """Whether a feed is current is the matter of the member that is on air."""

    def __init__(self, record):
        super().__init__(record)
        self.members = {m: _MemberReception(record, m, self) for m in record.pair.members}
        self._came_at = dict(record.pair.in_etcd)
        for download in record.downloads:
            at = self._reaches_the_air(download)
            self._came_at[download.name] = min(at, self._came_at.get(download.name, inf))

    def received_at(self, telegram):
        return self._came_at.get(telegram.name, inf)

    def due_at(self, telegram):
        return min(each.due_at(telegram) for each in self.members.values()) + limits.SHARING

    def is_surely_behind(self, feed, start, end):
        speaking = self._speaking(start, end)
        return bool(speaking) and all(m.is_surely_behind(feed, start, end) for m in speaking)

    def is_surely_current(self, feed, start, end):
        speaking = self._speaking(start, end)
        return bool(speaking) and all(m.is_surely_current(feed, start, end) for m in speaking)

    def _speaking(self, start, end):
        return [self.members[name] for name in on_air(self._record, start, end)]

    def _reaches_the_air(self, download):
        at, away = download.at, absences(self._record, download.member)
        has_air = on_air(self._record, at, at) == {download.member}
        if has_air and not touches(away, at, at + limits.SHARING):
            return at
        clear = (a for a, b in without(at, inf, away) if b - a >= limits.TAKEOVER)
        first = next(clear, inf)
        return first + (limits.SHARING if first == at else limits.TAKEOVER)


class ReceptionAlone(Reception):
    """Of a member that is cut off: what the pair had before, and what it has fetched itself."""

    def __init__(self, record, member, since):
        super().__init__(_as_seen_by(record, member))
        self._shared = {name: at for name, at in record.pair.in_etcd.items() if at < since}

    def received_at(self, telegram):
        return min(super().received_at(telegram), self._shared.get(telegram.name, inf))

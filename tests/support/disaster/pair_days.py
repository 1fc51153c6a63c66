"""Days of a pair, whose members receive different telegrams, and die, freeze and are cut off."""

from dataclasses import replace
from math import inf
from random import Random

import pytest

from broadcastd.daemon.standby.role import Role
from tests.judge.record import Fault, Pair, Tenure, Trouble
from tests.judge.spans import touches
from tests.support.disaster import days
from tests.support.disaster.days import DAY, LEAPS, MINUTE
from tests.support.disaster.running import Run, settings_of
from tests.support.disaster.studio import FailingStudio
from tests.support.router import HOOKS, Router
from tests.support.simulated_pair import TURN_SECONDS, SimulatedMachine, SimulatedPair

MEMBERS = ("a", "b")
_LENGTHS = {
    Trouble.POWER_OFF: (1, 3, 20, 100, 400),
    Trouble.FROZEN: (1, 3, 8, 40, 200),
    Trouble.CUT_OFF: (1, 3, 8, 40, 200),
}


def generate(seed):
    leaps = LEAPS | {"quiet": 0, "none": 20}  # a pair takes long to simulate, even when it is idle
    day = days.generate(seed, minutes=(21, 28), leaps=leaps, on_the_hour=seed % 3 == 1)
    random, record = Random(f"pair {seed}"), day.record
    record.pair = Pair(MEMBERS, keeps_air=random.random() < 0.5)
    # Most troubles on the way from the agency strike one member only.
    is_own = (Trouble.FEED_DOWN, Trouble.FILE_BROKEN)
    record.faults = [
        replace(f, member=random.choice((*MEMBERS, *MEMBERS, ""))) if f.trouble in is_own else f
        for f in record.faults
    ]
    _one_sided_deliveries(random, day)
    for first, last in day.busy:
        for _ in range(random.choice((1, 2, 3, 5))):
            _absence(random, day, first + MINUTE, last - 2 * MINUTE)
    return day


def _one_sided_deliveries(random, day):
    record, share = day.record, random.choice((0, 0.1, 0.3))
    for each in record.publications:
        if each.feed != "regular" and random.random() < share:
            until, member = each.listed_at + random.choice((70, 900, DAY)), random.choice(MEMBERS)
            record.faults.append(
                Fault(Trouble.FILE_BROKEN, each.listed_at, until, each.name, member)
            )
    if random.random() < 0.4:
        at, member = random.uniform(*day.busy[0]), random.choice(MEMBERS)
        until = at + random.choice((100, 300, 900))
        for feed in ("eqvol", "extra", "regular"):
            record.faults.append(Fault(Trouble.FEED_DOWN, at, until, feed, member))


def _absence(random, day, first, last):
    """Half come just after a telegram, when its call is likely to be on air."""
    record, trouble = day.record, random.choice(list(_LENGTHS))
    listed = [each.listed_at for each in record.publications if first < each.listed_at < last - 70]
    is_aimed = listed and random.random() < 0.5
    at = random.choice(listed) + random.uniform(0, 70) if is_aimed else random.uniform(first, last)
    until, member = (
        min(at + random.choice(_LENGTHS[trouble]), last + MINUTE),
        random.choice(MEMBERS),
    )
    # Both may be dead or frozen at once. One that is cut off has the other to take over.
    clashes = [
        (f.start, f.end)
        for f in record.faults
        if f.trouble in _LENGTHS
        and (f.member in ("", member) or Trouble.CUT_OFF in (trouble, f.trouble))
    ]
    if not touches(clashes, at - 15, until + 15):
        record.faults.append(Fault(trouble, at, until, member=member))


def run(day, folder):
    with pytest.MonkeyPatch.context() as monkeypatch:
        return _PairRun(day, folder, monkeypatch).through()


class _Member(FailingStudio, SimulatedMachine):
    pass


class _PairRun(Run):
    def __init__(self, day, folder, monkeypatch):
        super().__init__(day, folder)
        self._router = Router(monkeypatch, self._now)
        self._lease, self._revision = None, 0
        self._names = {}  # of the files, by their contents
        for each in sorted(day.record.publications, key=lambda each: each.listed_at):
            self._names.setdefault(each.raw, each.name)

    def through(self):
        tracebacks = super().through()
        self._record.pair.switches = self._router.switches
        return tracebacks

    def _open(self, folder, start):
        self._pair = SimulatedPair(folder, start, MEMBERS, _Member)
        return {machine.name: machine for machine in self._pair.machines}

    @property
    def _studio(self):
        well = (each for each in self._studios.values() if each.is_up and not each.cut_off)
        holder = self._record.pair.tenures[-1].member if self._lease else None
        return next((m for m in well if m.name == holder and m.station.role is Role.ACTIVE), None)

    def _now(self, member=None):
        return super()._now(member) if member else max(map(super()._now, MEMBERS))

    def _start(self):
        when_cut_off = "keep" if self._record.pair.keeps_air else "yield"
        self._pair.configure(
            f'standby.when_cut_off = "{when_cut_off}"\n{HOOKS}{settings_of(self._day)}'
        )
        self._studios["a"].start()
        self._after(self._random.uniform(0, 30))  # so that they poll at different times
        self._studios["b"].start()

    def _after(self, seconds):
        end = self._now() + seconds
        while (left := end - self._now()) > 1e-3:
            is_dark = not any(each.is_up for each in self._studios.values())
            self._pair.after(left if is_dark else min(left, TURN_SECONDS))
            self._watch_etcd()

    def _watch_etcd(self):
        etcd, pair, now = self._pair.etcd, self._record.pair, self._now()
        if etcd.active != self._lease:
            if self._lease:
                pair.tenures[-1] = replace(pair.tenures[-1], end=now)
            if etcd.active:
                pair.tenures.append(Tenure(etcd.holders[etcd.active], now, inf))
            self._lease = etcd.active
        for revision, raw in etcd.telegrams.values():
            if revision > self._revision and raw in self._names:
                pair.in_etcd.setdefault(self._names[raw], now)
        self._revision = etcd.revision

    def _strike(self, studio, trouble, begins):
        if trouble is Trouble.FROZEN:
            studio.catch_up() if begins else None
            studio.frozen = begins
        elif trouble is Trouble.CUT_OFF:
            studio.cut_off = begins
        else:
            super()._strike(studio, trouble, begins)

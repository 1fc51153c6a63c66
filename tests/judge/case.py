"""One station's day, laid out for the rules, and what they find in it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from math import inf
from typing import NamedTuple

from tests.judge import limits, wording
from tests.judge.heard import Heard
from tests.judge.quakes import quakes_of
from tests.judge.reception import Reception
from tests.judge.record import Trouble
from tests.judge.spans import touches, without
from tests.judge.standing import URGENT, breaks_in, spells_of
from tests.judge.telegrams import TSUNAMIS, plain, type_of

JST = timezone(timedelta(hours=9))


def clock(at):
    return f"{datetime.fromtimestamp(at, JST):%d %H:%M:%S}"


class Finding(NamedTuple):
    rule: int
    at: float
    sentence: str

    def __str__(self):
        return f"{clock(self.at)} rule {self.rule}: {self.sentence}"


@dataclass
class Verdict:
    findings: list = field(default_factory=list)
    trials: Counter = field(default_factory=Counter)  # how often each rule was put to the test


class Case:
    def __init__(self, record, reception=None):
        self.record, self.station = record, record.station
        self.reception, self.heard = reception or Reception(record), Heard(record)
        self.spells = spells_of(self.station, self.reception)
        self.alerts = [spell for spell in self.spells if breaks_in(spell.name, self.station)]
        self.quakes = quakes_of(self.station, self.reception)
        self.off = [*record.spans(Trouble.POWER_OFF), (record.end, inf)]
        self.frozen = record.spans(Trouble.WORKER_FROZEN)
        self._by_subject = defaultdict(list)
        for spell in self.spells:
            self._by_subject[spell.subject].append(spell)
        self.calls_of = defaultdict(list)  # by spell, the calls that told it
        for call in self.heard.calls:
            for spell in self.told_by(call):
                self.calls_of[spell].append(call)
        self.dismissed = self._dismissals()  # by spell, from when until when
        self._findings, self._trials = {}, set()

    def tried(self, rule, at):
        """One moment counts once, however many places it concerns."""
        self._trials.add((rule, round(at)))

    def find(self, rule, at, sentence):
        self._findings.setdefault((rule, round(at)), Finding(rule, at, sentence))

    def verdict(self):
        findings = sorted(self._findings.values(), key=lambda finding: finding.at)
        return Verdict(findings, Counter(rule for rule, _ in self._trials))

    def reaction(self, at):
        """How long new words may take at this time."""
        is_frozen = touches(self.frozen, at - limits.OTHER_VOICE, at)
        return limits.REACTION + (limits.OTHER_VOICE if is_frozen else 0)

    def able(self, family, start, end, excused=()):
        """The stretches in which the station could speak of this family of telegrams."""
        broken = self.record.spans(Trouble.EXCEPTION, family)
        return without(start, end, [*self.off, *broken, *excused])

    def slot_edges(self):
        """Only a warning may pass the end of a slot."""
        before, after = limits.SLOT_EDGE
        return tuple((end - before, end + after) for end in self.heard.slot_ends)

    def spells_at(self, subject, start, end):
        return [s for s in self._by_subject[subject] if s.start <= end and start <= s.end]

    def urgent_spans(self):
        return [(spell.start, spell.end) for spell in self.spells if spell.name in URGENT]

    def tsunami_spans(self):
        return [(s.start, min(s.end, s.unconfirmed_at)) for s in self.spells if s.name in TSUNAMIS]

    def bearing_out(self, claim, start, end):
        """The spells between two times of which the claim is true."""
        type = type_of(claim.name or claim.ended)
        _, places = wording.places_in(claim.places, self.station)
        spells = (s for place in places for s in self.spells_at((type, place), start, end))
        if claim.ended and not claim.name:
            # A warning that gives way to one below the threshold may be called lifted.
            return [s for s in spells if not breaks_in(s.name, self.station)]
        return [spell for spell in spells if spell.name == claim.name]

    def told_by(self, call):
        since = call.at - limits.REACTION
        return {s for claim in call.claims for s in self.bearing_out(claim, since, call.end)}

    def spells_shown(self, entry, at):
        """Those that an entry of the status stands for."""
        claim = wording.Claim(entry.get("area") or "など", plain(entry["kind"]))
        return self.bearing_out(claim, at - limits.JITTER, at)

    def _dismissals(self):
        dismissed = defaultdict(list)
        for command in self.record.commands:
            before, after = (
                {
                    s
                    for e in status["alerts"]
                    if e["dismissed"]
                    for s in self.spells_shown(e, command.at)
                }
                for status in (command.before, command.after)
            )
            for spell in after - before:
                dismissed[spell].append((command.at, inf))
            if command.request["command"] == "undismiss":
                for spell in before - after:
                    dismissed[spell] = [(a, min(b, command.at)) for a, b in dismissed[spell]]
        return dismissed

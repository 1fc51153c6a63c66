"""Which warning stood in each of the station's places, by the telegrams that it had received."""

import re
from dataclasses import dataclass, field
from math import inf

from tests.judge import limits
from tests.judge.telegrams import STANDING, TSUNAMI, TSUNAMIS, WEATHER

# The order of docs/telegrams.md.
TSUNAMI_RANKS = dict(zip(TSUNAMIS, (90, 80, 65), strict=True))
LEVEL_RANKS = {5: 70, 4: 50, 3: 40, 2: 30}
QUAKE_RANK, ENDING_RANK = 55, 10
URGENT = TSUNAMIS[:2]


@dataclass(eq=False)
class Spell:
    """A time in which one place had one warning of a type, or none."""

    type: str
    place: str  # by name
    name: str | None
    start: float
    end: float = inf
    versions: list = field(default_factory=list)  # when each telegram came, and the telegram
    before: "Spell | None" = None
    unconfirmed_at: float = inf

    @property
    def subject(self):
        return self.type, self.place

    @property
    def family(self):
        return self.versions[0][1].family

    def telegrams(self, start, end):
        """Those that were the latest at some time between the two."""
        ends = [*(at for at, _ in self.versions[1:]), self.end]
        pairs = zip(self.versions, ends, strict=True)
        return [telegram for (at, telegram), until in pairs if at <= end and start <= until]


def level_of(name):
    if found := re.match(r"レベル(\d)", name):
        return int(found[1])
    return 5 if re.search("特別警報|噴火警報", name) else 3 if "警報" in name else 2


def rank_of(name):
    if name is None:
        return 0
    return TSUNAMI_RANKS.get(name) or LEVEL_RANKS[level_of(name)]


def breaks_in(name, station):
    if name in TSUNAMIS:
        return name in URGENT or station.tsunami == "advisory"
    return name is not None and level_of(name) >= station.warning_level


def spells_of(station, reception):
    spells, current, latest = [], {}, {}
    for telegram in sorted(reception.wanted, key=reception.received_at):
        at = reception.received_at(telegram)
        if at == inf or telegram.family not in STANDING:
            continue
        if telegram.sent_at <= latest.get(telegram.series, -inf):
            continue
        latest[telegram.series] = telegram.sent_at
        places = {town.code: town.name for town in station.towns}
        if telegram.family == TSUNAMI:
            places = {coast: coast for coast in station.coasts}
        elif telegram.family != WEATHER:
            places = {name: name for name in telegram.places}
        for key, place in places.items():
            name, spell = telegram.places.get(key), current.get((telegram.type, place))
            if spell is None or spell.name != name:
                if spell:
                    spell.end = at
                spell = Spell(telegram.type, place, name, at, before=spell)
                current[spell.subject] = spell
                spells.append(spell)
            spell.versions.append((at, telegram))
    for spell in spells:
        last = spell.versions[-1][1]
        too_old_at = last.sent_at + limits.UNCONFIRMED_AFTER
        spell.unconfirmed_at = max(too_old_at, reception.watch_broken_at(last))
    return spells


def order_rank(level):
    """A town's order ranks with the warnings of its level."""
    return rank_of(f"レベル{level}大雨警報")

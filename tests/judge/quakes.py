"""Each earthquake, and how strong it was at the station by the telegrams that it had received."""

from collections import defaultdict
from itertools import permutations
from math import inf

from tests.judge.telegrams import EARTHQUAKE


class Quake:
    def __init__(self, reports, station):
        """`reports` are when each telegram came, and the telegram, in the order of sending."""
        self.reports, self._station = reports, station
        self.minutes = {minute for _, t in reports if not t.is_withdrawal for minute in t.minutes}
        self.twins = []  # so near in time that the telegrams do not tell them apart for sure

    @property
    def events(self):
        return {telegram.event for _, telegram in self.reports}

    @property
    def arrivals(self):
        return sorted(self.reports, key=lambda report: report[0])

    def latest(self, at):
        """The newest report of each type and EventID, in order, unless it was withdrawn."""
        latest = {t.series: t for came_at, t in self.reports if came_at <= at}
        return sorted((t for t in latest.values() if not t.is_withdrawal), key=lambda t: t.sent_at)

    def intensity(self, at):
        """What must be told, as an index into INTENSITIES. It is -1 if nothing was felt."""
        felt = [telegram for telegram in self.latest(at) if telegram.places]
        if not felt:
            return -1
        places, station = felt[-1].places, self._station
        values = [places.get(t.code, places.get(t.quake_region, -1)) for t in station.towns]
        return max(values + [places.get(code, -1) for code in station.named_quake_regions])

    def intensities(self, start, end):
        """What may be told between two times: the value of a town, or of its region."""
        codes = {code for town in self._station.towns for code in (town.code, town.quake_region)}
        times = [start, *(at for at, _ in self.reports if start < at <= end)]
        reports = (telegram for at in times for telegram in self.latest(at))
        return {t.places[code] for t in reports for code in codes & t.places.keys()}

    def happened_at(self, minute_of_day):
        minutes = self.minutes.union(*(twin.minutes for twin in self.twins))
        return minute_of_day in {(minute + 9 * 60) % 1440 for minute in minutes}


def quakes_of(station, reception):
    events = defaultdict(list)
    for telegram in reception.telegrams:
        if telegram.family == EARTHQUAKE and (at := reception.received_at(telegram)) < inf:
            events[telegram.event].append((at, telegram))
    quakes = [Quake(reports, station) for reports in events.values()]
    for earlier, later in permutations(list(quakes), 2):
        if earlier not in quakes or later not in quakes or not _extends(later, earlier):
            continue
        if all(telegram.type == "VXSE51" for _, telegram in earlier.reports):
            later.reports = sorted(earlier.reports + later.reports, key=lambda r: r[1].sent_at)
            later.minutes |= earlier.minutes
            quakes.remove(earlier)
    for one, other in permutations(quakes, 2):
        if _is_near(one, other) or _is_near(other, one):
            one.twins.append(other)
    return quakes


def _is_near(later, earlier):
    first = earlier.reports[0][1]
    # A first report that is minutes late took its time from a small tremor before.
    slack = max((first.sent_at // 60 - minute for minute in first.minutes), default=0)
    slack = slack if slack >= 4 and first.type == "VXSE51" else 1
    return any(abs(a - b) <= slack for a in earlier.minutes for b in later.minutes)


def _extends(later, earlier):
    """The agency can give one earthquake a second EventID while it is still measuring."""
    first, second = earlier.reports[0][1], later.reports[0][1]
    return (
        first.sent_at < second.sent_at
        and len(earlier.events) == len(later.events) == 1
        and _is_near(later, earlier)
        and bool(first.places)
        and first.places != second.places
        and all(second.places.get(code, -1) >= value for code, value in first.places.items())
    )

"""The series of real and sample telegrams in the reference material, as days for one town."""

import csv
import json
import re
from dataclasses import replace
from itertools import pairwise

from tests.judge.record import Fault, Record, Station, Town, Trouble
from tests.support.disaster.days import HOUR, MINUTE, Day, publish
from tests.support.disaster.places import Setup
from tests.support.disaster.site import sent_at
from tests.support.disaster.telegrams import Issue
from tests.support.shared import shared


def real_day(series, town, **thresholds):
    """The station is off during a pause of hours, to save the time that it takes to simulate."""
    station = replace(_station(town), **thresholds)
    issues = []
    for path in shared(f"jma-xml/days/{series}").glob("*.xml"):
        raw = path.read_bytes()
        issues.append(Issue(re.search(r"V[A-Z]{3}\d\d", path.name)[0], "010000", sent_at(raw), raw))
    times = sorted(int(issue.sent_at) for issue in issues)
    record = Record(station, times[0] - 2 * MINUTE, times[-1] + 10 * MINUTE)
    record.publications = [publish(each, each.sent_at + 5, n) for n, each in enumerate(issues)]
    for last, following in pairwise(times):
        if following - last > HOUR:
            off = Fault(Trouble.POWER_OFF, last + 10 * MINUTE, following - 10 * MINUTE)
            record.faults.append(off)
    return Day(0, Setup((town,), station), record, busy=[(record.start, record.end)])


def _station(name):
    folder = shared("jma-xml/areas")
    with (folder / "town_to_quake_region.tsv").open() as file:
        row = next(row for row in csv.DictReader(file, delimiter="\t") if row["city"] == name)
    table = json.loads((folder / "retyped_town_to_tsunami_coast_20260326.json").read_text())
    coasts = [
        coast
        for coast, _, towns in table["rows"]
        if name in re.sub("（.*?）", "", towns).split("、")
    ]
    return Station((Town(row["city_code"], name, (), row["region_code"]),), tuple(coasts))

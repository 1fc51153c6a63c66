"""Warnings, tsunamis and earthquakes. Any advice is the agency's own, from the telegram."""

import re
from collections.abc import Iterable, Iterator, Sequence

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.model import (
    INTENSITIES,
    Earthquake,
    Telegram,
    TsunamiForecast,
    warning_level,
)
from broadcastd.programmes.jma_xml.script.clauses import clauses
from broadcastd.programmes.jma_xml.script.draft import (
    Calendar,
    Statement,
    mentioned,
    named,
    paragraphs,
    say,
)
from broadcastd.programmes.jma_xml.state import Standing, Tremor
from broadcastd.script.filling import Filling

MOST_PLACES = 6  # in one sentence

_ARRIVALS = {
    "ただちに津波来襲と予測": "arrival_imminent",
    "津波到達中と推測": "arrival_presumed",
    "第1波の到達を確認": "arrival_confirmed",
}


def in_force(places: Sequence[Place], names: Iterable[str]) -> Iterator[Statement]:
    hazards = [("hazard", name) for name in names]
    return (say("in_force", *some, *hazards) for some in in_handfuls(places))


def ended(places: Sequence[Place], standing: Standing) -> Iterator[Statement]:
    """What became of `standing.previous`: it was withdrawn, lowered or lifted."""
    hazards: list[Filling] = [("hazard", standing.previous)]
    template = "withdrawn" if standing.telegram.withdraws else "lifted"
    if standing.level >= 2:
        template, hazards = "lowered", [*hazards, ("hazard", standing.name)]
    return (say(template, *some, *hazards) for some in in_handfuls(places))


def in_handfuls(places: Sequence[Place]) -> Iterator[list[Filling]]:
    for start in range(0, len(places), MOST_PLACES):
        yield [named(place) for place in places[start : start + MOST_PLACES]]


def details(standing: Standing, calendar: Calendar) -> Iterator[Statement]:
    """What follows the sentence that names a warning and its place."""
    if row := standing.tsunami:
        yield from _tsunami(row, standing.telegram, calendar)
    if notice := standing.notice:
        for sentence in notice.details:
            yield say("marine_detail", *clauses(sentence, standing.place, forecast=False))
        if notice.notes:
            yield say("notes", *(("note", note) for note in dict.fromkeys(notice.notes)))


def advice(standings: Sequence[Standing], calendar: Calendar) -> tuple[Statement, ...]:
    """For the highest of one telegram's warnings. What it tells other places is left out."""
    highest = max(standings, key=lambda standing: standing.level)
    telegram = highest.telegram
    if telegram.tsunamis:
        return _tsunami_advice(highest, calendar)
    listed = [n.name for notices in telegram.notices.values() for n in notices if n.in_force]
    if highest.level < max(map(warning_level, listed), default=0):
        return ()
    sentences = calendar.prose(re.sub("【.*?】", "", telegram.headline), telegram)
    names_a_place = re.compile("では|でも|発表|切り替え|解除")
    return tuple(each for each in sentences if not names_a_place.search(str(each.fillings[0][1])))


def _tsunami(row: TsunamiForecast, telegram: Telegram, calendar: Calendar) -> Iterator[Statement]:
    if row.arrival in _ARRIVALS:
        yield say(_ARRIVALS[row.arrival])
    elif row.arrival:
        yield from calendar.prose(row.arrival, telegram)
    if row.arrival_at:
        yield say("arrival", *calendar.time(row.arrival_at, telegram))
    if row.height:
        yield say("height", ("height", row.height.replace("m", "メートル")))


def _tsunami_advice(standing: Standing, calendar: Calendar) -> tuple[Statement, ...]:
    """The paragraph under its own heading; and those under none, unless they are for evacuees."""
    telegram = standing.telegram
    statements: list[Statement] = []
    for text in paragraphs(telegram.prose["advice"]):
        heading = re.match(r"\s*<(.*)>", text)
        general = standing.level >= 3 or not re.search("避難|安全な場所|来襲", text)
        if heading[1] == standing.name if heading else general:
            statements += calendar.prose(text[heading.end() :] if heading else text, telegram)
    return tuple(dict.fromkeys(statements))


def shaking(tremor: Tremor) -> Iterator[Statement]:
    """Strongest first."""
    grades = dict.fromkeys((*INTENSITIES[::-1], *(row.intensity for row in tremor.shaking)))
    for grade in filter(None, grades):
        places = [row.place for row in tremor.shaking if row.intensity == grade]
        for some in in_handfuls(places):
            yield say("shaking", *some, ("intensity", intensity_name(grade)))
    for some in in_handfuls([row.place for row in tremor.shaking if row.unreported]):
        yield say("shaking_unreported", *some)


def intensity_name(grade: str) -> str:
    return "震度" + (
        grade.replace("-", "弱").replace("+", "強") if grade in INTENSITIES else "不明"
    )


def occurrence(telegram: Telegram, calendar: Calendar) -> Iterator[Statement]:
    """When and where it was, and what the agency says of a tsunami."""
    remarks = telegram.prose["remarks"]
    if not telegram.earthquakes and telegram.target_at:
        yield say("occurred", *calendar.time(telegram.target_at, telegram))
    # A distant eruption is sent in the form of an earthquake, and only the remarks say so.
    for earthquake in () if "地震は発生していない" in remarks else telegram.earthquakes:
        yield from origin(earthquake, telegram, calendar)
    yield from calendar.prose(telegram.prose["outlook"], telegram)
    yield from calendar.prose(remarks, telegram)


def origin(earthquake: Earthquake, telegram: Telegram, calendar: Calendar) -> Iterator[Statement]:
    if earthquake.occurred_at:
        yield say("occurred", *calendar.time(earthquake.occurred_at, telegram))
    if earthquake.epicentre:
        yield say("epicentre", mentioned(earthquake.epicentre))
    if earthquake.depth_km is not None:
        yield (
            say("depth", ("depth", earthquake.depth_km)) if earthquake.depth_km else say("shallow")
        )
    if earthquake.magnitude:
        yield say("magnitude", ("magnitude", earthquake.magnitude))

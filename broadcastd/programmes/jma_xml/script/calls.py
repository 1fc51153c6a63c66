"""What the calls of all products share: their issuer, their places, and their 20 seconds."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from broadcastd.alerts.model import Call, Details, Paragraph
from broadcastd.programmes.jma_xml.areas import AreaType, Place, reading, surroundings
from broadcastd.programmes.jma_xml.envelope import Body, Telegram
from broadcastd.programmes.jma_xml.nodes import JST
from broadcastd.programmes.jma_xml.script.draft import PART, Calendar, drill_notice, issuers, named
from broadcastd.script.filling import Filling
from broadcastd.script.statements import PROSE, Passage, Statement, say

MOST_NAMED = 3  # places in a call
# The default voice says about 8.8 of these in a second. The player hurries a longer call.
EASY_MORAS = 165  # 19 s at the natural rate
MOST_MORAS = 175  # an announcer who is a fifth slower can still be hurried to 20 s
HURRIED_MORAS = 185  # 19 s near the player's highest rate

_TEMPLATE_MORAS = 15  # the fixed words and the pauses of a usual sentence
_FIXED_MORAS = {PROSE: 3, "nothing_since": 28, "shaking_unreported": 52, "volcano_level": 20}
_SIDE = re.compile(
    "(沿岸|内陸)?[東西南北中]+部|沿岸部?|内陸部?|山沿い"
)  # a region that needs its prefecture


def calendar_at(now: float) -> Calendar:
    return Calendar(datetime.fromtimestamp(now, JST).date())


def is_advice(statement: Statement) -> bool:
    return statement.text.endswith("さい。")


def ending_of_call(
    telegrams: Iterable[Telegram[Body]], calendar: Calendar, as_of: float | None
) -> tuple[Statement, ...]:
    """Who issued the latest of them and when, and what has not been received since."""
    latest = max(telegrams, key=lambda telegram: telegram.order)
    return (
        say("call_source", *calendar.clock(latest.issued_at), *issuers(latest)),
        *((say("corrected"),) if latest.corrects else ()),
        *(calendar.as_of(as_of) if as_of else ()),
    )


def call_of(
    section: str,
    wordings: Iterable[Sequence[Statement]],
    telegram: Telegram[Body],
    last_resorts: Iterable[Sequence[Statement]] = (),
) -> Call:
    """Each is given from the fullest to the shortest. A drill says that it is one.

    `last_resorts` leave out something that matters, so it is better to hurry one of `wordings`.
    """
    drill = drill_notice([telegram])
    chosen = _fitting((*drill, *each, *drill) for each in wordings)
    if moras_in(chosen) > MOST_MORAS:
        chosen = _fitting([chosen, *((*drill, *each, *drill) for each in last_resorts)])
    if moras_in(chosen) > HURRIED_MORAS:  # what was corrected is said, if not that it was
        chosen = tuple(each for each in chosen if each != say("corrected"))
    return Call(Passage(PART, section, chosen))


def _fitting(wordings: Iterable[tuple[Statement, ...]]) -> tuple[Statement, ...]:
    """The first that needs no hurry, or else the shortest."""
    given = list(wordings)
    return next((each for each in given if moras_in(each) <= EASY_MORAS), min(given, key=moras_in))


def details_of(
    section: str, hazard: str, paragraphs: Iterable[Paragraph], telegram: Telegram[Body]
) -> Details:
    drill, topic = drill_notice([telegram]), ("hazard", hazard)
    heading = (*drill, say("details", topic))
    reminder = drill[0] if drill else say("details_go_on", topic)
    different = tuple(dict.fromkeys(filter(None, paragraphs)))
    return Details(Passage(PART, section, heading, reminder), different)


def ways_to_name(places: Sequence[Place], *, by_region: bool = True) -> Iterator[list[Filling]]:
    """From the fullest to the shortest: the places, their regions, and the first "and others"."""
    if len(places) <= MOST_NAMED:
        yield [_region_named(p) if p.type is AreaType.REGION else named(p) for p in places]
    if by_region and all(place.type is AreaType.TOWN for place in places):
        ladders = [surroundings(place) for place in places]
        for step in range(1, max(map(len, ladders))):
            regions = dict.fromkeys(ladder[min(step, len(ladder) - 1)] for ladder in ladders)
            if len(regions) <= MOST_NAMED and len(regions) < len(places):
                yield [_region_named(region) for region in regions]
    for count in range(min(len(places) - 1, MOST_NAMED), 0, -1):
        *others, last = places[:count]
        yield [*map(named, others), _with_words("", "", last, "など", "/+ナ'ド")]


def _region_named(region: Place) -> Filling:
    *_, prefecture = surroundings(region)
    if prefecture == region or not _SIDE.fullmatch(region.name):
        return named(region)
    return _with_words(prefecture.name, f"{reading(prefecture)}/", region, "", "")


def _with_words(before: str, before_read: str, place: Place, after: str, read: str) -> Filling:
    name, own = f"{before}{place.name}{after}", reading(place)
    return "place", f"{name}{{{before_read}{own}{read}}}" if own else name


def moras_in(statements: Iterable[Statement]) -> float:
    """Roughly, since the daemon has no lexicon. A pause counts as the moras that it would hold."""
    return sum(
        sum(_moras_of(value) for _, value in statement.fillings)
        + _FIXED_MORAS.get(statement.template, _TEMPLATE_MORAS)
        for statement in statements
    )


def _moras_of(value: int | str) -> float:
    if isinstance(value, int):
        return 4 if value <= 10 else 6
    text, _, kana = value.partition("{")
    if kana:
        return len(re.findall("[ァ-ー]", kana)) - len(re.findall("[ャュョ]", kana)) + 1
    return len(text) + 0.9 * len(re.findall(r"[一-龠\d]", text))

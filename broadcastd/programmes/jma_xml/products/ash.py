"""Ash forecasts: scheduled, for an eruption that may come (VFVO53), and after one (VFVO54, 55)."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Areas, Product, Section, Situation
from broadcastd.programmes.jma_xml.script.draft import (
    DraftItem,
    in_handfuls,
    in_warning_style,
    mentioned,
)
from broadcastd.script.statements import Statement, say

VFVO53 = TelegramType(
    "VFVO53",
    r"降灰予報\(定時\)",
    feeds=("eqvol",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="降灰予報",
    precedence=23,
    programmes=("warnings",),
    restates=False,  # one office sends them for every volcano
    useful_for=timedelta(hours=7),  # a scheduled one comes every three hours
)
VFVO54 = replace(VFVO53, code="VFVO54", title=r"降灰予報\(速報\)")
VFVO55 = replace(VFVO53, code="VFVO55", title=r"降灰予報\(詳細\)")

_LONGEST = timedelta(hours=24)  # none looks further ahead
_SCHEDULED, _DETAILS = 5, 7  # importances
_STONES = "小さな噴石の落下"
_AMOUNTS = ("多量の降灰", "やや多量の降灰", "少量の降灰")  # the heaviest first
_KIND_IN_PROSE = re.compile("(?:やや多量|多量|少量)の降灰|小さな噴石")
_PREFECTURE = re.compile("^(北海道|東京都|京都府|大阪府|.{2,3}県)(?=.)")


class Fall(NamedTuple):
    """What may fall on one town. One from the telegram's summary has no times of its own."""

    town: Place
    kind: str
    start: datetime | None = None
    end: datetime | None = None


@dataclass(frozen=True, eq=False)
class AshBody:
    volcano: str
    falls: tuple[Fall, ...]
    activity: str
    advice: str

    @property
    def places(self) -> list[Place]:
        return [fall.town for fall in self.falls]


class Ash(Product[AshBody, None]):
    types = (VFVO53, VFVO54, VFVO55)
    section = "ash"
    leave_out_as = "volcano"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> AshBody:
        falls: list[Fall] = []
        for info in body.iterfind("AshInfos/AshInfo"):
            start, end = (nodes.time(nodes.required(info, tag)) for tag in ("StartTime", "EndTime"))
            falls += (Fall(town, kind, start, end) for town, kind in _towns_in(info))
        timed = {fall[:2] for fall in falls}
        volcano = ""
        for info in (*body.iterfind("VolcanoInfo"), *body.iterfind("../Head/Headline/Information")):
            if "対象火山" in info.get("type", ""):
                volcano = volcano or nodes.text(info, "Item/Areas/Area/Name")
            else:
                falls += (Fall(*each) for each in _towns_in(info) if each not in timed)
        return AshBody(
            volcano or "火山",
            tuple(dict.fromkeys(falls)),
            nodes.prose(body, "VolcanoInfoContent/VolcanoActivity"),
            nodes.prose(body, "VolcanoInfoContent/VolcanoPrevention"),
        )

    def concerns(self, telegram: Telegram[AshBody], areas: Areas) -> bool:
        """When the wind turns, a forecast ends an earlier one by not listing the town."""
        return True

    def still_needed(
        self, held: Sequence[Telegram[AshBody]], now: datetime
    ) -> Iterable[Telegram[AshBody]]:
        return (telegram for telegram in held if now - telegram.sent_at < _LONGEST)

    def write(self, situation: Situation[AshBody]) -> Section:
        items: list[DraftItem] = []
        sources = []
        for series in _series(situation.telegrams):
            for telegram, falls in _standing(series, situation):
                items += _items(telegram, falls, situation)
                sources += [telegram] if telegram.type is VFVO53 else series
        return Section(in_warning_style(items), sources)


def _towns_in(info: Node) -> Iterator[tuple[Place, str]]:
    for item in info.iterfind("Item"):
        for area in item.iterfind("Areas/Area"):
            town = nodes.place(area, AreaType.TOWN)
            name = _PREFECTURE.sub("", town.name)
            yield town._replace(name=name), nodes.required(item, "Kind/Name")


def _series(telegrams: Iterable[Telegram[AshBody]]) -> list[list[Telegram[AshBody]]]:
    """Those of each eruption, the newest eruption first, and then each volcano's scheduled ones."""
    found: dict[tuple[object, ...], list[Telegram[AshBody]]] = {}
    last_key: dict[tuple[object, ...], tuple[object, ...]] = {}
    for telegram in telegrams:
        if telegram.withdraws:
            continue
        volcano = telegram.events or telegram.body.volcano
        key: tuple[object, ...] = volcano, telegram.type is VFVO53 or telegram.target_at
        if telegram.corrects and key not in found:  # it corrects the time of the eruption
            key = last_key.get((volcano, telegram.type), key)
        found.setdefault(key, []).append(telegram)
        last_key[volcano, telegram.type] = key
    newest_first = list(reversed(found.values()))
    return sorted(newest_first, key=lambda series: series[0].type is VFVO53)


def _standing(
    series: Sequence[Telegram[AshBody]], situation: Situation[AshBody]
) -> Iterator[tuple[Telegram[AshBody], list[Fall]]]:
    """The detailed forecast replaces the quick one's ash. It need not repeat its stones."""
    last = series[-1]
    if falls := _own_falls(last, situation):
        yield last, falls
    quick = next((each for each in reversed(series) if each.type is VFVO54), last)
    stones = [fall for fall in _own_falls(quick, situation) if fall.kind == _STONES]
    if stones and all(fall.kind != _STONES for fall in last.body.falls):
        yield quick, stones


def _own_falls(telegram: Telegram[AshBody], situation: Situation[AshBody]) -> list[Fall]:
    if situation.withdrawal_of(telegram):
        return []
    towns = situation.own_places(telegram)
    falls = [fall for fall in telegram.body.falls if fall.town in towns]
    if not situation.programme:
        return falls
    if _has_expired(telegram, situation.now):
        return []
    if telegram.type is VFVO53:  # the periods of the others all begin at the eruption
        return [fall for fall in falls if not fall.end or fall.end > situation.now]
    return falls


def _end_of(telegram: Telegram[AshBody]) -> datetime | None:
    ends = (fall.end for fall in telegram.body.falls if fall.end)
    return telegram.expires_at or max(ends, default=None)


def _has_expired(telegram: Telegram[AshBody], now: datetime) -> bool:
    return now >= (_end_of(telegram) or telegram.issued_at + _LONGEST)


def _items(
    telegram: Telegram[AshBody], falls: Sequence[Fall], situation: Situation[AshBody]
) -> Iterator[DraftItem]:
    """Towns with the same forecast are named together."""
    calendar, is_scheduled = situation.calendar, telegram.type is VFVO53
    volcano = mentioned(telegram.body.volcano)
    alike: dict[tuple[Statement, ...], list[Place]] = defaultdict(list)
    for town in dict.fromkeys(fall.town for fall in falls):
        own = [fall for fall in falls if fall.town == town]
        word = _if_it_erupts if is_scheduled else _after_eruption
        alike[tuple(word(telegram, own, situation))].append(town)
    heading = say("ash_scheduled" if is_scheduled else "ash_heading", volcano)
    said = [heading]
    for statements, towns in alike.items():
        for some in in_handfuls(towns):
            whose = (volcano, *some) if is_scheduled else some
            said += (say(each.template, *whose, *each.fillings) for each in statements)
    if _has_expired(telegram, situation.now):
        said.append(say("expired"))
    said += calendar.source(telegram)
    importance = _SCHEDULED if is_scheduled else _DETAILS
    yield DraftItem("ash", tuple(said), importance, essential=not is_scheduled)
    if details := tuple(_details(telegram, {fall.kind for fall in falls}, situation)):
        yield DraftItem("ash", details, importance - 1, follows=heading)


def _if_it_erupts(
    telegram: Telegram[AshBody], falls: Sequence[Fall], situation: Situation[AshBody]
) -> Iterator[Statement]:
    """Each sentence has the condition in it, for a listener who hears only that one."""
    clock = situation.calendar.clock
    kinds_in: dict[tuple[datetime, ...], list[str]] = defaultdict(list)
    for kind in dict.fromkeys(fall.kind for fall in falls):
        for span in _spans(fall for fall in falls if fall.kind == kind) or [()]:
            kinds_in[span].append(kind)
    for span, kinds in kinds_in.items():
        times = (each for moment in span for each in clock(moment))
        yield say("ash_if", *times, *(("ash_fall", kind) for kind in kinds))


def _spans(falls: Iterable[Fall]) -> list[tuple[datetime, ...]]:
    """Periods that touch are said as one."""
    spans: list[tuple[datetime, ...]] = []
    for start, end in sorted((fall.start, fall.end) for fall in falls if fall.start and fall.end):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        else:
            spans.append((start, end))
    return spans


def _after_eruption(
    telegram: Telegram[AshBody], falls: Sequence[Fall], situation: Situation[AshBody]
) -> Iterator[Statement]:
    """As the agency's own summary does, it gives a town's heaviest amount, and when ash begins."""
    clock, end = situation.calendar.clock, _end_of(telegram)
    until = clock(end) if end else ()
    kinds = dict.fromkeys(fall.kind for fall in falls)
    if heaviest := next((kind for kind in _AMOUNTS if kind in kinds), None):
        yield say("ash_amount", *until, ("ash_fall", heaviest))
    if others := [("ash_fall", kind) for kind in kinds if kind not in _AMOUNTS]:
        yield say("ash_other", *until, *others)
    first = min((fall.end for fall in falls if fall.end and fall.kind in _AMOUNTS), default=None)
    if first and end and first < end and not (situation.programme and first <= situation.now):
        yield say("ash_begins", *clock(first))


def _details(
    telegram: Telegram[AshBody], kinds: Collection[str], situation: Situation[AshBody]
) -> Iterator[Statement]:
    """The agency's own sentences on the eruption, the stones and what to do, where they apply."""
    prose, body = situation.calendar.prose, telegram.body
    sentences: list[Statement] = []
    if telegram.type is not VFVO53:
        if list(kinds) != [_STONES]:
            activity = prose(re.sub(r"(?m)^\s*\d\.[^。\n]*$", "", body.activity), telegram)
            sentences += (each for each in activity[:1] if "降灰" not in each.text)
        headline = prose(re.sub(r"(?<=。)\s*また、", "", telegram.headline), telegram)
        sentences += (each for each in headline if "噴石" in each.text)
    sentences += (each for each in prose(body.advice, telegram) if "ください" in each.text)
    for sentence in sentences:
        about = _KIND_IN_PROSE.findall(sentence.text)
        if not about or any(kind.startswith(each) for each in about for kind in kinds):
            yield sentence


PRODUCT = Ash()

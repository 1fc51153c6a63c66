"""Weather warnings and advisories (VPWW55 to VPWW61), by hazard and town, and their snapshots."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from broadcastd.alerts.model import Alert
from broadcastd.alerts.policy import CONFIRMED_SECONDS
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place, offices, surroundings
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import KEPT_FOR, Areas, Section, Situation
from broadcastd.programmes.jma_xml.products import snapshot
from broadcastd.programmes.jma_xml.script.draft import UNDATED, Calendar
from broadcastd.programmes.jma_xml.warnings.notices import Notice, read_notices
from broadcastd.programmes.jma_xml.warnings.product import (
    LONGEST_STANDING,
    Histories,
    History,
    WarningProduct,
)
from broadcastd.programmes.jma_xml.warnings.section import WarningSection
from broadcastd.programmes.jma_xml.warnings.standing import Standing, highest_of_each
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.statements import Statement, quote, say

_NAME = re.compile(r"(?:レベル(\d))?(.*?)(特別警報|危険警報|警報|注意報)?")
_LEVELS = {"特別警報": 5, "危険警報": 4, "注意報": 2}
_SAME_HAZARD = {"強風": "暴風", "風雪": "暴風雪"}  # an advisory, and the warning that it becomes
_WIDER_AREAS = re.compile("府県予報区|一次細分|まとめた")  # these only add up their towns
_NOT_IN_SNAPSHOTS = re.compile("洪水|氾濫|津波|噴火|海上")  # a snapshot has no say on these

_FOR_PLACES = re.compile(r"(?P<places>[^。]+?)で[はも]、?(?P<rest>.+)")
_NAMES_A_WARNING = re.compile(
    r"(?:(?P<places>.+?)(?:に|の|では)、?)?(?:レベル\d)?\w*(?:警報|注意報)"
)
_ONLY_REPORTS = re.compile("(発表し|切り替え|解除し)(ています|ました|ます)。")
_STRENGTHS = {"最大級": 5, "厳重": 4, "警戒": 3, "注意": 2}  # the level that each word is for
# The advisories that share VPWW61 and its one headline, and the words by which it speaks of each.
_SPOKEN_OF = {
    "雷": "雷|急な強い雨|竜巻|突風|ひょう",
    "濃霧": "霧",
    "乾燥": "乾燥|火の",
    "低温": "低温|凍結",
    **{hazard: hazard for hazard in ("なだれ", "霜", "着氷", "着雪", "融雪")},
}


def _type(code: str, title: str) -> TelegramType:
    return TelegramType(
        code,
        rf"気象警報・注意報\(R06\)\({title}.*\)",
        feeds=("extra",),
        areas=(AreaType.TOWN, AreaType.REGION),
        called="気象警報・注意報",
        precedence=5,
        programmes=("forecast", "warnings"),
        leads="warnings",
        breaks_in=True,
        is_local=True,
        useful_for=timedelta(days=30),
    )


_HAZARDS = {
    _type("VPWW55", "大雨"): ("大雨",),
    _type("VPWW56", "土砂"): ("土砂災害",),
    _type("VPWW57", "高潮"): ("高潮",),
    _type("VPWW58", "暴風"): ("暴風",),
    _type("VPWW59", "波浪"): ("波浪",),
    _type("VPWW60", "大雪"): ("大雪",),
    _type("VPWW61", "その"): ("雷", "濃霧", "乾燥"),  # その他 would seem to cover river floods
}


def warning_level(name: str) -> int:
    """From 2 for an advisory to 5. A 警報 with no level, and a name of unknown form, count as 3."""
    level, _, grade = _name_parts(name)
    return int(level) if level else _LEVELS.get(grade, 3)


@lru_cache(maxsize=256)
def _name_parts(name: str) -> tuple[str, ...]:
    found = _NAME.fullmatch(name.replace("\n", ""))
    assert found  # every part of it is optional
    return found.groups(default="")


class Comment(NamedTuple):
    about: str  # レベル4土砂災害危険警報の補足情報
    text: str


@dataclass(frozen=True, eq=False)
class WarningBody:
    notices: Mapping[Place, tuple[Notice, ...]]
    comments: tuple[Comment, ...]
    taken_from: Telegram[Any] | None = None  # the snapshot, if this stands in for a lost telegram

    @property
    def places(self) -> list[Place]:
        return list(self.notices)

    @cached_property
    def codes(self) -> set[str]:
        return {place.code for place in self.notices}

    @cached_property
    def towns_by_name(self) -> dict[str, list[Place]]:
        """Each name by which the headline may speak of some of its towns."""
        found: dict[str, list[Place]] = {}
        for town in self.notices:
            *_, prefecture = around = surroundings(town)
            names = {prefix + each.name for each in around for prefix in ("", prefecture.name)}
            for name in names:
                found.setdefault(name, []).append(town)
        return found

    def highest_level(self, towns: list[Place]) -> int:
        in_force = (each for town in towns for each in self.notices[town] if each.in_force)
        return max((warning_level(each.name) for each in in_force), default=0)


@dataclass(frozen=True)
class WeatherStanding(Standing):
    notes: tuple[str, ...] = ()
    confirmed_by: Telegram[Any] | None = None  # the latest snapshot that agrees

    level_of = staticmethod(warning_level)

    def details(self, calendar: Calendar) -> tuple[Statement, ...]:
        notes = [("note", note) for note in dict.fromkeys(self.notes)]
        return (say("notes", *notes),) if notes else ()

    def advice(self, calendar: Calendar) -> tuple[Statement, ...]:
        telegram: Telegram[WarningBody] = self.telegram
        headline = calendar.prose(re.sub("【.*?】", "", telegram.headline), telegram)
        sentences = list(_advice_by_towns(headline, telegram.body))
        own = [(towns, sentence) for towns, sentence in sentences if self.place in towns]
        # If it names only where the gravest warning stands, its plain advice is for all.
        plain = [(towns, sentence) for towns, sentence in sentences if quote(sentence) in headline]
        advice = [
            quote(worded)
            for towns, sentence in own or plain
            if (worded := _for_level(sentence, self.level, telegram.body.highest_level(towns)))
        ]
        for about, text in telegram.body.comments:
            if self.name in about or not re.search("警報|注意報", about):
                advice += calendar.prose(text, telegram)
        return tuple(dict.fromkeys(advice))

    def advice_in_break_in(self) -> tuple[Statement, ...]:
        return tuple(each for each in self.advice(UNDATED) if not self._is_for_others(each.text))

    def _is_for_others(self, sentence: str) -> bool:
        hazards = [hazard for hazard, words in _SPOKEN_OF.items() if re.search(words, sentence)]
        return self.hazard in _SPOKEN_OF and bool(hazards) and self.hazard not in hazards


def _advice_by_towns(
    headline: tuple[Statement, ...], body: WarningBody
) -> Iterator[tuple[list[Place], str]]:
    """A sentence is for the places that it names, or else for those of the sentence before it."""
    towns = body.places
    for sentence in (each.text for each in headline):
        if _ONLY_REPORTS.search(sentence):
            found = _NAMES_A_WARNING.match(sentence)
            towns = (found and _towns_in(found["places"] or "", body)) or body.places
        elif (found := _FOR_PLACES.fullmatch(sentence)) and not _FOR_PLACES.match(found["rest"]):
            named = _towns_in(found["places"], body)
            towns = named or body.places
            yield towns, found["rest"] if named else sentence
        else:
            yield body.places if found else towns, sentence


def _towns_in(names: str, body: WarningBody) -> list[Place]:
    """None at all unless every name is known, so that no town loses its advice to a new name."""
    known = [
        body.towns_by_name.get(name) for name in re.split("、|と(?=[一-龠])|および|及び", names)
    ]
    return [town for towns in known for town in towns or ()] if all(known) else []


def _for_level(sentence: str, level: int, highest: int) -> str | None:
    """A headline speaks of the highest level. A lower warning gets it without the emphasis."""
    needs = next((needed for word, needed in _STRENGTHS.items() if word in sentence), highest)
    if level >= min(needs, highest):
        return sentence
    plain = re.sub("最大級の|厳重[にな]", "", sentence)
    return plain if level >= _STRENGTHS["警戒"] and plain != sentence else None


class WeatherWarnings(WarningProduct[Any]):
    types = (*_HAZARDS, snapshot.TYPE)
    section = "warning"
    hazards = msg("weather warnings")

    def read_body(
        self, type: TelegramType, body: Node, problems: list[str]
    ) -> WarningBody | snapshot.SnapshotBody:
        if type is snapshot.TYPE:
            return snapshot.read_body(body)
        warnings = body.iterfind("Warning")
        by_town = (each for each in warnings if not _WIDER_AREAS.search(each.get("type", "")))
        comments = (
            Comment(nodes.plain(each.get("type", "")), nodes.text(each))
            for each in body.iterfind("Comment/Text")
        )
        return WarningBody(read_notices(by_town, AreaType.TOWN), tuple(comments))

    def standings(
        self, telegram: Telegram[WarningBody], situation: Situation[WarningBody]
    ) -> Iterator[Standing]:
        for place in situation.own_places(telegram):
            yield from highest_of_each(
                WeatherStanding(place, _hazard(notice.name), telegram, *notice.change, notice.notes)
                for notice in telegram.body.notices[place]
                if notice.names_a_hazard
            )

    def ends_by_omission(self, telegram: Telegram[WarningBody], standing: Standing) -> bool:
        """Also when the agency begins or ceases to warn the town in parts."""
        if telegram.type is not standing.telegram.type:
            return False
        code, listed = standing.place.code, telegram.body.codes
        whole = f"{code[:5]}00"
        is_divided = code == whole and any(each.startswith(code[:5]) for each in listed)
        return code in listed or whole in listed or is_divided

    def states(self, situation: Situation[Any]) -> list[History]:
        """A snapshot takes its turn after the telegrams that it knows of, and before the rest."""
        histories: Histories = {}
        latest: dict[tuple[TelegramType, str], Telegram[Any]] = {}  # by type and town
        for telegram in sorted(situation.telegrams, key=_turn):
            if telegram.type is not snapshot.TYPE:
                self.follow(histories, [telegram], situation)
                latest |= {
                    (telegram.type, p.code): telegram for p in situation.own_places(telegram)
                }
            elif not telegram.withdraws:
                for place in situation.own_places(telegram):
                    _reconcile(histories, latest, telegram, place)
        return list(histories.values())

    def alert(
        self, state: History, situation: Situation[Any], thresholds: Thresholds
    ) -> Alert | None:
        alert, confirming = (
            super().alert(state, situation, thresholds),
            _relied_on(state, situation),
        )
        if alert and confirming and state[-1].level >= self.threshold(thresholds):
            return replace(alert, version=snapshot.known_until(confirming).timestamp())  # rule 1
        return alert

    def write(self, situation: Situation[Any]) -> Section:
        histories = self.states(situation)
        relied = {h[-1].telegram: each for h in histories if (each := _relied_on(h, situation))}
        confirmed_at = {telegram: snapshot.known_until(by) for telegram, by in relied.items()}
        situation = replace(situation, confirmed_at=confirmed_at)
        section = WarningSection(self.section, situation, histories, _HAZARDS).written()
        return section._replace(sources={*map(_origin, section.sources), *relied.values()})

    def still_needed(self, held: Sequence[Telegram[Any]], now: datetime) -> Iterable[Telegram[Any]]:
        """Of the snapshots, the newest and those that made a difference."""
        snapshots = [t for t in held if t.type is snapshot.TYPE and not (t.drill or t.withdraws)]
        needed = set(super().still_needed([t for t in held if t.type is not snapshot.TYPE], now))
        useful = set(snapshots[-1:])
        if snapshots[1:]:
            real = [each for each in held if each in needed and not each.drill]
            try:
                useful |= self._made_a_difference(snapshots, real, now)
            except Exception:  # rule 10: this product's alerts meet the fault too, and report it
                useful = set(snapshots)
        return needed | {t for t in snapshots if t in useful and now - t.sent_at < LONGEST_STANDING}

    def _made_a_difference(
        self, snapshots: Sequence[Telegram[Any]], others: Sequence[Telegram[Any]], now: datetime
    ) -> set[Telegram[Any]]:
        areas = Areas(tuple(dict.fromkeys(place for each in snapshots for place in each.places)))
        found: set[Telegram[Any]] = set()
        for history in self.states(Situation((*others, *snapshots), areas, now, UNDATED)):
            recent = (each for each in history if now - each.telegram.sent_at < KEPT_FOR)
            found.update(_origin(each.telegram) for each in (*recent, *history[-2:]))
            found.update(filter(None, [_confirming(history)]))
        return found


def _turn(telegram: Telegram[Any]) -> tuple[datetime, bool]:
    if telegram.type is snapshot.TYPE:
        return snapshot.known_until(telegram), False
    return telegram.sent_at, True


def _reconcile(
    histories: Histories,
    latest: Mapping[tuple[TelegramType, str], Telegram[Any]],
    taken: Telegram[snapshot.SnapshotBody],
    place: Place,
) -> None:
    """Confirm, add, change or end each warning of one town, as the snapshot has it."""
    listed: dict[str, snapshot.Listed] = {}
    for each in sorted(taken.body.listed[place], key=lambda each: _level_in(each.notice)):
        listed[_hazard(each.notice.name)] = each
    known = [key[2] for key in histories if key[:2] == place[:2]]
    for hazard in dict.fromkeys((*listed, *known)):
        notice, issued_at = listed.get(hazard) or (Notice(""), None)
        history, name = histories.get((*place[:2], hazard), []), notice.change[0]
        last = history[-1] if history else None
        if _NOT_IN_SNAPSHOTS.search(hazard) or not (name or (last and last.name)):
            continue
        if isinstance(last, WeatherStanding) and last.name == name:
            history[-1] = replace(last, confirmed_by=taken)
            continue
        type = last.telegram.type if last else _type_for(hazard)
        ours = (last and last.telegram, latest.get((type, place.code)))
        if issued_at and any(each and _is_later(each, issued_at) for each in ours):
            continue  # the snapshot's own date for it shows that it is behind
        telegram = _in_place_of_lost(taken, type, place, issued_at, last)
        previous, notes = last.name if last else "", notice.notes if name else ()
        standing = WeatherStanding(place, hazard, telegram, name, previous, notes, taken)
        histories[*place[:2], hazard] = [*history, standing]


def _is_later(telegram: Telegram[Any], issued_at: datetime) -> bool:
    """A withdrawal can bear the time of what it withdraws."""
    if telegram.body.taken_from:
        return False
    return telegram.issued_at >= issued_at if telegram.withdraws else telegram.issued_at > issued_at


def _in_place_of_lost(
    taken: Telegram[Any],
    type: TelegramType,
    place: Place,
    issued_at: datetime | None,
    last: Standing | None,
) -> Telegram[WarningBody]:
    """It is dated as early as it can be, so that the lost one, or any later, still outranks it."""
    sent_at = min(issued_at or taken.sent_at, snapshot.known_until(taken))
    if last:
        sent_at = max(sent_at, last.telegram.sent_at + timedelta(milliseconds=1))
    return replace(
        taken,
        type=type,
        sent_at=sent_at,
        issued_at=min(issued_at or taken.issued_at, taken.sent_at),
        action="発表",
        office=next(iter(offices(place)), taken.office),  # which may withdraw it
        headline="",
        body=WarningBody({place: ()}, (), taken),
    )


def _origin(telegram: Telegram[WarningBody]) -> Telegram[Any]:
    return telegram.body.taken_from or telegram


def _confirming(history: History) -> Telegram[Any] | None:
    last = history[-1]
    return last.confirmed_by if isinstance(last, WeatherStanding) and last.name else None


def _relied_on(history: History, situation: Situation[Any]) -> Telegram[Any] | None:
    """The snapshot that confirms a warning which is too old to stand by itself."""
    age = situation.now - history[-1].telegram.sent_at
    return _confirming(history) if age.total_seconds() > CONFIRMED_SECONDS else None


def _level_in(notice: Notice) -> int:
    return warning_level(notice.name) if notice.in_force else 0


def _type_for(hazard: str) -> TelegramType:
    *named, others = _HAZARDS
    return next((type for type in named if hazard.startswith(_HAZARDS[type])), others)


def _hazard(name: str) -> str:
    hazard = _name_parts(name)[1]
    return _SAME_HAZARD.get(hazard, hazard)


PRODUCT = WeatherWarnings()

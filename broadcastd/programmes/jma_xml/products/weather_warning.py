"""Weather warnings and advisories (VPWW55 to VPWW61), by hazard and town."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place, surroundings
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Section, Situation
from broadcastd.programmes.jma_xml.script.draft import UNDATED, Calendar
from broadcastd.programmes.jma_xml.warnings.notices import Notice, read_notices
from broadcastd.programmes.jma_xml.warnings.product import WarningProduct
from broadcastd.programmes.jma_xml.warnings.section import WarningSection
from broadcastd.programmes.jma_xml.warnings.standing import Standing, highest_of_each
from broadcastd.script.statements import Statement, quote, say

_NAME = re.compile(r"(?:レベル(\d))?(.*?)(特別警報|危険警報|警報|注意報)?")
_LEVELS = {"特別警報": 5, "危険警報": 4, "注意報": 2}
_SAME_HAZARD = {"強風": "暴風", "風雪": "暴風雪"}  # an advisory, and the warning that it becomes
_WIDER_AREAS = re.compile("府県予報区|一次細分|まとめた")  # these only add up their towns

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


class WeatherWarnings(WarningProduct[WarningBody]):
    types = tuple(_HAZARDS)
    section = "warning"
    hazards = msg("weather warnings")

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> WarningBody:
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

    def write(self, situation: Situation[WarningBody]) -> Section:
        return WarningSection(self.section, situation, self.states(situation), _HAZARDS).written()


def _hazard(name: str) -> str:
    hazard = _name_parts(name)[1]
    return _SAME_HAZARD.get(hazard, hazard)


PRODUCT = WeatherWarnings()

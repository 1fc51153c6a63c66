"""What a telegram says. Names are kept as the agency writes them, so that a new one is spoken."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from broadcastd.programmes.jma_xml.areas import AreaType, Place, seas_in

JST = timezone(timedelta(hours=9), "JST")
INTENSITIES = ("1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")

_ACTIONS = ("発表", "訂正", "取消")  # of telegrams sent in one second, the later here wins
_WARNING_NAME = re.compile(r"(?:レベル(\d))?(.*?)(特別警報|危険警報|警報|注意報)?")
_LEVELS = {"特別警報": 5, "危険警報": 4, "注意報": 2}
_SAME_HAZARD = {"強風": "暴風", "風雪": "暴風雪"}  # an advisory, and the warning that it becomes
# At sea everything is a 警報, fog too. Only these two are for winds that are warned of on land.
_MARINE_STORMS = ("海上暴風警報", "海上台風警報")


class Subject(StrEnum):
    FORECAST = "forecast"
    OVERVIEW = "overview"
    MARINE_FORECAST = "marine"
    MARINE_WARNING = "marine_warning"
    WARNING = "warning"
    EARTHQUAKE = "earthquake"
    TSUNAMI = "tsunami"


class Notice(NamedTuple):
    """One warning or advisory for one town or sea."""

    name: str  # レベル3大雨警報
    status: str = ""  # 発表, 継続, 解除, 警報から注意報 and so on
    previous: str = ""  # the name that it had in the telegram before
    notes: tuple[str, ...] = ()  # what else to beware of: うねり, 突風
    details: tuple[str, ...] = ()  # the sentences of a marine warning

    @property
    def in_force(self) -> bool:
        return not re.search("解除|なし", self.status + self.name)

    @property
    def hazard(self) -> str:
        """What stays the same when the warning is raised or lowered."""
        if self.name.startswith("海上") and "風" in self.name:
            return "海上風"
        hazard = _name_parts(self.name)[1]
        return _SAME_HAZARD.get(hazard, hazard)


class Prediction(NamedTuple):
    """One quantity, for one area or point and one period."""

    place: Place | None
    point: str  # the name of a temperature point, where there is no place
    quantity: str  # 天気, 風, 波, 降水確率, 朝の最低気温 and so on
    start: datetime
    end: datetime
    period: str  # the agency's name for it: 今夜
    text: str


class Earthquake(NamedTuple):
    occurred_at: datetime | None
    epicentre: str
    depth_km: int | None  # 0 is ごく浅い
    magnitude: str  # 4.5, 不明 or 8を超える巨大地震


class Shaking(NamedTuple):
    place: Place
    intensity: str  # one of INTENSITIES; empty if none came in
    unreported: bool  # a station that has not reported is thought to have had 5- or more

    @property
    def grade(self) -> int:
        """The place of its intensity in INTENSITIES, or -1."""
        known = [self.intensity, *["5-"] * self.unreported]
        return max((INTENSITIES.index(each) for each in known if each in INTENSITIES), default=-1)


class TsunamiForecast(NamedTuple):
    place: Place
    name: str  # 大津波警報, 津波注意報解除, 津波予報(若干の海面変動)
    previous: str
    arrival_at: datetime | None
    arrival: str  # 第1波の到達を確認
    height: str  # 3m, 10m超, 巨大


@dataclass(frozen=True, eq=False)
class Telegram:
    """A part that its subject does not have is empty. All times are in JST."""

    type: str  # VPWW55
    subject: Subject
    title: str
    sent_at: datetime  # Control/DateTime, to the second: telegrams are ordered by it
    issued_at: datetime  # ReportDateTime, the time that is spoken
    target_at: datetime | None  # in 震度速報, when the shaking was detected
    expires_at: datetime | None
    status: str  # 通常, 訓練 or 試験
    action: str  # 発表, 訂正 or 取消
    events: tuple[str, ...]
    office: str
    issuer: str
    headline: str
    notices: Mapping[Place, tuple[Notice, ...]]
    forecasts: tuple[Prediction, ...]
    earthquakes: tuple[Earthquake, ...]
    shaking: tuple[Shaking, ...]
    tsunamis: tuple[TsunamiForecast, ...]
    prose: Mapping[str, str]
    target: Place | None  # of an overview
    problems: tuple[str, ...]

    @property
    def drill(self) -> bool:
        return self.status != "通常"

    @property
    def withdraws(self) -> bool:
        return self.action == "取消"

    @cached_property
    def places(self) -> list[Place]:
        rows: Iterable[Prediction | Shaking | TsunamiForecast]
        rows = (*self.forecasts, *self.shaking, *self.tsunamis)
        listed = (self.target, *self.notices, *(row.place for row in rows))
        return [place for place in dict.fromkeys(listed) if place]

    @cached_property
    def order(self) -> tuple[object, ...]:
        """By its own time. The rest only makes the order of a tie the same every time."""
        action = _ACTIONS.index(self.action) if self.action in _ACTIONS else 0
        content = hashlib.sha256(repr(self).encode()).digest()
        return self.sent_at, action, self.issued_at, content

    def notices_for(self, place: Place) -> list[Notice]:
        if place.type is not AreaType.SEA:
            return list(self.notices.get(place, ()))
        listed = self.notices.items()
        return [notice for each, notices in listed if place in seas_in(each) for notice in notices]


def warning_level(name: str) -> int:
    """From 2 for an advisory to 5. A 警報 with no level, and a name of unknown form, count as 3."""
    if name.startswith("海上"):
        return 3 if name in _MARINE_STORMS else 2
    level, _, grade = _name_parts(name)
    return int(level) if level else _LEVELS.get(grade, 3)


def tsunami_level(name: str) -> int:
    """0 for none, 1 for a forecast, 2 for an advisory, 3 for a warning, 4 for a major warning."""
    if not name or re.search("解除|なし", name):
        return 0
    levels = {"予報": 1, "注意報": 2, "大津波": 4}
    return next((level for word, level in levels.items() if word in name), 3)


@lru_cache(maxsize=256)
def _name_parts(name: str) -> tuple[str, ...]:
    found = _WARNING_NAME.fullmatch(name.replace("\n", ""))
    assert found  # every part of it is optional
    return found.groups(default="")

"""Marine warnings (VPCU51) and forecasts (VPCY51), by sea. Both list the warnings in force."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml.areas import AreaType, Place, seas_in
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.predictions import Prediction, Predicts, read_predictions
from broadcastd.programmes.jma_xml.product import Areas, Section, Situation
from broadcastd.programmes.jma_xml.script.clauses import clauses
from broadcastd.programmes.jma_xml.script.days import at_sea
from broadcastd.programmes.jma_xml.script.draft import Calendar, DraftItem
from broadcastd.programmes.jma_xml.script.endings import Mood
from broadcastd.programmes.jma_xml.script.outlook import (
    OVERVIEW,
    last_moment_of,
    outlooks_in,
    with_sources,
)
from broadcastd.programmes.jma_xml.script.synopsis import synopsis_in_prose
from broadcastd.programmes.jma_xml.script.telegraphic import words_of
from broadcastd.programmes.jma_xml.warnings.notices import Notice, read_notices
from broadcastd.programmes.jma_xml.warnings.product import WarningProduct
from broadcastd.programmes.jma_xml.warnings.section import WarningSection
from broadcastd.programmes.jma_xml.warnings.standing import Standing, highest_of_each
from broadcastd.script.statements import Statement, say

# Which of its two feeds carries each type is unconfirmed.
VPCU51 = TelegramType(
    "VPCU51",
    r"地方海上警報\(H28\)",
    feeds=("other", "extra"),
    areas=(AreaType.SEA,),
    called="海上の警報",
    precedence=6,
    programmes=("marine", "warnings"),
    breaks_in=True,
)
VPCY51 = TelegramType(
    "VPCY51",
    r"地方海上予報\(H28\)",
    feeds=("other", "regular"),
    areas=(AreaType.SEA,),
    called="海上の予報",
    precedence=4,
    programmes=("marine",),
    leads="marine",
)

_UNDATED = timedelta(hours=24)  # how long a warning with no time limit is taken to stand
# At sea everything is a 警報, fog too. Only these two are for winds that are warned of on land.
_STORMS = ("海上暴風警報", "海上台風警報")


@dataclass(frozen=True, eq=False)
class MarineBody:
    notices: Mapping[Place, tuple[Notice, ...]]
    predictions: tuple[Prediction, ...]

    @property
    def places(self) -> list[Place]:
        return [*self.notices, *(row.place for row in self.predictions if row.place)]

    def notices_for(self, sea: Place) -> Iterator[Notice]:
        return (
            n for each, notices in self.notices.items() if sea in seas_in(each) for n in notices
        )

    def is_from_the_office_of(self, sea: Place) -> bool:
        """An office's seas share their first two digits."""
        return any(each.code[:2] == sea.code[:2] for each in self.places)


@dataclass(frozen=True)
class MarineStanding(Standing):
    notice: Notice | None = None
    knots: bool = False

    @staticmethod
    def level_of(name: str) -> int:
        return 3 if name in _STORMS or not name.startswith("海上") else 2

    def has_expired(self, now: datetime) -> bool:
        return now >= (self.telegram.expires_at or self.telegram.issued_at + _UNDATED)

    def details(self, calendar: Calendar) -> tuple[Statement, ...]:
        """The sentence before them has named the sea."""
        return self._details(is_named=True)

    def details_in_break_in(self, calendar: Calendar) -> tuple[Statement, ...]:
        return self._details(is_named=False)

    def _details(self, *, is_named: bool) -> tuple[Statement, ...]:
        notice, said = self.notice or Notice(""), []
        for sentence in notice.details:
            words = words_of(sentence, knots=self.knots)
            areas = [word.removesuffix("では") for word in words if word.endswith("では")]
            is_whole_sea = len(areas) == 1 and self.place.name.startswith(areas[0])
            if is_named and is_whole_sea and words[0].endswith("では"):
                del words[0]
            said.append(say("sea_detail", *clauses(words, self.place, Mood.PRESENT)))
        if notice.notes:
            said.append(say("notes", *(("note", note) for note in dict.fromkeys(notice.notes))))
        return tuple(said)


class Marine(WarningProduct[MarineBody]):
    types = (VPCU51, VPCY51)
    section = "marine_warning"
    hazards = msg("marine warnings")

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> MarineBody:
        notices = read_notices(body.iterfind("Warning"), AreaType.SEA)
        return MarineBody(notices, tuple(read_predictions(body, AreaType.SEA)))

    def concerns(self, telegram: Telegram[MarineBody], areas: Areas) -> bool:
        """It can lift a warning by not listing its sea."""
        seas = (area for area in areas.named if area.type is AreaType.SEA)
        return not telegram.places or any(map(telegram.body.is_from_the_office_of, seas))

    def standings(
        self, telegram: Telegram[MarineBody], situation: Situation[MarineBody]
    ) -> Iterator[Standing]:
        for sea in situation.own_places(telegram):
            yield from highest_of_each(
                MarineStanding(
                    sea, _hazard(notice.name), telegram, *notice.change, notice, situation.knots
                )
                for notice in telegram.body.notices_for(sea)
                if notice.names_a_hazard
            )

    def ends_by_omission(self, telegram: Telegram[MarineBody], standing: Standing) -> bool:
        """Both types list all the warnings of their office."""
        if telegram.type is VPCU51 and not telegram.places:
            return telegram.office == standing.telegram.office
        lists_warnings = telegram.type is VPCU51 or bool(telegram.body.notices)
        return lists_warnings and telegram.body.is_from_the_office_of(standing.place)

    def only_recalls(self, standing: Standing, last: Standing) -> bool:
        """A forecast lists the warnings in force without their details or time limit."""
        telegram = standing.telegram
        is_reminder = telegram.type is VPCY51 and last.telegram.type is VPCU51
        return is_reminder and standing.name == last.name and not last.has_expired(telegram.sent_at)

    def write(self, situation: Situation[MarineBody]) -> Section:
        outlooks = outlooks_in(situation, VPCY51)
        forecasts = list(dict.fromkeys(outlook.telegram for outlook in outlooks))
        warnings = WarningSection(
            self.section, situation, self.states(situation), {VPCU51: ("海上",)}, credited=forecasts
        )
        section = warnings.written()
        items = [*section.items, *with_sources(outlooks, at_sea)]
        for telegram in forecasts or filter(None, [warnings.last]):
            items += _synopses(telegram, situation.calendar, situation.knots)
        return section._replace(
            items=items,
            sources=[*section.sources, *forecasts],
            forecasts_until=last_moment_of(outlooks),
        )


def _hazard(name: str) -> str:
    return "海上風" if name.startswith("海上") and "風" in name else name.removesuffix("警報")


def _synopses(telegram: Telegram[Predicts], calendar: Calendar, knots: bool) -> Iterator[DraftItem]:
    """The lows and fronts behind a forecast or warning."""
    rows = [row for row in telegram.body.predictions if row.quantity == "概況"]
    statements: list[Statement] = []
    for row in rows:
        statements += calendar.prose(synopsis_in_prose(row.text, knots=knots), telegram)
    if statements:
        said = say("synopsis", *calendar.clock(rows[0].start)), *statements
        part = "overview" if telegram.type is VPCY51 else ""  # a warning is in no parts
        yield DraftItem("overview", said, OVERVIEW, optional=True, part=part)


PRODUCT = Marine()

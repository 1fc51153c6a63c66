"""The lines of the records, checked as they are read. One that does not fit is counted."""

from datetime import UTC, datetime, time
from pathlib import Path
from typing import Annotated, Literal, Required, TypeVar
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, TypeAdapter, ValidationError
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from broadcastd.config.slots import SlotSettings
from broadcastd.config.times import DayOfMonth
from broadcastd.daemon.records.plan_log import Duty

_LIMITS = Field(gt=datetime(1969, 1, 1, tzinfo=UTC), lt=datetime(9000, 1, 1, tzinfo=UTC))
Local = Annotated[AwareDatetime, _LIMITS]


class _AsSeconds:
    @staticmethod
    def __get_pydantic_core_schema__(*_: object) -> object:
        return TypeAdapter(Annotated[Local, AfterValidator(datetime.timestamp)]).core_schema


Time = Annotated[float, _AsSeconds]  # written in ISO 8601


class AlertFacts(TypedDict, total=False):
    id: str | None
    kind: str
    area: str | None
    issued_at: Time
    repeat: bool
    lifted: bool
    notice: str | None


class Line(AlertFacts, total=False):
    """Of an as-run log, with the keys that the report uses."""

    at: Required[Time]
    event: Required[str]
    version: Literal[1]
    starts_at: Local
    ends_at: Time
    programme: str
    bulletin: str | None
    practice: bool
    rejoined: bool
    outcome: str
    end: Time
    index: int | None
    text: str | None
    part: str
    cut: bool
    unsent: bool
    last: bool
    alerts: list[AlertFacts]
    credit: str
    file: str | None
    why: str | None
    seconds: Annotated[float, Field(allow_inf_nan=False)]
    command: str


_NoticeTimes = TypedDict("_NoticeTimes", {"from": Time | None, "until": Time | None}, total=False)


class NoticeLine(_NoticeTimes, total=False):
    at: Required[Time]
    action: Required[str]
    version: Literal[1]
    practice: bool
    id: str
    text: str | None
    level: Literal[3, 4, 5] | None
    issuer: str | None
    drill: bool | None
    lifts: bool
    every_minutes: float | None
    replaces: str | None
    file: str | None


class Rule(BaseModel):
    rule: SlotSettings
    credits: dict[str, str]  # the text or the file, by its role


class Plan(BaseModel):
    timezone: ZoneInfo
    member: str | None
    test_day: DayOfMonth | None
    test_time: time
    slots: list[Rule]


class PlanLine(TypedDict, total=False):
    at: Required[Time]
    event: Required[str]
    version: Required[Literal[1]]
    duty: Required[Duty]
    plan: Plan
    cancelled: dict[str, tuple[Time, Time]]
    moved: dict[str, tuple[Time, Time]]


AS_RUN, NOTICES, PLANS = TypeAdapter(Line), TypeAdapter(NoticeLine), TypeAdapter(PlanLine)

T = TypeVar("T")


def read_lines(path: Path, shape: TypeAdapter[T]) -> tuple[list[T], int]:
    """The lines that fit, and the number of those that do not."""
    lines, damaged, validate = [], 0, shape.validator.validate_json
    for raw in path.read_bytes().splitlines():
        try:
            lines.append(validate(raw))
        except ValidationError:
            damaged += bool(raw.strip())
    return lines, damaged

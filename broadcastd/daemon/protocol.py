"""What a client may ask, and how it is refused."""

import re
import unicodedata
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Base64Bytes, Field, ValidationError

from broadcastd.config.settings import Duration
from broadcastd.config.times import Date
from broadcastd.config.values import Number, Section, explain, time_of_day
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

Json = dict[str, Any]


class Refusal(BroadcastError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code

    def reply(self) -> Json:
        return {"ok": False, "error": {"code": self.code, "message": str(self)}}


class Request(Section):
    command: str


class Play(Request):
    duration: Duration | None = None


class Timed(Request):
    time: Annotated[str, Field(max_length=64)] | Number


class Load(Request):
    base64: Base64Bytes  # the file as it was saved, in whatever encoding


class Reload(Request):
    keep_voice: bool | None = None  # its files are unchanged, so the worker need not start again


class Announce(Request):
    text: str
    key: Annotated[str, Field(min_length=16, max_length=64)] | None = None  # longer than any id


class Dismiss(Request):
    id: Annotated[str, Field(max_length=64)] | None = None


class Undismiss(Request):
    id: Annotated[str, Field(max_length=64)]


Via = Literal["ctl", "console", "page"]


class SendNotice(Request):
    text: str
    level: Literal[3, 4, 5] | None = None
    start: Annotated[str, Field(max_length=64)] | Number | None = Field(default=None, alias="from")
    until: Annotated[str, Field(max_length=64)] | Number | None = None
    every_minutes: Annotated[Number, Field(gt=0, le=24 * 60)] | None = None
    issuer: Annotated[str, Field(max_length=200)] | None = None
    drill: Annotated[bool, Field(strict=True)] | None = None
    replaces: Annotated[str, Field(max_length=64)] | None = None
    key: Annotated[str, Field(min_length=1, max_length=128)] | None = None
    via: Via = "ctl"


class CheckNotice(SendNotice):
    text: str = ""
    base64: Base64Bytes | None = None  # a file for the folder, in place of the other fields


class EndNotice(Request):
    id: Annotated[str, Field(max_length=64)]
    via: Via = "ctl"


class OfDay(Request):
    day: Date | None = None


class OfSlot(Request):
    slot: str = Field(pattern=r"^[0-9]{8}-[0-9]{6}[a-z0-9-]{0,20}$")


R = TypeVar("R", bound=Request)


def parse_request(request: Json, shape: type[R]) -> R:
    try:
        return shape.model_validate(request)
    except ValidationError as error:
        raise Refusal(
            "bad_request", msg("In this request, {cause}", cause=explain(error, shape))
        ) from error


def parse_time(written: str | float, base: float, zone: ZoneInfo) -> float:
    """A time as an operator writes it. Seconds count from `base`; a time of day is the nearest."""
    text = f"{written:+f}" if isinstance(written, float) else written
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    try:
        if re.fullmatch(r"[+-][0-9]{1,7}(\.[0-9]*)?", text):
            return base + float(text)
        if re.fullmatch(r"[0-9:]{4,8}", text):
            today = datetime.combine(datetime.fromtimestamp(base, zone), time_of_day(text), zone)
            days = (today + timedelta(days=days) for days in (-1, 0, 1))
            near = (day.replace(fold=fold).timestamp() for day in days for fold in (0, 1))
            return min(near, key=lambda each: abs(each - base))
        if re.search(r"[T ][0-9]", text):
            given = datetime.fromisoformat(text)
            return given.replace(tzinfo=given.tzinfo or zone).timestamp()
    except (ValueError, OverflowError):
        pass
    raise Refusal(
        "bad_time",
        msg(
            "{text!r} is not a time. Write 16:20:00, 2026-09-21T16:20:00+09:00, +30 or -30.",
            text=text[:64],
        ),
    )

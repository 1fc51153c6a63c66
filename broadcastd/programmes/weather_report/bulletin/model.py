"""What a bulletin says, as typed values. None stands for a value that was not given."""

from datetime import datetime, timedelta, timezone
from enum import StrEnum
from typing import Any

from pydantic import AwareDatetime, BaseModel, ConfigDict

from broadcastd.messages import Text, msg

JST = timezone(timedelta(hours=9), "JST")


class Quantity(StrEnum):
    """The values of a row, any of which can be unreadable alone."""

    POSITION = "position"
    WIND = "wind"
    WEATHER = "weather"
    PRESSURE = "pressure"
    TEMPERATURE = "temperature"


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Observation(_Frozen):
    """What places and ships both report."""

    wind_direction: str | None = None  # one of the sixteen points, such as 北北東
    wind_force: int | None = None
    calm: bool = False
    weather: str | None = None
    pressure_hpa: int | None = None  # in full, even where the bulletin gives two digits
    unreadable: tuple[Quantity, ...] = ()  # written, but garbled or impossible


class Station(Observation):
    name: str
    reported: bool = True  # false for 入電なし, and for a row that could not be read at all
    temperature_c: int | None = None
    wind_speed_ms: int | None = None  # in place of a force, as 富士山 once reported its wind
    substitute: str | None = None  # the place that the values really come from


class Ship(Observation):
    area: str | None
    latitude: int | None = None  # south is negative
    longitude: int | None = None  # west is negative


class Problem(_Frozen):
    """Something written that is not spoken as written."""

    line: int | None
    message: Text

    def __str__(self) -> str:
        return (
            msg("line {line}: {message}", line=self.line, message=self.message)
            if self.line
            else self.message
        )


class Bulletin(_Frozen):
    observed_at: AwareDatetime
    stations: tuple[Station, ...]
    ships: tuple[Ship, ...]
    items: tuple[tuple[str, ...], ...]  # fishery weather: the sentences of each typhoon, low, ...
    problems: tuple[Problem, ...] = ()
    practice: bool = False
    corrected: bool = False  # a title or a row is marked 訂正
    text: str = ""  # as it was received; parsing it again gives this bulletin

    @property
    def fishery(self) -> tuple[str, ...]:
        return tuple(sentence for item in self.items for sentence in item)

    def age(self, now: datetime) -> timedelta:
        return now - self.observed_at

    def as_json(self) -> dict[str, Any]:
        """The bulletin's part of `read --json`."""
        return {
            "observed_at": self.observed_at.isoformat(),
            "practice": self.practice,
            "corrected": self.corrected,
            "stations": [_row(station, "name", "reported") for station in self.stations],
            "ships": [_row(ship, "area", "latitude", "longitude") for ship in self.ships],
            "fishery": list(self.fishery),
            "problems": [problem.model_dump() for problem in self.problems],
        }


def _row(row: Observation, *leading: str) -> dict[str, Any]:
    """A row with its name first, and the rare keys only where they apply."""
    absent = {key for key in ("substitute", "unreadable") if not getattr(row, key, None)}
    absent |= {"wind_speed_ms"} if getattr(row, "wind_speed_ms", None) is None else set()
    return dict.fromkeys(leading) | row.model_dump(mode="json", exclude=absent)

"""The values of a row. One that is garbled or impossible is noted, and costs only itself."""

import re
from dataclasses import dataclass, field
from typing import Any

from broadcastd.programmes.weather_report.bulletin import limits
from broadcastd.programmes.weather_report.bulletin.model import Problem, Quantity
from broadcastd.programmes.weather_report.bulletin.passage import Gap, Passage
from broadcastd.programmes.weather_report.bulletin.vocabulary import (
    DIRECTIONS,
    WEATHER,
    WEATHER_SPELLINGS,
)

NAME = r"[ァ-ヶー・一-龥々]"
WIND = r"(?P<wind>風弱く|風向・?風力不明|(?P<direction>\D{0,8}?)風力(?P<force>-?\d{1,3}|不明))"
MAX_ROW_CHARACTERS = 120


def with_plain_units(rows: Passage) -> Passage:
    rows = rows.sub("ヘクトパスカル", "hPa").sub("°C?", "度").sub("氷点下|マイナス", "-")
    # "2 5度" may be 25, or 5 after a stray digit: keep such digits from reading as one number.
    return rows.sub(
        r"(?<=\d)\d", lambda m: f"?{m[0]}" if rows.origins[m.start()].gap is Gap.SPACE else m[0]
    )


@dataclass
class Fields:
    """Collects what one row says, as arguments for a Station or a Ship."""

    row: Passage
    subject: str
    problems: list[Problem]
    values: dict[str, Any] = field(default_factory=dict)

    def wind(self, match: re.Match[str]) -> None:
        direction, force = match["direction"], match["force"]
        if force is None:
            self.values["calm"] = match["wind"] == "風弱く"
        elif direction not in (*DIRECTIONS, "風向不明", "不明") or not (
            force == "不明" or int(force) in limits.FORCE
        ):
            self._reject(Quantity.WIND, match["wind"])
        else:
            self.values["wind_direction"] = direction if direction in DIRECTIONS else None
            self.values["wind_force"] = None if force == "不明" else int(force)

    def weather(self, written: str) -> None:
        word = WEATHER_SPELLINGS.get(written, written)
        if word in WEATHER:
            self.values["weather"] = word
        elif word not in ("天気不明", "不明"):
            self._reject(Quantity.WEATHER, written)

    def pressure(self, written: str) -> None:
        digits = re.fullmatch(r"(\d{2,4})hPa", written)
        # Above 1000 hPa the bulletin gives only the last two digits.
        hpa = int(digits[1]) + 1000 * (len(digits[1]) == 2) if digits else None
        if hpa in limits.PRESSURE_HPA:
            self.values["pressure_hpa"] = hpa
        elif written not in ("気圧不明", "不明"):
            self._reject(Quantity.PRESSURE, written)

    def temperature(self, written: str) -> None:
        degrees = re.fullmatch(r"(?:気温)?([-+]?\d{1,2})度", written)
        if degrees and int(degrees[1]) in limits.TEMPERATURE_C:
            self.values["temperature_c"] = int(degrees[1])
        elif written not in ("気温不明", "不明"):
            self._reject(Quantity.TEMPERATURE, written)

    def _reject(self, quantity: Quantity, written: str) -> None:
        self.values["unreadable"] = (*self.values.get("unreadable", ()), quantity)
        quoted = Passage.of(written).excerpt()
        message = f"the {quantity} of {self.subject}, {quoted}, is garbled or impossible"
        self.problems.append(unavailable(self.row, message))


def unavailable(row: Passage, cause: str) -> Problem:
    return Problem(line=row.line, message=f"{cause}; it is announced as unavailable.")

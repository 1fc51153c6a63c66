"""The values of a row. One that is garbled or impossible is reported, and the others stand."""

import re
from dataclasses import dataclass, field
from typing import Any

from broadcastd.japanese.spelling import NUMERALS, UNITS
from broadcastd.messages import msg, term
from broadcastd.programmes.weather_report.bulletin import limits
from broadcastd.programmes.weather_report.bulletin.model import Problem, Quantity
from broadcastd.programmes.weather_report.bulletin.source_text import Gap, SourceText
from broadcastd.programmes.weather_report.bulletin.vocabulary import (
    COMPASS_LETTERS,
    DIRECTIONS,
    OTHER_WEATHER,
    WEATHER,
    WEATHER_SPELLINGS,
)

NAME = r"[ァ-ヶー・一-龥々]"
WIND = r"(?P<wind>風弱く|風向・?風力不明|(?P<direction>\D{0,8}?)風力(?P<force>-?\d{1,3}|不明))"
MAX_ROW_CHARACTERS = 120


def in_agency_form(rows: SourceText) -> SourceText:
    """Rows as people type them, such as 那覇では、北の風、風力五、雨、19mb、22℃, made plain."""
    # "2 5度" may be 25, or 5 after a stray digit: keep such digits from reading as one number.
    rows = rows.sub(
        r"(?<=\d)\d", lambda m: f"?{m[0]}" if rows.origins[m.start()].gap is Gap.SPACE else m[0]
    )
    rows = rows.rewritten(NUMERALS).rewritten(UNITS).sub("ヘクトパスカル", "hPa")
    rows = rows.sub("氷点下|零下|マイナス", "-").sub("欠測", "不明")
    rows = rows.sub("(?:は、?)?入電(?:無し|ナシ|があ?りません)", "入電なし")
    rows = rows.sub("静穏|無風|風弱し", "風弱く").sub(r"(?<=\d)(?:度|hPa)です", lambda m: m[0][:-2])
    rows = rows.sub(
        r"(?<![A-Za-z])[NSEW]{1,3}(?=、?風[力速])", lambda m: COMPASS_LETTERS.get(m[0], m[0])
    )
    rows = rows.sub("(?<=[東西南北])の風", "").sub("風向は?(?=[東西南北])", "")
    return rows.sub("で?は(?=、?[東西南北]{1,3}、?風力)", "")


def without_punctuation(rows: SourceText) -> SourceText:
    """A comma between two digits stays: 2,5度 is not 25度."""
    return rows.without(r"(?:では|[、,。:;|/]|(?<=天気|気圧|気温)は)+(?<!\d[、,。:;|/](?=\d))")


@dataclass
class Fields:
    """Collects what one row says, as arguments for a Station or a Ship."""

    row: SourceText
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

    def wind_speed(self, match: re.Match[str]) -> None:
        if match["bearing"] in DIRECTIONS and int(match["speed"]) <= limits.WIND_SPEED_MS[-1]:
            self.values["wind_direction"] = match["bearing"]
            self.values["wind_speed_ms"] = int(match["speed"])
        else:
            self._reject(Quantity.WIND, match["measured"])

    def weather(self, written: str) -> None:
        bare = written.removeprefix("天気")
        word = WEATHER_SPELLINGS.get(bare, bare)
        if word in WEATHER or word in OTHER_WEATHER:
            self.values["weather"] = word
        elif word not in ("天気不明", "不明"):
            self._reject(Quantity.WEATHER, written)

    def pressure(self, written: str) -> None:
        digits = re.fullmatch(r"(?:気圧)?(\d{2,4})hPa", written)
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
        quoted = SourceText.of(written).excerpt()
        message = msg(
            "the {quantity} of {subject}, {quoted}, is garbled or impossible",
            quantity=term(quantity),
            subject=self.subject,
            quoted=quoted,
        )
        self.problems.append(unavailable(self.row, message))


def unavailable(row: SourceText, cause: str) -> Problem:
    return Problem(
        line=row.line, message=msg("{cause}; it is announced as unavailable.", cause=cause)
    )

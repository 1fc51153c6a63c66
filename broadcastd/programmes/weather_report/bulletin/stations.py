"""The weather at each place: the first half of part 1."""

import re
from typing import Any

from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.fields import (
    MAX_ROW_CHARACTERS,
    NAME,
    WIND,
    Fields,
    unavailable,
    without_punctuation,
)
from broadcastd.programmes.weather_report.bulletin.limits import MAX_ROWS, refuse_over
from broadcastd.programmes.weather_report.bulletin.model import Problem, Quantity, Station
from broadcastd.programmes.weather_report.bulletin.source_text import Gap, SourceText
from broadcastd.programmes.weather_report.bulletin.vocabulary import (
    DIRECTIONS,
    OTHER_WEATHER,
    STATIONS,
    SUBSTITUTES,
    SUMMIT,
    WEATHER,
    WEATHER_SPELLINGS,
)

_LINKS = re.compile(
    r"気象庁発表の.{0,24}?気象通報です。?|[初始はじ]{1,2}めに.{0,24}?各地の天気(は|です)[、。,]?"
    r"|引き?続き.{0,24}?お伝えしています。?"
)
_STATION = re.compile("|".join(STATIONS))
_SUBSTITUTE = re.compile(rf"\(?({'|'.join(SUBSTITUTES)})\)?")
_ROW_END = re.compile(r"\d度|気温不明|入電なし")
_PRESSURE = r"(?P<pressure>気圧不明|(?:気圧)?\d[^h]{0,5}hPa)"
_VALUES = re.compile(rf"{WIND}(?P<weather>\D*?){_PRESSURE}(?P<temperature>.{{1,8}})")
# 富士山 gives what it has, and a correction may give only what has changed.
_SOME_VALUES = re.compile(
    rf"(?:{WIND}|(?P<measured>(?P<bearing>[東西南北]{{1,3}})(?:風速)?(?P<speed>\d{{1,3}})メートル))?"
    rf"(?P<weather>[^\d+-]+?)??{_PRESSURE}?(?P<temperature>気温不明|(?:気温)?[-+]?\d+度)?"
)
_FIRST_VALUE = re.compile(rf"({'|'.join(DIRECTIONS)})風[力速]|風向|風弱く|入電なし")
_QUANTITY_FIELDS = {
    Quantity.WIND: ("wind_direction", "wind_force", "wind_speed_ms", "calm"),
    Quantity.WEATHER: ("weather",),
    Quantity.PRESSURE: ("pressure_hpa",),
    Quantity.TEMPERATURE: ("temperature_c",),
}


def read_stations(section: SourceText, problems: list[Problem]) -> dict[str, Station]:
    """By name, in the order written."""
    rows = _rows(without_punctuation(section.sub(_LINKS, "")))
    refuse_over(MAX_ROWS, len(rows), msg("rows of places"))
    names = [_name(row) for row in rows]
    missing = [name for name in STATIONS if name not in names]
    stations: dict[str, Station] = {}
    for row, name in zip(rows, names, strict=True):
        due = _due_after(next(reversed(stations), None))
        if name is None and due in missing:
            missing.remove(due)
            stations[due] = _unreadable(due, row, problems)
        elif name is None:
            problems.append(
                Problem(
                    line=row.line,
                    message=msg("{excerpt} is no row; left out.", excerpt=row.excerpt()),
                )
            )
        elif name not in stations:
            stations[name] = _station(name, row, problems)
            if name not in STATIONS and name not in SUBSTITUTES:
                message = msg(
                    "{name} is not one of the bulletin's places; it is read as written.", name=name
                )
                problems.append(Problem(line=row.line, message=message))
        elif stations[name] == _station(name, row, problems):
            message = msg("{name} has the same row twice; it is read once.", name=name)
            problems.append(Problem(line=row.line, message=message))
        else:
            message = msg(
                "{name} has two rows that disagree; it is announced as unavailable.", name=name
            )
            problems.append(Problem(line=row.line, message=message))
            stations[name] = _blank(name)
    return stations


def correct_station(row: SourceText, stations: dict[str, Station], problems: list[Problem]) -> None:
    """Puts a row that was marked 訂正 in its place. The values that it corrects never air."""
    row = without_punctuation(row)
    name = _name(row)
    name = next((s.name for s in stations.values() if name and s.substitute == name), name)
    name = name if name in stations else SUBSTITUTES.get(name or "", name)
    if name is None or (name not in stations and name not in STATIONS):
        message = msg(
            "the correction {excerpt} names no place of the bulletin; left out.",
            excerpt=row.excerpt(),
        )
        problems.append(Problem(line=row.line, message=message))
        return
    if not row.text.startswith(name):  # it names the substitute alone
        row = row.sub("^.", lambda first: name + first[0])
    some = _SOME_VALUES.fullmatch(row.text, len(name))
    given = [quantity for quantity in _QUANTITY_FIELDS if some and some[quantity]]
    old = stations.get(name)
    # A lone word could be anything, so weather alone must be a weather word.
    is_partial = given and len(given) < len(_QUANTITY_FIELDS) and not (some and some["measured"])
    if some and old and old.reported and is_partial and _is_weather(some["weather"]):
        new = Station(name=name, **_read_values(some, Fields(row, name, problems)))
        changes = {key: getattr(new, key) for each in given for key in _QUANTITY_FIELDS[each]}
        unreadable = (*(each for each in old.unreadable if each not in given), *new.unreadable)
        stations[name] = old.model_copy(update={**changes, "unreadable": unreadable})
    else:
        stations[name] = _station(name, row, problems)
    if old is None:  # the row was corrected where it stood, so it goes back to its turn
        for later in [each for each in stations if each in STATIONS[STATIONS.index(name) + 1 :]]:
            stations[later] = stations.pop(later)
        return
    message = msg("the row of {name} is corrected by this one.", name=name)
    problems.append(Problem(line=row.line, message=message))


def _is_weather(written: str | None) -> bool:
    return (
        written is None
        or written.startswith("天気")
        or written in (*WEATHER, *OTHER_WEATHER, *WEATHER_SPELLINGS)
    )


def _rows(section: SourceText) -> list[SourceText]:
    """A row begins at a known name or after a temperature, so damage cannot spread to the next."""
    ends = {match.end() for match in _ROW_END.finditer(section.text)}
    starts = {
        match.start()
        for match in _STATION.finditer(section.text)
        # With no space before it, it is part of another name: 奄美大島 is not 大島.
        if section.origins[match.start()].gap is not Gap.NONE
        or not re.match(NAME, section.text[match.start() - 1].replace("明", ""))
    }
    return section.split(ends | starts)


def _name(row: SourceText) -> str | None:
    written = _leading_name(row)
    known = _STATION.match(row.text) or _SUBSTITUTE.match(row.text)
    if known is None:
        return written
    # 宮古島 is not 宮古, but ウラジオストク北 is a name that runs into its wind.
    runs_on = written and row.origins[min(known.end(), len(row.text) - 1)].gap is Gap.NONE
    rest = row.text[known.end() :]
    if runs_on and not _FIRST_VALUE.match(rest) and not _SUBSTITUTE.match(rest):
        return written
    return known[0].strip("()")


def _leading_name(row: SourceText) -> str | None:
    """A name that we do not know. Only a space tells 済南 南東 from 済 南南東."""
    for offset in range(2, min(len(row.text), 16)):
        if row.origins[offset].gap is not Gap.NONE and _FIRST_VALUE.match(row.text, offset):
            name = row.text[:offset].strip("()")
            is_name = re.fullmatch(f"{NAME}{{2,}}", name) and name.strip("東西南北")
            return name if is_name else None
    return None


def _station(name: str, row: SourceText, problems: list[Problem]) -> Station:
    rest = row[row.text.index(name) + len(name) :].sub(r"^\)", "")
    fields = Fields(row, name, problems)
    if known := _SUBSTITUTE.match(rest.text):
        fields.values["substitute"], rest = known[1], rest[known.end() :]
    elif not _FIRST_VALUE.match(rest.text) and (other := _leading_name(rest)):
        fields.values["substitute"], rest = other, rest.sub(rf"^\(?{other}\)?", "")

    if rest.text == "入電なし":
        fields.values["reported"] = False
        return Station(name=name, **fields.values)
    values = _VALUES.fullmatch(rest.text) if len(rest.text) < MAX_ROW_CHARACTERS else None
    if values is None and (name == SUMMIT or rest.text.startswith("気温")):
        if re.fullmatch("気温.{1,8}", rest.text):
            fields.temperature(rest.text)
            return Station(name=name, **fields.values)
        values = _SOME_VALUES.fullmatch(rest.text[:MAX_ROW_CHARACTERS])
    if values is None or not values["temperature"]:
        return _unreadable(name, row, problems)
    if len(values["direction"] or "") > 3 and values["direction"] != "風向不明":
        return _unreadable(name, row, problems)  # it may hide another place's name
    return Station(name=name, **_read_values(values, fields))


def _read_values(written: re.Match[str], fields: Fields) -> dict[str, Any]:
    if written["wind"]:
        fields.wind(written)
    elif written["measured"]:
        fields.wind_speed(written)
    if written["weather"] is not None:
        fields.weather(written["weather"])
    if written["pressure"]:
        fields.pressure(written["pressure"])
    if written["temperature"]:
        fields.temperature(written["temperature"])
    return fields.values


def _due_after(name: str | None) -> str:
    """The place whose turn it is in the fixed order."""
    return dict(zip((None, *STATIONS), STATIONS, strict=False)).get(name, "")


def _unreadable(name: str, row: SourceText, problems: list[Problem]) -> Station:
    problems.append(
        unavailable(
            row,
            msg("the row of {name}, {excerpt}, cannot be read", name=name, excerpt=row.excerpt()),
        )
    )
    return _blank(name)


def _blank(name: str) -> Station:
    everything = tuple(quantity for quantity in Quantity if quantity is not Quantity.POSITION)
    return Station(name=name, reported=False, unreadable=everything)

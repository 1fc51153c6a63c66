"""The weather at each place: the first half of part 1."""

import re

from broadcastd.programmes.weather_report.bulletin.fields import (
    MAX_ROW_CHARACTERS,
    NAME,
    WIND,
    Fields,
    unavailable,
)
from broadcastd.programmes.weather_report.bulletin.limits import MAX_ROWS, refuse_over
from broadcastd.programmes.weather_report.bulletin.model import Problem, Quantity, Station
from broadcastd.programmes.weather_report.bulletin.passage import Gap, Passage
from broadcastd.programmes.weather_report.bulletin.vocabulary import (
    DIRECTIONS,
    STATIONS,
    SUBSTITUTES,
)

_LINKS = re.compile(
    r"気象庁発表の.{0,24}?気象通報です。?|[初始はじ]{1,2}めに.{0,24}?各地の天気(は|です)[、。,]?"
    r"|引き?続き.{0,24}?お伝えしています。?"
)
_STATION = re.compile("|".join(STATIONS))
_SUBSTITUTE = re.compile(rf"\(?({'|'.join(SUBSTITUTES)})\)?")
_ROW_END = re.compile(r"\d度|気温不明|入電なし")
_VALUES = re.compile(
    rf"{WIND}(?P<weather>\D*?)(?P<pressure>気圧不明|\d[^h]{{0,5}}hPa)(?P<temperature>.{{1,8}})"
)
_FIRST_VALUE = re.compile(rf"({'|'.join(DIRECTIONS)})風力|風向|風弱く|入電なし")


def read_stations(section: Passage, problems: list[Problem]) -> tuple[Station, ...]:
    rows = _rows(section.sub(_LINKS, ""))
    refuse_over(MAX_ROWS, len(rows), "rows of places")
    names = [_name(row) for row in rows]
    missing = [name for name in STATIONS if name not in names]
    stations: dict[str, Station] = {}
    for row, name in zip(rows, names, strict=True):
        due = _due_after(next(reversed(stations), None))
        if name is None and due in missing:
            missing.remove(due)
            stations[due] = _unreadable(due, row, problems)
        elif name is None:
            problems.append(Problem(line=row.line, message=f"{row.excerpt()} is no row; left out."))
        elif stations.setdefault(name, station := _station(name, row, problems)) != station:
            problems.append(unavailable(row, f"{name} has two rows that disagree"))
            stations[name] = _blank(name)
    if missing and stations:
        message = f"there is no row for {'、'.join(missing)}; left out."
        problems.append(Problem(line=rows[-1].line, message=message))
    return tuple(stations.values())


def _rows(section: Passage) -> list[Passage]:
    """A row begins at a known name or after a temperature, so damage cannot spread to the next."""
    ends = {match.end() for match in _ROW_END.finditer(section.text)}
    starts = {
        match.start()
        for match in _STATION.finditer(section.text)
        # In the middle of a line it is part of another name: 奄美大島 is not 大島.
        if section.origins[match.start()].gap >= Gap.LINE_BREAK
        or not re.match(NAME, section.text[match.start() - 1].replace("明", ""))
    }
    return section.split(ends | starts)


def _name(row: Passage) -> str | None:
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


def _leading_name(row: Passage) -> str | None:
    """A name that we do not know. Only a space tells 済南 南東 from 済 南南東."""
    for offset in range(2, min(len(row.text), 16)):
        if row.origins[offset].gap is not Gap.NONE and _FIRST_VALUE.match(row.text, offset):
            name = row.text[:offset].strip("()")
            is_name = re.fullmatch(f"{NAME}{{2,}}", name) and name.strip("東西南北")
            return name if is_name else None
    return None


def _station(name: str, row: Passage, problems: list[Problem]) -> Station:
    rest = row[row.text.index(name) + len(name) :].sub(r"^\)", "")
    fields = Fields(row, name, problems)
    if known := _SUBSTITUTE.match(rest.text):
        fields.values["substitute"], rest = known[1], rest[known.end() :]
    elif not _FIRST_VALUE.match(rest.text) and (other := _leading_name(rest)):
        fields.values["substitute"], rest = other, rest.sub(rf"^\(?{other}\)?", "")

    if rest.text == "入電なし":
        fields.values["reported"] = False
    elif rest.text.startswith("気温"):
        fields.temperature(rest.text)
    elif len(rest.text) < MAX_ROW_CHARACTERS and (values := _VALUES.fullmatch(rest.text)):
        if len(values["direction"] or "") > 3 and values["direction"] != "風向不明":
            return _unreadable(name, row, problems)  # it may hide another place's name
        fields.wind(values)
        fields.weather(values["weather"])
        fields.pressure(values["pressure"])
        fields.temperature(values["temperature"])
    else:
        return _unreadable(name, row, problems)
    return Station(name=name, **fields.values)


def _due_after(name: str | None) -> str:
    """The place whose turn it is in the fixed order."""
    return dict(zip((None, *STATIONS), STATIONS, strict=False)).get(name, "")


def _unreadable(name: str, row: Passage, problems: list[Problem]) -> Station:
    problems.append(unavailable(row, f"the row of {name}, {row.excerpt()}, cannot be read"))
    return _blank(name)


def _blank(name: str) -> Station:
    everything = tuple(quantity for quantity in Quantity if quantity is not Quantity.POSITION)
    return Station(name=name, reported=False, unreadable=everything)

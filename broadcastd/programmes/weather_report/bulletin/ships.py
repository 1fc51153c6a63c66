"""The reports from ships: the second half of part 1."""

import re

from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin import limits
from broadcastd.programmes.weather_report.bulletin.fields import (
    MAX_ROW_CHARACTERS,
    NAME,
    WIND,
    Fields,
    unavailable,
    without_punctuation,
)
from broadcastd.programmes.weather_report.bulletin.model import Problem, Quantity, Ship
from broadcastd.programmes.weather_report.bulletin.source_text import SourceText

_LINK = re.compile(r"(次に.{0,24}?)?船舶の報告(をお知らせします|です|はありません)。?")
_ROW_EDGE = re.compile(r"(?P<latitude>[北南]緯)|hPa|気圧\)?不明")
_AREA = re.compile(rf"((?:{NAME}|の|はるか){{2,20}}?)の?[北南]緯")
_ROW = re.compile(
    r".*?(?P<north>[北南])緯(?P<latitude>\d{1,3})度[、,]?(?P<east>[東西])経(?P<longitude>\d{1,3})度"
    rf"{WIND}(?:\(?天気\)?)?(?P<weather>\D*?)(?:\(?気圧\)?|(?=\d))(?P<pressure>.{{1,9}})"
)


def split_off_ships(part: SourceText) -> tuple[SourceText, SourceText]:
    """The places and the ships."""
    if link := _LINK.search(part.text):
        return part[: link.start()], part[link.end() :].sub(_LINK, "")
    first = re.search("[北南]緯", part.text)
    border = part.line_start(first.start()) if first else len(part.text)
    return part[:border], part[border:]


def read_ships(section: SourceText, problems: list[Problem]) -> tuple[Ship, ...]:
    rows = ship_rows(section)
    limits.refuse_over(limits.MAX_ROWS, len(rows), msg("rows of ships"))
    ships = []
    for row in rows:
        if re.search("緯|経|風力|天気|気圧", row.text):
            ships.append(_ship(row, problems))
        else:
            problems.append(
                Problem(
                    line=row.line,
                    message=msg("{excerpt} is no row; left out.", excerpt=row.excerpt()),
                )
            )
    return tuple(ships)


def correct_ship(row: SourceText, ships: list[Ship], problems: list[Problem]) -> None:
    """Puts a row that was marked 訂正 in place of the ship at its position, or else in its sea."""
    new = _ship(without_punctuation(row), problems)
    here = [s for s in ships if (s.latitude, s.longitude) == (new.latitude, new.longitude)]
    meant = here or [ship for ship in ships if ship.area == new.area]
    if len(meant) == 1:
        ships[ships.index(meant[0])] = new
        message = msg("the row of a ship is corrected by {excerpt}.", excerpt=row.excerpt())
    else:
        # Any of them may be the wrong one, so none of them airs.
        ships[:] = [*(ship for ship in ships if ship not in meant), new]
        message = msg(
            "the correction {excerpt} fits no one ship; it is read in place of all the ships in "
            "its sea.",
            excerpt=row.excerpt(),
        )
    problems.append(Problem(line=row.line, message=message))


def ship_rows(section: SourceText) -> list[SourceText]:
    """A row ends with its pressure or, if that is damaged, above the line of the next latitude."""
    section = without_punctuation(section)
    borders = []
    is_open = False
    for edge in _ROW_EDGE.finditer(section.text):
        if not edge["latitude"]:
            borders.append(edge.end())
        elif is_open:
            borders.append(section.line_start(edge.start()))
        limits.refuse_over(limits.MAX_ROWS, len(borders), msg("rows of ships"))
        is_open = bool(edge["latitude"])
    return section.split(borders)


def _ship(row: SourceText, problems: list[Problem]) -> Ship:
    named = _AREA.match(row.text)
    area = named[1] if named else None
    subject = msg("the ship in {area}", area=area) if area else msg("a ship")
    values = _ROW.fullmatch(row.text) if len(row.text) < MAX_ROW_CHARACTERS else None
    if values is None or not _is_on_earth(values):
        fault = msg("has an impossible position") if values else msg("cannot be read")
        problems.append(
            unavailable(
                row,
                msg(
                    "the row of {subject}, {excerpt}, {fault}",
                    subject=subject,
                    excerpt=row.excerpt(),
                    fault=fault,
                ),
            )
        )
        return Ship(area=area, unreadable=tuple(q for q in Quantity if q != Quantity.TEMPERATURE))
    if area is None:
        message = msg(
            "the sea area in {excerpt} cannot be read; only the position is given.",
            excerpt=row.excerpt(),
        )
        problems.append(Problem(line=row.line, message=message))
    fields = Fields(row, subject, problems)
    fields.wind(values)
    fields.weather(values["weather"])
    fields.pressure(values["pressure"])
    return Ship(
        area=area,
        latitude=int(values["latitude"]) * (1 if values["north"] == "北" else -1),
        longitude=int(values["longitude"]) * (1 if values["east"] == "東" else -1),
        **fields.values,
    )


def _is_on_earth(row: re.Match[str]) -> bool:
    return int(row["latitude"]) in limits.LATITUDE and int(row["longitude"]) in limits.LONGITUDE

"""From the text of a bulletin to its values, with its corrections applied."""

import re

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.fields import in_agency_form
from broadcastd.programmes.weather_report.bulletin.fishery import read_items, with_last_stop
from broadcastd.programmes.weather_report.bulletin.model import Bulletin, Problem, Ship, Station
from broadcastd.programmes.weather_report.bulletin.parts import (
    Part,
    content,
    find_parts,
    postscript,
    when,
)
from broadcastd.programmes.weather_report.bulletin.ships import (
    correct_ship,
    read_ships,
    ship_rows,
    split_off_ships,
)
from broadcastd.programmes.weather_report.bulletin.source_text import SourceText
from broadcastd.programmes.weather_report.bulletin.stations import correct_station, read_stations
from broadcastd.programmes.weather_report.bulletin.vocabulary import CORRECTION, STATIONS

PRACTICE_MARK = "【練習用】"  # above the title

_NAMES = "|".join(STATIONS)
_MARK = re.compile(rf"{CORRECTION}(?:します|です|\d(?={_NAMES}))?[、。]?")
_PLACE = re.compile(f"({_NAMES})(?!.*。)")
_NEXT_PLACE = re.compile(f"(?<=[度しa明])、?(?={_NAMES})")
_HAS_VALUES = re.compile(r"風力|気温|入電|\d(?:度|°C|hPa|mb)")


def parse(text: str, *, by_hand: bool = False) -> Bulletin:
    """Refuses a text that is cut short or mixed; a bad row is only one of its `problems`.

    `by_hand` forgives a missing last 。, which in a feed would mean half a file.
    """
    text = with_last_stop(text) if by_hand else text
    parts = find_parts(text)
    firsts, second = _copies(1, parts), _copies(2, parts)[-1]
    if firsts[-1].observed_at != second.observed_at:
        raise BroadcastError(
            msg(
                "Part 1 is of {when} and part 2 of {other_when}. "
                "Fetch or save both parts of one bulletin.",
                when=when(firsts[0].observed_at),
                other_when=when(second.observed_at),
            )
        )
    problems: list[Problem] = []
    stations: dict[str, Station] = {}
    ships: list[Ship] = []
    corrected = firsts[-1].corrected or second.corrected
    for first in firsts:
        problems.clear()  # those of a copy that has been replaced
        corrected |= _read_rows(first, stations, ships, problems)
    prose, late = _split_off_corrections(content(second), " ".join(stations), only_places=True)
    for row in late:
        correct_station(in_agency_form(row), stations, problems)
    if all(station.unreadable and not station.reported for station in stations.values()):
        raise BroadcastError(
            msg("No place in part 1 can be read. Fetch or save the bulletin again.")
        )
    if missing := [name for name in STATIONS if name not in stations]:
        message = msg("there is no row for {missing}; left out.", missing="、".join(missing))
        problems.append(Problem(line=firsts[-1].body.line, message=message))
    items = read_items(prose, problems)
    return Bulletin(
        observed_at=second.observed_at,
        stations=tuple(stations.values()),
        ships=tuple(ships),
        items=items,
        problems=tuple(sorted(problems, key=lambda problem: problem.line or 0)),
        practice=PRACTICE_MARK in text,
        corrected=corrected or bool(late),
        text=text,
    )


def _copies(number: int, parts: list[Part]) -> list[Part]:
    """The part, and after it each copy whose title marks it as a correction."""
    found = {(p.observed_at, p.body.text, p.corrected): p for p in parts if p.number == number}
    copies = sorted(found.values(), key=lambda part: part.corrected)
    if not copies:
        raise BroadcastError(
            msg(
                "Part {number} (その{number}) is missing. "
                "Fetch or save the whole bulletin, or give the folder that holds both parts.",
                number=number,
            )
        )
    originals = sum(not part.corrected for part in copies)
    if originals > 1 or len({part.observed_at for part in copies}) > 1:
        raise BroadcastError(
            msg(
                "It holds {count} different copies of part {number}. Keep one bulletin to a file.",
                count=len(copies),
                number=number,
            )
        )
    return copies


def _read_rows(
    part: Part, stations: dict[str, Station], ships: list[Ship], problems: list[Problem]
) -> bool:
    """Lays this copy's rows over those read so far. True if any is marked as a correction."""
    rows, corrections = _split_off_corrections(content(part))
    below, late = _split_off_corrections(postscript(part), earlier=rows.text)
    corrections += late
    places, at_sea = split_off_ships(in_agency_form(rows))
    stray = [line for line in below.lines() if _is_row_of_a_place(line.text)]
    places = SourceText.joined([places, *map(in_agency_form, stray)])
    new_stations, new_ships = read_stations(places, problems), read_ships(at_sea, problems)
    # A corrected copy may be whole, or hold only the rows that have changed.
    if len(new_stations) > len(STATIONS) / 2 or not stations:
        stations.clear()
        ships[:] = new_ships
    else:
        corrections[:0] = ship_rows(at_sea)
    stations.update(new_stations)
    for row in map(in_agency_form, corrections):
        if re.search("[北南]緯", row.text):
            correct_ship(row, ships, problems)
        else:
            correct_station(row, stations, problems)
    return bool(corrections)


def _split_off_corrections(
    body: SourceText, earlier: str = "", *, only_places: bool = False
) -> tuple[SourceText, list[SourceText]]:
    """The body without the rows that are marked 訂正, and those rows without their mark."""
    kept, corrections = [], []
    lines = body.lines()
    under_heading = False  # a mark on a line of its own covers each repeated place below it
    while lines:
        row = lines.pop(0)
        place = _PLACE.match(row.text)
        under_heading &= bool(place and place[1] in earlier)
        if not under_heading and not _MARK.search(row.text):
            kept.append(row)
            earlier += row.text
            continue
        under_heading |= bool(_MARK.fullmatch(row.text))
        taken = [row]
        # A ship or a long name takes two lines.
        while lines and len(taken) < 3 and _goes_on(row.sub(_MARK, "").text, lines[0].text):
            taken.append(lines.pop(0))
            row = SourceText.joined(taken)
        row = row.sub(_MARK, "")
        if only_places and not _is_row_of_a_place(row.text):
            kept += taken
        elif row.text:
            corrections += row.split(gap.end() for gap in _NEXT_PLACE.finditer(row.text))
    return SourceText.joined(kept), corrections


def _is_row_of_a_place(line: str) -> bool:
    return bool(_PLACE.match(line) and _HAS_VALUES.search(line))


def _goes_on(row: str, next_line: str) -> bool:
    if re.search("[北南]緯", row):
        return not re.search("hPa|mb|ヘクト|ミリバール|気圧\\)?不明", row)
    wants_values = not row or (row in STATIONS and not _PLACE.match(next_line))
    return wants_values and bool(_HAS_VALUES.search(next_line))

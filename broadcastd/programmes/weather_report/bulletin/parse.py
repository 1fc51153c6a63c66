"""From the text of a bulletin to its values."""

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.fields import with_plain_units
from broadcastd.programmes.weather_report.bulletin.fishery import read_items
from broadcastd.programmes.weather_report.bulletin.model import Bulletin, Problem
from broadcastd.programmes.weather_report.bulletin.parts import Part, content, find_parts, when
from broadcastd.programmes.weather_report.bulletin.ships import read_ships, split_off_ships
from broadcastd.programmes.weather_report.bulletin.stations import read_stations

PRACTICE_MARK = "【練習用】"  # above the title


def parse(text: str) -> Bulletin:
    """Refuses a text that is cut short or mixed; a bad row is only one of its `problems`."""
    first, second = _both_parts(find_parts(text))
    problems: list[Problem] = []
    places, at_sea = split_off_ships(with_plain_units(content(first)))
    stations = read_stations(places, problems)
    if all(station.unreadable and not station.reported for station in stations):
        raise BroadcastError("No place in part 1 can be read. Fetch or save the bulletin again.")
    ships = read_ships(at_sea, problems)
    items = read_items(content(second), problems)
    return Bulletin(
        observed_at=first.observed_at,
        stations=stations,
        ships=ships,
        items=items,
        problems=tuple(sorted(problems, key=lambda problem: problem.line or 0)),
        practice=PRACTICE_MARK in text,
        text=text,
    )


def _both_parts(parts: list[Part]) -> tuple[Part, Part]:
    first, second = _only(1, parts), _only(2, parts)
    if first.observed_at != second.observed_at:
        raise BroadcastError(
            f"Part 1 is of {when(first.observed_at)} and part 2 of {when(second.observed_at)}. "
            "Fetch or save both parts of one bulletin."
        )
    return first, second


def _only(number: int, parts: list[Part]) -> Part:
    found = {(p.observed_at, p.body.text): p for p in parts if p.number == number}
    if not found:
        raise BroadcastError(
            f"Part {number} (その{number}) is missing. Fetch or save the whole bulletin, "
            "or give the folder that holds both parts."
        )
    if len(found) > 1:
        raise BroadcastError(
            f"It holds {len(found)} different copies of part {number}. Keep one bulletin to a file."
        )
    return found.popitem()[1]

"""A place or a ship, as one sentence with a pause after every value."""

from collections.abc import Iterable
from dataclasses import replace

from broadcastd.japanese.words import Break, Phrase, text_of
from broadcastd.programmes.weather_report.bulletin.model import Observation, Quantity, Ship, Station
from broadcastd.programmes.weather_report.bulletin.vocabulary import SUMMIT
from broadcastd.programmes.weather_report.script.topics import BulletinSection, Topic
from broadcastd.script.model import Item, Sentence
from broadcastd.script.wording import Wording

Said = tuple[Phrase, ...]


def place(station: Station, wording: Wording, *, first: bool) -> Item:
    """The first place has its values labelled, and its pressure in full."""
    name = station.substitute or station.name
    instead = wording.say("place.substitute", name=station.name) if station.substitute else ()
    if not station.reported:
        key = "place.unreadable" if station.unreadable else "place.no_report"
        return _item(Topic.PLACE, (), [instead + wording.say(key, name=name)], wording)
    if station.name == SUMMIT:
        values = [*_summit_report(station, wording), _temperature(station, wording, labelled=True)]
    else:
        values = [*_weather_report(station, wording, first), _temperature(station, wording, first)]
    return _item(Topic.PLACE, [instead + wording.say("place.name", name=name)], values, wording)


def ship(report: Ship, wording: Wording) -> Item:
    area = wording.say("ship.area", area=report.area) if report.area else ()
    if report.latitude is None or report.longitude is None:
        return _item(Topic.SHIP, (), [area + wording.say("ship.unreadable")], wording)
    north = "ship.north" if report.latitude >= 0 else "ship.south"
    east = "ship.east" if report.longitude >= 0 else "ship.west"
    position = [
        area + wording.say(north, number=abs(report.latitude)),
        wording.say(east, number=abs(report.longitude)),
    ]
    return _item(Topic.SHIP, position, _weather_report(report, wording, first=False), wording)


def pressure(hpa: int, wording: Wording, *, in_full: bool) -> Said:
    if in_full or hpa <= 1000 or not wording.chooses("pressure.shorten"):
        return wording.say("pressure.value", number=hpa)
    width = 2 if wording.chooses("pressure.leading_zero") else 1
    return wording.say("pressure.value", number=f"{hpa - 1000:0{width}}")


def temperature(degrees: int, wording: Wording) -> Said:
    key = "temperature.below_zero" if degrees < 0 else "temperature.value"
    return wording.say(key, number=abs(degrees))


def _weather_report(row: Observation, wording: Wording, first: bool) -> list[Said]:
    sky = row.weather and wording.say("weather.value", weather=row.weather)
    hpa = row.pressure_hpa and pressure(row.pressure_hpa, wording, in_full=first)
    return [
        *_wind(row, wording),
        _value(sky or (), Quantity.WEATHER, row, wording, first),
        _value(hpa or (), Quantity.PRESSURE, row, wording, first),
    ]


def _wind(row: Observation, wording: Wording) -> list[Said]:
    if row.calm:
        return [wording.say("wind.calm")]
    direction, force = row.wind_direction, row.wind_force
    if isinstance(row, Station) and row.wind_speed_ms is not None:
        speed = wording.say("wind.speed", number=row.wind_speed_ms)
        return [wording.say("wind.direction", direction=direction), speed]
    if direction is None and force is None:
        return [_value((), Quantity.WIND, row, wording, labelled=False)]
    return [
        wording.say(
            "wind.direction" if direction else "wind.unknown_direction", direction=direction
        ),
        wording.say("wind.unknown_force" if force is None else "wind.force", number=force),
    ]


def _temperature(station: Station, wording: Wording, labelled: bool) -> Said:
    said = () if station.temperature_c is None else temperature(station.temperature_c, wording)
    return _value(said, Quantity.TEMPERATURE, station, wording, labelled)


def _value(
    said: Said, quantity: Quantity, row: Observation, wording: Wording, labelled: bool
) -> Said:
    if not said:
        return wording.say(
            f"{quantity}.{'unreadable' if quantity in row.unreadable else 'unknown'}"
        )
    return wording.say(f"{quantity}.label") + said if labelled else said


def _summit_report(station: Station, wording: Wording) -> list[Said]:
    """富士山 owes only its temperature, so a value that it does not give is not called unknown."""
    *wind, sky, hpa = _weather_report(station, wording, first=False)
    has_wind = station.calm or station.wind_direction or station.wind_force is not None
    return [
        *(wind if has_wind or Quantity.WIND in station.unreadable else ()),
        *([sky] if station.weather or Quantity.WEATHER in station.unreadable else ()),
        *([hpa] if station.pressure_hpa or Quantity.PRESSURE in station.unreadable else ()),
    ]


def _item(topic: Topic, naming: Iterable[Said], values: Iterable[Said], wording: Wording) -> Item:
    """`naming` says whose the values are. Speech may stop only after one of the values."""
    phrases: list[Phrase] = []
    written_down = set()
    for said in naming:
        phrases += said
        if topic is Topic.SHIP:
            written_down.add(len(phrases) - 1)
    name = tuple(phrases)
    cuts = set()
    for said in values:
        phrases += said
        cuts.add(len(phrases) - 1)
    phrases[-1] = replace(phrases[-1], end=Break.STOP)
    section = BulletinSection.SHIP if topic is Topic.SHIP else BulletinSection.PLACE
    sentence = Sentence(
        section, text_of(phrases), tuple(phrases), frozenset(written_down | cuts), frozenset(cuts)
    )
    return topic.item((sentence,), reminder(name, wording))


def reminder(name: Said, wording: Wording) -> Sentence | None:
    if not name:
        return None
    return Sentence.announcing(wording.say("announcement.resume") + name)

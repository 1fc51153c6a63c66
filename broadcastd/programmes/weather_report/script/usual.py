"""How often an ordinary bulletin uses each phrase, estimated from the repertoire's usual.toml."""

import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, TypeVar

from broadcastd.data import VOICES
from broadcastd.errors import BroadcastError
from broadcastd.files import read_text
from broadcastd.messages import msg
from broadcastd.programmes.kind import UsualPhrase
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.bulletin.vocabulary import DIRECTIONS, STATIONS, WEATHER
from broadcastd.programmes.weather_report.script import rows
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.graph import Form
from broadcastd.templates.matching import NoMatch
from broadcastd.templates.variables import Element, Numbers, Variable, WordList

FILE = "usual.toml"
SHIPS = 6  # in an ordinary bulletin
_COMMON_SHARE = 0.8  # of a list's uses, for the words that the file names

_Value = TypeVar("_Value")


def usual_phrases(repertoire: Repertoire) -> list[UsualPhrase]:
    """A phrase may come more than once, and its uses then add up. Rare ones are left out."""
    path = repertoire.folder / FILE if (repertoire.folder / FILE).exists() else VOICES / FILE
    try:
        usual = tomllib.loads(read_text(path))
        return [*_part_1(repertoire, usual["rows"]), *_part_2(repertoire, usual)]
    except (LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
        raise BroadcastError(
            msg(
                "{path} cannot be used: {error}. Compare it with the shipped file, or delete it.",
                path=path,
                error=error,
            )
        ) from error


def _part_1(repertoire: Repertoire, usual: Mapping[str, Any]) -> Iterator[UsualPhrase]:
    wording, places = repertoire.wording, len(STATIONS)
    areas = wording.text("recorded.ship_areas").split()
    values: list[tuple[float, Mapping[Any, float], Callable[[Any], rows.Said]]] = [
        (places, _words(DIRECTIONS, ""), lambda d: wording.say("wind.direction", direction=d)),
        (places, _numbers(usual["force"]), lambda n: wording.say("wind.force", number=n)),
        (
            places,
            _words(WEATHER, usual["weather"]),
            lambda w: wording.say("weather.value", weather=w),
        ),
        (places, _numbers(usual["pressure"]), lambda n: rows.pressure(n, wording, in_full=False)),
        (1, _numbers(usual["pressure"]), lambda n: rows.pressure(n, wording, in_full=True)),
        (places, _numbers(usual["temperature"]), lambda n: rows.temperature(n, wording)),
        (SHIPS, _words(areas, usual["ship_areas"]), lambda a: wording.say("ship.area", area=a)),
        (SHIPS, _numbers(usual["north"]), lambda n: wording.say("ship.north", number=n)),
        (SHIPS, _numbers(usual["east"]), lambda n: wording.say("ship.east", number=n)),
        (
            1,
            _numbers([[1, 12, 1]]),
            lambda n: wording.say("date.other", month=n, day=1, time="")[:1],
        ),
        (
            1,
            _numbers([[1, 31, 1]]),
            lambda n: wording.say("date.other", month=1, day=n, time="")[1:],
        ),
        (places, _words(STATIONS, ""), lambda name: wording.say("place.name", name=name)),
    ]
    for count, chances, say in values:
        for value, chance in chances.items():
            yield from (UsualPhrase(phrase, count * chance) for phrase in say(value))
    # The wording around the values is that of any bulletin; the practice one is at hand.
    bulletin = practice_bulletin().model_copy(update={"practice": False, "items": ()})
    for sentence in compose(bulletin, repertoire, bulletin.observed_at).sentences:
        yield from (
            UsualPhrase(p, 1) for p in sentence.phrases if not any(map(str.isdigit, p.text))
        )
    for key in ("weather.unknown", "wind.calm", "announcement.repeat", "announcement.resume"):
        yield from (UsualPhrase(phrase, 1) for phrase in wording.say(key))


def _part_2(repertoire: Repertoire, usual: Mapping[str, Any]) -> Iterator[UsualPhrase]:
    forms: dict[Form, float] = defaultdict(float)
    for sentence, count in usual["sentences"].items():
        try:
            for form in repertoire.grammar.match(sentence).forms:
                forms[form] += count
        except NoMatch:
            continue  # a station's own templates need not have this sentence
    for form, count in forms.items():
        for filling in product(*(_elements(slot.variable, usual) for slot in form.slots)):
            elements, chances = zip(*filling, strict=True)
            yield UsualPhrase(form.filled(elements), count * prod(chances), form)


def _elements(variable: Variable, usual: Mapping[str, Any]) -> list[tuple[Element, float]]:
    elements = variable.elements
    if isinstance(variable, Numbers) and variable.name in usual["numbers"]:
        numbers = _numbers(usual["numbers"][variable.name])
        return [(each, numbers[each.number]) for each in elements if each.number in numbers]
    common = usual["words"].get(variable.name, "") if isinstance(variable, WordList) else ""
    words = _words([each.text for each in elements], common)
    return [(each, words[each.text]) for each in elements]


def _numbers(spans: Sequence[Sequence[int]]) -> dict[Any, float]:
    return _mixture([(1 / len(spans), range(low, high + 1, step)) for low, high, step in spans])


def _words(every: Sequence[str], common: str) -> dict[str, float]:
    share = _COMMON_SHARE if common else 0
    return _mixture([(1 - share, every), (share, common.split())])


def _mixture(groups: Sequence[tuple[float, Sequence[_Value]]]) -> dict[_Value, float]:
    """The chance of each value, when each group's share is divided equally among its members."""
    chances: dict[_Value, float] = defaultdict(float)
    for share, values in groups:
        for value in values:
            chances[value] += share / len(values)
    return dict(chances)

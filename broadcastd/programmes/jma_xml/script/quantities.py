"""How the weather, the wind, the waves and the rest of a day's forecast are each worded."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.script.clauses import STRENGTH, TIME, Clauses, clauses, spelled
from broadcastd.programmes.jma_xml.script.endings import Mood
from broadcastd.programmes.jma_xml.script.telegraphic import DEADLINE, DIRECTION, words_of

_WIND = re.compile(f"({DIRECTION})(の風)?")
_WHEN = re.compile(f"後|はじめ|({TIME})(から|まで)?")
_AMOUNT = re.compile(r"(\d+(?:\.\d+)?)(メートル|ノット|キロ|海里)(以[上下]|未満)?")
_SKY = re.compile("(時々|一時)?(くもり|雨|雪|雨か雪|雪か雨)")
_MOST_WORDS_AFTER_WIND = 3  # of the weather, in one sentence with the wind


@dataclass(frozen=True)
class Quantities:
    """For one region or sea, on one day of the month."""

    place: Place
    day: int
    knots: bool = False

    def worded(self, quantity: str, text: str) -> Clauses:
        words = words_of(text, knots=self.knots)
        if quantity == "天気":
            return self._clauses(_weather(words), Mood.LIKELY)
        if quantity == "風":
            has_speed = any(map(_AMOUNT.search, words))
            return self._clauses(_wind(words), Mood.EXPECTED if has_speed else Mood.LIKELY)
        if quantity == "波":
            return self._clauses(_waves(words), Mood.EXPECTED)
        subject = [] if text.startswith(quantity) else [f"{quantity}は"]
        return self._clauses([*subject, *_becoming(words)], Mood.LIKELY)

    def wind_and_weather(self, wind: str, weather: str) -> Clauses | None:
        """北の風、のち北東の風で、晴れるでしょう. None unless both are that simple."""
        winds, skies = words_of(wind), words_of(weather)
        is_plain = all(_WIND.fullmatch(word) or _WHEN.fullmatch(word) for word in winds)
        if not (is_plain and winds and _WIND.fullmatch(winds[-1])):
            return None
        if len(skies) > _MOST_WORDS_AFTER_WIND or _weather(skies) != skies:
            return None
        *others, last = _wind(winds)
        return self._clauses([*others, f"{last}で", *skies], Mood.LIKELY)

    def three_hours(self, sky: str, direction: str, speed: str, mood: Mood) -> Clauses:
        winds = words_of(f"{direction} {speed.removeprefix('毎秒')}")
        skies = words_of(f"{sky}で" if sky and winds else sky)
        return self._clauses([*skies, *_wind(winds)], mood if speed else Mood.LIKELY)

    def _clauses(self, words: Sequence[str], mood: Mood) -> Clauses:
        return clauses(words, self.place, mood, self.day)


def _weather(words: list[str]) -> list[str]:
    """The first sky that a time or a place follows takes で: くもりで、夜は雨."""
    for at, (word, after) in enumerate(pairwise(words)):
        if re.match(f"所により|{TIME}|.+では$", after):
            is_sky = _SKY.fullmatch(spelled(word))
            return [*words[:at], f"{spelled(word)}で", *words[at + 1 :]] if is_sky else words
    return words


def _wind(words: list[str]) -> list[str]:
    if not words:
        return words
    words = [f"{found[1]}の風" if (found := _WIND.fullmatch(word)) else word for word in words]
    words = _without_what_an_area_repeats(words)
    subject = [] if "風" in words[0] or any(map(_WIND.fullmatch, words[:2])) else ["風は"]
    *others, last = _with_subjects(words)
    if last.endswith("強く"):
        last += "吹く"
    return [*subject, *_becoming([*others, last], is_wind=True)]


def _without_what_an_area_repeats(words: list[str]) -> list[str]:
    """北西の風 後 やや強く 海上では 後 北西の風 強く differs at sea only in its last word."""
    areas = [at for at, word in enumerate(words) if word.endswith("では")]
    if len(areas) != 1 or not STRENGTH.fullmatch(words[-1]):
        return words
    main, area = words[: areas[0]], words[areas[0] + 1 : -1]
    if not main or not _WIND.fullmatch(main[0]):
        return words
    when = main[1:-1] if STRENGTH.fullmatch(main[-1]) else main[1:]
    if all(map(_WHEN.fullmatch, when)) and area == [*when, main[0]]:
        return [*words[: areas[0] + 1], words[-1]]
    return words


def _with_subjects(words: list[str]) -> Iterator[str]:
    """A direction takes が before its strength, and で before another wind that has one."""
    for at, word in enumerate(words):
        later = [each for each in words[at + 1 :] if not _WHEN.fullmatch(each)]
        if not (_WIND.fullmatch(word) and later):
            yield word
        elif STRENGTH.fullmatch(later[0]) or re.match(r"[\d.から]+(メートル|ノット)", later[0]):
            yield f"{word}が"
        elif later[0].endswith("では") or any(map(STRENGTH.fullmatch, later[1:2])):
            yield f"{word}で"
        else:
            yield word


def _waves(words: list[str]) -> list[str]:
    if not any(map(_AMOUNT.search, words[:2])):
        is_ice = any("氷" in word for word in words[:1])
        return ["海は" if is_ice else "波は", *words]
    spoken = (
        f"{word}で" if _AMOUNT.fullmatch(word) and re.match("うねり|ただし", after) else word
        for word, after in zip(words, [*words[1:], ""], strict=True)
    )
    # では already says that an area is an exception.
    said = re.sub(r"ただし (?=\S+では)", "", " ".join(spoken)).split()
    return ["波の高さは", *_becoming(said)]


def _becoming(words: list[str], *, is_wind: bool = False) -> list[str]:
    """A last value that is reached by a time takes a verb: 午前9時までに23メートルに強まる."""
    deadlines = [at for at, word in enumerate(words) if DEADLINE.fullmatch(word)]
    if not deadlines or not _AMOUNT.fullmatch(words[-1]):
        return words
    before, after = words[: deadlines[-1]], words[deadlines[-1] + 1 :]
    if not all(_AMOUNT.fullmatch(word) or word.endswith("の風が") for word in after):
        return words
    verb = _change(before, after) if is_wind else "なる"
    return [*words[:-1], f"{words[-1]}に{verb}"]


def _change(before: list[str], after: list[str]) -> str:
    """It is said to rise or fall only between two plain speeds of the same wind and place."""
    is_plain = all(
        _AMOUNT.fullmatch(word) or DEADLINE.fullmatch(word) or word.endswith("の風が")
        for word in before
    )
    old, new = _AMOUNT.fullmatch(before[-1] if before else ""), _AMOUNT.fullmatch(after[-1])
    if not (is_plain and old and new and all(map(_AMOUNT.fullmatch, after))):
        return "なる"
    if old[2] != new[2] or old[3] or new[3] or old[1] == new[1]:
        return "なる"
    return "強まる" if float(new[1]) > float(old[1]) else "弱まる"

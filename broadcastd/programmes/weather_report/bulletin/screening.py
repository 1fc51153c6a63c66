"""Takes impossible and garbled values out of a fishery sentence, before anyone can use them."""

import re
from dataclasses import dataclass
from functools import partial

from broadcastd.japanese.spelling import TELEPHONE
from broadcastd.programmes.weather_report.bulletin import limits
from broadcastd.programmes.weather_report.bulletin.model import Problem
from broadcastd.programmes.weather_report.bulletin.passage import Passage

DAMAGE = "\ufffd"  # a sentence that holds this is not spoken


@dataclass(frozen=True, slots=True)
class _Rule:
    pattern: str  # its groups are numbers, each of which must lie in its range
    ranges: tuple[range, ...]
    instead: str


_N = r"(?<![\d.])(-?[\d.]+)"
_NOT_A_CHANGE = "(?!(?:以上|ほど|程度)?も?(?:[下上]が|低下|上昇|[低高]く))"
_MINUTES = range(60)
_WIND_SPEED = limits.WIND_SPEED_MS
_RULES = (
    _Rule(rf"(?<=[北南]緯){_N}度(?:{_N}分)?", (limits.LATITUDE, _MINUTES), "不明"),
    _Rule(rf"(?<=[東西]経){_N}度(?:{_N}分)?", (limits.LONGITUDE, _MINUTES), "不明"),
    _Rule(rf"(?:(?<=\()|(?<=\([北南]緯)){_N}(?=、)", (limits.LATITUDE,), "不明"),
    _Rule(rf"(?:(?<=、)|(?<=[東西]経)){_N}(?=\))", (limits.LONGITUDE,), "不明"),
    _Rule(
        rf"(?:気圧)?{_N}(?:hPa|ヘクトパスカル){_NOT_A_CHANGE}", (limits.PRESSURE_HPA,), "気圧不明"
    ),
    _Rule(rf"(?:毎時)?{_N}キロ(?=で(?:進|移動))", (range(1, 201),), "速さ不明"),
    _Rule(rf"(?!0\.\d){_N}キロ", (range(1, 5001),), "距離不明"),
    _Rule(rf"風速は?{_N}から{_N}メートル", (_WIND_SPEED,) * 2, "風速不明"),
    _Rule(rf"{_N}から{_N}メートル(?=の.{{0,12}}風)", (_WIND_SPEED,) * 2, "風速不明"),
    _Rule(rf"(?<=風速は){_N}メートル", (_WIND_SPEED,), "不明"),
    _Rule(
        rf"(?:風速{_N}メートル(?:以上)?|{_N}メートル(?=の.{{0,9}}風))",
        (_WIND_SPEED,) * 2,
        "風速不明",
    ),
    _Rule(rf"(?<=風力){_N}", (limits.FORCE,), "不明"),
    _Rule(rf"{_N}パーセント(?=の確率)", (range(1, 101),), "不明"),
    _Rule(rf"(?<=確率は){_N}パーセント", (range(101),), "不明"),
    _Rule(rf"第{_N}号", (range(1, 100),), "番号不明"),
    _Rule(rf"{_N}時間", (range(1, 241),), "不明の時間"),
    _Rule(rf"{_N}日(?=正午|午[前後])", (range(1, 32),), "日付不明の"),
    _Rule(rf"午[前後]{_N}時", (range(13),), "時刻不明"),
)

_JUNK = r"(?:(?!hPa)(?<!h)(?<!hP)[^\d\sぁ-ヿ一-龥々、。()「」.%~〜-])"
_GARBLED = re.compile(
    rf"[\d.]*[{DAMAGE}\x00-\x1f\x7f-\x9f\ue000-\uf8ff][\d.]*"  # bytes that were no text
    rf"|[\d.]+(?:{_JUNK}+[\d.]*)+|{_JUNK}+[\d.]+"  # 9?0
    rf"|{_JUNK}+(?=度|分|キロ|メートル|hPa)|\d+-[\d-]+|\d{{6,}}"
    r"|(?<=[北南]緯|[東西]経)(?!不明|-?\d+(?:\.\d+)?[度、)])[^、]"  # a coordinate with no number
)


def screened(sentence: Passage, problems: list[Problem]) -> str:
    def mask(rule: _Rule, match: re.Match[str]) -> str:
        if all(map(_is_within, match.groups(), rule.ranges)):
            return match[0]
        message = f"{sentence[match.start() :].excerpt(len(match[0]))} is impossible"
        line = sentence.origins[match.start()].line
        problems.append(Problem(line=line, message=f"{message}; it is spoken as {rule.instead}."))
        return rule.instead

    # A telephone number is long and has dashes, and is not garbled for that.
    if garbled := _GARBLED.search(re.sub(TELEPHONE, lambda m: "話" * len(m[0]), sentence.text)):
        where = sentence[max(garbled.start() - 4, 0) :]
        message = f"{where.excerpt(16)} is garbled; the sentence is announced as unavailable."
        problems.append(Problem(line=sentence.origins[garbled.start()].line, message=message))
        sentence = sentence.sub(_GARBLED, DAMAGE)
    for rule in _RULES:
        sentence = sentence.sub(rule.pattern, partial(mask, rule))
    return sentence.text


def _is_within(number: str | None, allowed: range) -> bool:
    try:
        return number is None or allowed[0] <= float(number) <= allowed[-1]
    except ValueError:
        return False

"""From the agency's telegraphic sentences to an announcer's clauses, word for word.

くもり 夕方 から 雨 所により 雷 を伴う  becomes  くもり、夕方から、雨、所により、雷を伴うでしょう。
"""

import re
from collections.abc import Iterator

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.script.draft import mentioned
from broadcastd.script.filling import Filling

_COUNTERS = {"ノット": "knots", "メートル": "metres", "海里": "miles", "キロ": "kilometres"}
_BELONGS_TO_LAST = re.compile(r"\s+(?=(では|から|まで|で|を伴[うい]|ふぶく|降る|に達\S+)(\s|$))")
_BELONGS_TO_NEXT = re.compile(r"(?<!\S)(時々|一時|非常に|後(?=\s+(?:晴|曇|くもり|雨|雪|霧)))\s+")
_BEGINS_A_CLAUSE = re.compile(r"(?=所により|時々|一時|(?<![午今前間以])後)|(?<=所により)")
_PIECE = re.compile(
    r"(?P<day>\d+)日(?P<hour>\d+)時までに"
    rf"|(?<![\d.ら秒])\(?(?P<number>\d+(?:\.\d+)?)(?P<counter>{'|'.join(_COUNTERS)})\)?"
    r"(?P<suffix>以[下上]|未満|に達し|に達する見込み)?"
)
_DIRECTION = re.compile("[東西南北]{1,3}")
_ENDINGS = {
    "風弱く$": "風は弱いでしょう",
    "(?<=強く)$": "吹くでしょう",
    "おさまり$": "おさまるでしょう",
    "あり$": "あるでしょう",
    "いる$": "います",
    "ある$": "あります",
    "(?<=おそれ)$": "があります",
    "(?<=見込み)$": "です",
    "(?<=[でま]す)$": "",
    "$": "でしょう",
}


def clauses(sentence: str, place: Place, *, forecast: bool = True) -> tuple[Filling, ...]:
    """For the part [clauses] of the templates. Every word is kept, in its order."""
    text = _BELONGS_TO_NEXT.sub(r"\1", _BELONGS_TO_LAST.sub("", sentence.rstrip("。")))
    *others, last = [each for token in text.split() for each in _fillings(token, place)] or [
        ("term", "不明")
    ]
    name, value = last
    ending = "です" if not forecast or str(value).endswith("見込み") else "でしょう"
    if name == "term":
        pattern = next(pattern for pattern in _ENDINGS if re.search(pattern, str(value)))
        return *others, ("outcome", re.sub(pattern, _ENDINGS[pattern], str(value), count=1))
    if name == "suffix":
        return *others, ("ending", f"{value}{ending}")
    if name in ("place", "hour"):
        return *others, last, ("outcome", "不明です")
    return *others, last, ("ending", ending)


def amount(number: str, counter: str) -> Filling:
    return ("fraction", number + counter) if "." in number else (_COUNTERS[counter], int(number))


def _fillings(token: str, place: Place) -> Iterator[Filling]:
    if token.endswith("では") and token != "では":
        yield mentioned(token.removesuffix("では"), place)
        return
    start = 0
    for piece in _PIECE.finditer(token):
        yield from _terms(token[start : piece.start()])
        start = piece.end()
        if piece["day"]:
            yield from (("day", int(piece["day"])), ("hour", int(piece["hour"])))
            continue
        yield amount(piece["number"], piece["counter"])
        if piece["suffix"]:
            yield "suffix", piece["suffix"]
    yield from _terms(token[start:])


def _terms(text: str) -> Iterator[Filling]:
    for term in _BEGINS_A_CLAUSE.split(text):
        if term.strip("、。()"):
            yield "term", f"{term}の風" if _DIRECTION.fullmatch(term) else term.strip("、。")

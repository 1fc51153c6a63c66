"""From the agency's telegraphic sentences to an announcer's clauses, word for word.

くもり 夕方 から 雨 所により 雷 を伴う  becomes  くもり、夕方から、雨、所により、雷を伴うでしょう。
"""

import re
from collections.abc import Iterator

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.script.draft import mentioned
from broadcastd.script.filling import Filling

_BELONGS_TO_LAST = re.compile(r"\s+(?=(では|から|まで|で|を伴[うい]|ふぶく|降る|に達\S+)(\s|$))")
_BELONGS_TO_NEXT = re.compile(r"(?<!\S)(時々|一時|非常に|後(?=\s+(?:晴|曇|くもり|雨|雪|霧)))\s+")
_BEGINS_A_CLAUSE = re.compile(r"(?=所により|時々|一時|(?<![午今前間以])後)|(?<=所により)")
_PIECE = re.compile(
    r"(?P<day>\d+)日(?P<hour>\d+)時までに"
    r"|(?<![\d.ら秒])\(?(?P<amount>\d+(?:\.\d+)?(?:ノット|メートル|海里|キロ))\)?"
    r"(?P<suffix>以[下上]|未満|に達し|に達する見込み|)"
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
    "(?<=[いうる])$": "でしょう",
}


def clauses(sentence: str, place: Place, *, forecast: bool = True) -> tuple[Filling, ...]:
    """For the part [clauses] of the templates. Every word is kept, in its order."""
    text = _BELONGS_TO_NEXT.sub(r"\1", _BELONGS_TO_LAST.sub("", sentence.rstrip("。")))
    fillings = [filling for token in text.split() for filling in _fillings(token, place)]
    last = str(fillings.pop()[1]) if fillings and fillings[-1][0] == "term" else "不明"
    endings = {**_ENDINGS, "$": "でしょう" if forecast else "です"}
    pattern = next(pattern for pattern in endings if re.search(pattern, last))
    return *fillings, ("outcome", re.sub(pattern, endings[pattern], last, count=1))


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
        else:
            yield "term", piece["amount"] + piece["suffix"]
    yield from _terms(token[start:])


def _terms(text: str) -> Iterator[Filling]:
    for term in _BEGINS_A_CLAUSE.split(text):
        if term.strip("、。()"):
            yield "term", f"{term}の風" if _DIRECTION.fullmatch(term) else term.strip("、。")

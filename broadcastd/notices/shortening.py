"""Chooses what a call says of a long order: what to do, and where. The details have the rest."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

from broadcastd.japanese.typed import without_links
from broadcastd.notices.meaning import ORDER

ACTION = re.compile(
    "(?:避難|逃げ|安全|命を守|身を守).*(?:ください|下さい|ましょう|お願い|こと。?$)"
)
HURRY_MORAS = 20  # so many more are said faster, rather than leave out where or what to do

_REQUEST = re.compile("ください|下さい|ましょう")
_LABELLED = re.compile(r"^\W*(?:避難)?(?:対象|発令(?=[地区]))の?(?:地区|地域|区域)?\W*[は:】\s]")
_NAMING = re.compile(f"(?:{ORDER}).*(?:発令|解除)|解除")
_BETWEEN = "(?:[、,・ ]+|と|、?(?:及び|および))"
# A district's name has kana only as such names do, and is no time and no order.
_NAME = (
    rf"(?![^、,・ ]*?(?:\d[時分日]|レベル))(?!{ORDER})(?=[^、,・\s])"
    r"(?:[ぁ-ゖ]{2,5}[一-鿿]{0,3}(?:町|地区|台|丘|区)|[一-鿿ァ-ヺ0-9])"
    r"(?:(?!及び)[一-鿿々ァ-ヺー0-9A-Za-z]|\([^()]{1,12}\)|が(?=[丘谷浜崎])"
    r"|の(?=[一-鿿])(?!全域|一部|皆|方|住民|各|[^、]{0,10}区域))*+"
)
_START = r"(?<![^、,:\s】\]はに])"
_LIST = re.compile(rf"{_START}(?:{_NAME}{_BETWEEN})+{_NAME}")
_ADDRESSED = re.compile(
    rf"{_START}(?P<names>(?:{_NAME}{_BETWEEN})*{_NAME})(?P<part>(?:など)?(?:の[^、。]{{1,20}}?)?)"
    rf"(?:に対して?|を対象(?:に|として)|に|へ)\W*(?:警戒レベル\s*\dの?\W*)?(?:{ORDER})\W*を?発令"
)
_CLAUSE_END = re.compile(r"(?:^\W*|(?:ため|により|ので|から|は|[時分]に?|もって|付け?で)、?\s*)$")
_MOST_NAMES = (6, 4, 3, 2, 1)


def moras_in(sentences: Sequence[str]) -> float:
    """Roughly, since the daemon has no lexicon. A pause counts as the moras that it would hold."""
    texts = (without_links(each).text for each in sentences)
    return sum(len(each) + 0.9 * len(re.findall(r"[一-鿿\d、]", each)) + 3 for each in texts)


def fitted(sentences: Sequence[str], room_moras: float) -> list[str]:
    """All of them if they fit. Otherwise the fullest wording of the two that matter most."""
    if moras_in(sentences) <= room_moras:
        return list(sentences)
    where = _first(sentences, _LABELLED, _ADDRESSED, _NAMING, ORDER, "^(?!こちらは)")
    action = _first(sentences, ACTION, _REQUEST)
    chosen = [sentences[n] for n in dict.fromkeys((where, action)) if n is not None]
    wordings = [list(each) for each in product(*map(_wordings_of, chosen))]
    wordings += ([each] for sentence in reversed(chosen) for each in _wordings_of(sentence))
    for count, room in product((len(chosen), 1), (room_moras, room_moras + HURRY_MORAS)):
        for wording in wordings:
            if len(wording) == count and moras_in(wording) <= room:
                return wording
    return []


def districts_in(sentences: Sequence[str]) -> set[str]:
    """Those to which an order is addressed, where it names them in one of the usual ways."""
    lists = [found["names"] for each in sentences if (found := _ADDRESSED.search(each))]
    lists += (each[found.end() :] for each in sentences if (found := _LABELLED.search(each)))
    return {name for each in lists for name in re.findall(_NAME, each)}


def _first(sentences: Sequence[str], *patterns: re.Pattern[str] | str) -> int | None:
    found = (n for each in patterns for n, text in enumerate(sentences) if re.search(each, text))
    return next(found, None)


def _wordings_of(sentence: str) -> Iterator[str]:
    """From the fullest to the shortest."""
    yield sentence
    if found := _ADDRESSED.search(sentence):
        # If what goes before is no clause, it may be a district that we did not know for one.
        is_whole = bool(_CLAUSE_END.search(sentence[: found.start()]))
        more = "" if is_whole or found["part"].startswith("など") else "など"
        sentence = f"対象は、{found['names']}{more}{found['part']}です。"
        yield sentence
    if _LABELLED.search(sentence):
        yield from (_with_fewer_names(sentence, most) for most in _MOST_NAMES)
    elif len(re.split(_BETWEEN, max(_LIST.findall(sentence), key=len, default=""))) > 3:
        yield from (_with_fewer_names(sentence, most) for most in _MOST_NAMES[:-2])


def _with_fewer_names(sentence: str, most: int) -> str:
    def shortened(found: re.Match[str]) -> str:
        ends = [each.start() for each in re.finditer(r"[、,・ ]+(?![^()]*\))", found[0])]
        return found[0] if len(ends) < most else f"{found[0][: ends[most - 1]]}など"

    return _LIST.sub(shortened, sentence).replace("などなど", "など")

"""Divides a word where the kana of each side are certain: 輪島市 is 輪島 and 市."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from broadcastd.japanese.kana import moras
from broadcastd.japanese.words import Word

Words = tuple[Word, ...]

# What follows a name and leaves its reading alone. 海 is not here: 日本海 is no ニッポン海.
_SUFFIXES = {
    written: readings.split()
    for written, readings in {
        "都": "ト", "府": "フ", "県": "ケン", "郡": "グン", "市": "シ", "区": "ク",
        "町": "マチ チョー", "村": "ムラ ソン", "地区": "チク", "地方": "チホー", "地域": "チイキ",
        "内": "ナイ", "立": "リツ", "民": "ミン", "長": "チョー",
        "川": "カワ ガワ", "山": "ヤマ サン ザン", "岳": "タケ ダケ", "峠": "トーゲ", "湖": "コ",
        "島": "シマ ジマ トー", "諸島": "ショトー", "半島": "ハントー", "岬": "ミサキ",
        "湾": "ワン", "灘": "ナダ", "沖": "オキ", "沿岸": "エンガン", "海岸": "カイガン",
        "近海": "キンカイ", "港": "コー", "漁港": "ギョコー", "空港": "クーコー", "駅": "エキ",
        "橋": "ハシ バシ", "線": "セン", "公園": "コーエン", "温泉": "オンセン", "神社": "ジンジャ",
        "小学校": "ショーガッコー", "中学校": "チューガッコー", "高校": "コーコー",
        "公民館": "コーミンカン", "気象台": "キショーダイ",
        "役場": "ヤクバ", "役所": "ヤクショ", "中部": "チューブ",
        "北部": "ホクブ", "南部": "ナンブ", "東部": "トーブ", "西部": "セーブ セイブ",
    }.items()
}  # fmt: skip
# Only their native readings, so that 京都 is not found in 東京都.
_PREFIXES = {"北": "キタ", "南": "ミナミ", "東": "ヒガシ", "西": "ニシ", "大字": "オーアザ"}
_DIVISION = re.compile(".{2,}[県郡市]")


def divided(name: Words, offset: int, *, keeping_start: bool) -> tuple[Words, Words] | None:
    """The two sides of a name, or None unless the side that is not kept is a known affix.

    A name is a word, and any after it that have no text: its further accent phrases.
    """
    text, kana = name[0].text, "".join(word.kana for word in name)
    head, tail = text[:offset], text[offset:]
    starts = set(_before_suffixes(tail, kana) if keeping_start else _after_prefix(head, kana))
    if len(starts) != 1 or (start := starts.pop()) in ("", kana):
        return None
    syllables, count = moras(kana), len(moras(start))
    if "".join(syllables[:count]) != start or syllables[count] in "ーッン":
        return None
    return _part(name, head, range(count)), _part(name, tail, range(count, len(syllables)))


def _before_suffixes(suffixes: str, kana: str) -> Iterator[str]:
    if not suffixes:
        yield kana
    for written, readings in _SUFFIXES.items():
        for reading in readings:
            if suffixes.endswith(written) and kana.endswith(reading):
                yield from _before_suffixes(suffixes[: -len(written)], kana[: -len(reading)])


def _after_prefix(prefix: str, kana: str) -> Iterator[str]:
    if prefix in _PREFIXES and kana.startswith(_PREFIXES[prefix]):
        yield _PREFIXES[prefix]
    elif _DIVISION.fullmatch(prefix):  # 石川県 of 石川県能登
        (reading,) = _SUFFIXES[prefix[-1]]
        yield from (kana[: each.end()] for each in re.finditer(f"(?<=..){reading}(?=.)", kana))


def _part(name: Sequence[Word], text: str, kept: range) -> Words:
    """These moras of the name, with the tones that they had."""
    words: list[Word] = []
    first = 0
    for word in name:
        syllables = moras(word.kana)
        start, stop = max(kept.start - first, 0), min(kept.stop - first, len(syllables))
        first += len(syllables)
        if start < stop:
            accent = word.accent - start if start < word.accent <= stop else 0
            written, kana = "" if words else text, "".join(syllables[start:stop])
            joins = word.joins or start > 0
            words.append(replace(word, text=written, kana=kana, accent=accent, joins=joins))
    return tuple(words)

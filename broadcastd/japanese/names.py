"""The names of places, and where a text means one and not a common word of the same kanji."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum, auto
from itertools import accumulate
from typing import NamedTuple

from broadcastd.japanese.lexicon import Lexicon, Words
from broadcastd.japanese.morphemes import KANJI, Morpheme, analyse
from broadcastd.japanese.name_reading import by_rule, pronounced
from broadcastd.japanese.notation import parse_word
from broadcastd.japanese.spelling import spell_out

# Each pair is one character in two shapes, or two ways to write the same sound in a name.
_VARIANTS = (
    "髙高 﨑崎 嵜崎 碕崎 𠮷吉 濵浜 濱浜 邊辺 邉辺 齋斎 齊斉 嶋島 嶌島 澤沢 廣広 國国 櫻桜 龍竜 瀧滝"
    " 檜桧 舘館 德徳 槇槙 穗穂 曾曽 條条 渕淵 冨富 峯峰 惠恵 藪薮 籠篭 竈釜 鶯鴬 諫諌 眞真"
    " ヶケ ヵケ がケ ガケ のノ 之ノ"
)
_SAME = {ord(variant): usual for variant, usual in map(list, _VARIANTS.split())}

_PLACE_FOLLOWS = re.compile(
    "地区|地域|地内|地先|町内|方面|集落|全域|一帯|自治会|町会|公民館|集会所|小学校|中学校|団地"
    "|[0-9一二三四五六七八九十]+(?:丁目|番地|区)|[0-9]+[-ー−][0-9]+(?![0-9]*[ァ-ヶ度時日])"
    "|の(?:皆|みな|住民|全域|一部|[0-9]+世帯)|に(?:お住|、?(?:避難指示|高齢者等|緊急安全|警戒レベル))"
)
_PLACE_PRECEDES = re.compile("(?:大字|字|対象は、?|地区は、?|地区:|地域:)$")
_LOCAL_NEWS = re.compile(
    "避難|断水|給水|停電|通行止|道路|工事|火災|火事|浸水|冠水|土砂|崩れ|被害|収集|出没|目撃|発生"
    "|警報|注意報|[雨雪]が降"
)
_POSITIONS = frozenset("東西南北上下中前後奥内外横表裏右左海山川沖町村島家水火")
_NO_PLACE = ("形容動詞語幹", "副詞可能", "数", "非自立", "代名詞")


class Nearness(IntEnum):
    """Of the readings of one name, the nearest to the station is taken."""

    INFERRED = auto()  # from a longer name
    FAR = auto()
    NEAR = auto()  # in the station's prefecture
    TOWN = auto()  # the station's own, or a part of the name of one of its districts
    DISTRICT = auto()


class Name(NamedTuple):
    text: str
    reading: str  # as in a lexicon, with / between accent phrases
    nearness: Nearness = Nearness.FAR
    is_spelled: bool = False  # the reading is a register's kana: トウキョウ, with no accent
    within: str = ""  # the prefecture; a text that names it first means this one

    def words(self, written: str) -> Words:
        if self.is_spelled:
            return (by_rule(written, self.reading),)
        first, *others = (parse_word(written, part) for part in self.reading.split("/"))
        return first, *(replace(word, text="") for word in others)

    @property
    def kana(self) -> str:
        return pronounced(self.text, re.sub("['/]", "", self.reading))


class Mention(NamedTuple):
    start: int
    end: int
    words: Words  # none if it is read as the common word, which is then doubtful


class Names:
    def __init__(self, names: Iterable[Name] = ()) -> None:
        self._by_key: dict[str, list[Name]] = {}
        for name in names:
            self._by_key.setdefault(_key(name.text), []).append(name)
            if re.search("[度分秒時号月]", name.text) and spell_out(name.text) != name.text:
                self._by_key.setdefault(_key(spell_out(name.text)), []).append(name)
        self._longest = max(map(len, self._by_key), default=0)

    def get(self, text: str) -> Words | None:
        """For a text that is known to be a name."""
        return self._words(text, "") if _key(text) in self._by_key else None

    def mentions(self, text: str, lexicon: Lexicon) -> Iterator[Mention]:
        """A word of the lexicon is left to it, unless it is one of the station's own names."""
        key, start, last_end = _key(text), 0, -9
        while start < len(text):
            for end in self._ends(key, start):
                known = next(lexicon.entries_at(text, start), (0, ()))[0]
                if known > end or (known == end and not self._is_own(text[start:end])):
                    break
                follows_name = text[last_end:start] in ("", "、", "・") and last_end >= 0
                if mention := self._mention(text, start, end, follows_name):
                    yield mention
                    start, last_end = end - 1, end if mention.words else last_end
                    break
            start += 1

    def _ends(self, key: str, start: int) -> Iterator[int]:
        """Of the names that begin there, longest first."""
        ends = range(min(len(key), start + self._longest), start, -1)
        return (end for end in ends if key[start:end] in self._by_key)

    def _is_own(self, written: str) -> bool:
        return any(name.nearness >= Nearness.TOWN for name in self._by_key[_key(written)])

    def _mention(self, text: str, start: int, end: int, follows_name: bool) -> Mention | None:
        words = self._words(text[start:end], text[:start])
        is_own = self._is_own(text[start:end])
        precedes_name = text[end : end + 1] in ("、", "・") and any(self._ends(_key(text), end + 1))
        is_cued = bool(_PLACE_FOLLOWS.match(text, end) or _PLACE_PRECEDES.search(text, 0, start))
        is_cued |= is_own and (follows_name or precedes_name)
        setting = _Setting.of(text, start, end)
        if not setting.can_be_a_name(is_cued, follows_name):
            return None
        is_common = setting.is_a_common_word
        if setting.kana == pronounced(text[start:end], "".join(word.kana for word in words)):
            if is_common and not is_cued:
                return None
            if self._by_key[_key(text[start:end])][0].is_spelled and len(setting.inside) == 1:
                words = (replace(words[0], accent=setting.accent or words[0].accent),)
        elif is_common and not is_cued:
            if not setting.is_likelier_a_place(is_own, bool(_LOCAL_NEWS.search(text))):
                return Mention(start, end, ()) if is_own else None
            words = tuple(replace(word, doubtful=True) for word in words)
        return Mention(start, end, words)

    def _words(self, written: str, before: str) -> Words:
        def rank(name: Name) -> tuple[bool, int]:
            return bool(name.within) and before.endswith(name.within), name.nearness

        names = self._by_key[_key(written)]
        best = max(names, key=rank)
        is_doubtful = any(rank(name) == rank(best) and name.kana != best.kana for name in names)
        return tuple(replace(w, doubtful=is_doubtful, is_name=True) for w in best.words(written))


class _Setting(NamedTuple):
    """How the dictionary divides the text around a name."""

    written: str
    inside: Sequence[Morpheme]  # all that overlap the name
    overhang: tuple[str, str]  # what those hold before and after it
    before: Morpheme | None
    after: Morpheme | None

    @classmethod
    def of(cls, text: str, start: int, end: int) -> "_Setting":
        left = re.search(r"(?:(?![0-9])\w){0,12}$", text[:start])
        right = re.match(r"(?:(?![0-9])\w){0,12}", text[end:])
        assert left and right  # both may be empty
        morphemes = analyse(around := left[0] + text[start:end] + right[0])
        bounds = [0, *accumulate(len(each.text) for each in morphemes)]
        if bounds[-1] != len(around):  # the dictionary has respelled a number
            return cls(text[start:end], (), ("", ""), None, None)
        start, end = len(left[0]), len(around) - len(right[0])
        first = max(at for at, bound in enumerate(bounds) if bound <= start)
        stop = min(at for at, bound in enumerate(bounds) if bound >= end)
        return cls(
            around[start:end],
            morphemes[first:stop],
            (around[bounds[first] : start], around[end : bounds[stop]]),
            morphemes[first - 1] if first else None,
            next(iter(morphemes[stop:]), None),
        )

    @property
    def kana(self) -> str:
        spoken = "".join(each.kana for each in self.inside).lstrip("ー")
        return "" if any(self.overhang) else pronounced(self.written, spoken)

    @property
    def accent(self) -> int:
        is_alone = not self.inside[0].joins and not (self.after and self.after.part == "名詞")
        return self.inside[0].fall if is_alone and self.inside[0].fall <= len(self.kana) else 0

    def can_be_a_name(self, is_cued: bool, follows_name: bool) -> bool:
        """Not if it is cut out of a longer word, as 東 would be from 東京, or 平 from 平らな."""
        left, right = self.overhang
        is_long = len(self.written) > 3 and bool(KANJI.search(self.written))
        ends_well = (
            not right or is_cued or is_long or (right in "でにのはとや" and self.written[1:])
        )
        return bool(ends_well) and (not left or follows_name or is_long)

    @property
    def is_a_common_word(self) -> bool:
        if len(self.written) == 1:
            return True  # the dictionary takes many a lone kanji for a name
        if any(self.overhang) or not self.inside:
            return False
        if not KANJI.search(self.written):
            return len(self.written) < 4
        has_grammar = any(each.part in ("助詞", "動詞", "形容詞") for each in self.inside)
        is_one = len(self.inside) == 1 and self.inside[0].subpart != "固有名詞"
        return is_one or (has_grammar and len(self.written) < 4 and self.written[-1] < "ァ")

    def is_likelier_a_place(self, is_own: bool, is_local_news: bool) -> bool:
        """Of a name that is a common word too, where nothing beside it says which is meant."""
        if not self.inside or any(self.overhang) or self.written in _POSITIONS:
            return False
        word, before, after = self.inside[0], self.before, self.after
        is_qualified = before is not None and (before.part != "助詞" or before.text == "の")
        if is_qualified or (after and (after.part != "助詞" or after.text in "をが")):
            return False
        particle = after.text if after else ""
        if not is_own:
            return is_local_news and particle == "で" and len(self.written) > 1
        if is_local_news and particle in ("で", "に", "の", "へ", "から", "まで"):
            return word.subpart not in _NO_PLACE
        return len(self.written) > 1 and (word.part, word.subpart) == ("名詞", "一般")


def _key(text: str) -> str:
    return text.translate(_SAME)


NO_NAMES = Names()

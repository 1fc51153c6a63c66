"""Open JTalk's division of a text, with our rules for readings and accent phrases in context."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from broadcastd.japanese.kana import katakana, moras
from broadcastd.japanese.open_jtalk import open_jtalk

KANJI = re.compile("[一-鿿々〆㐀-䶿豈-﫿𠀀-𲎯]")

_COMMA = "、,記号,読点,*,*,*,*,、,、,、,*/*,*"
_GA = "{0},名詞,接尾,一般,*,*,*,{0},ガ,ガ,0/1,C4"  # in a name that the dictionary lacks: 岩ヶ袋
_RIVALS = 10  # analyses of a word and its neighbours
# Another reading is plausible if MeCab's cost for it is higher by less than this.
_RIVAL_COST, _LONE_RIVAL_COST = 4000, 9000

# 海の方へ is a direction and 歩く方が早い a comparison. Any other 方 in a notice is a person.
_DIRECTION = re.compile("[東西南北右左上下奥海山川沖前後外内先手側口駅道空]$|[こそあど]ちら|向こう")
_SCHOOL = re.compile("中(.+)ナカ|小(.+)[コオ]")
_OF_A_PERSON = re.compile("[はもやにでのへをと々]|から|が(?:いら|おら|い[るまたな]|対象|亡)|$")


class Morpheme(NamedTuple):
    text: str
    kana: str  # as pronounced; empty if the dictionary has none
    joins: bool
    fall: int  # of the accent phrase that it begins
    part: str  # of speech, such as 名詞
    subpart: str  # such as 固有名詞
    is_doubtful: bool


class _Entry(NamedTuple):
    """A line of MeCab's output. An unknown word's is shorter."""

    text: str
    part: str
    subpart: str
    base: str
    line: str

    @classmethod
    def parse(cls, line: str) -> "_Entry":
        fields = line.split(",")
        return cls(fields[0], fields[1], fields[2], fields[7], line)

    @property
    def pronunciation(self) -> str:
        return _pronunciation(self.line.split(","))

    def read_as(self, kana: str, accent: str) -> "_Entry":
        fields = self.line.split(",")
        return self._replace(line=",".join([*fields[:8], kana, kana, accent, *fields[11:]]))


@lru_cache(maxsize=256)
def analyse(text: str) -> tuple[Morpheme, ...]:
    library = open_jtalk()
    entries = [_Entry.parse(line) for line in library.run_mecab(text)]
    if any(not each.pronunciation and KANJI.search(each.text) for each in entries):
        text = library.utils.normalize_itaiji(text)
        entries = [_Entry.parse(line) for line in library.run_mecab(text)]
    doubted = {each.text for at, each in enumerate(entries) if _is_doubtful(entries, at)}
    lines = []
    for at in range(len(entries)):
        if at and _begins_a_phrase(entries[at - 1], entries[at]):
            lines.append(_COMMA)  # so that the library works out the accents on each side
        lines.append(_in_context(entries, at).line)
    nodes = library.apply_postprocessing(
        text,
        library.run_njd_from_mecab(lines, restore_unknown_katakana=True),
        use_sudachi_kanji_yomi=False,  # it loads a second dictionary, and reads no better
        predict_nani=False,
        iu_pronunciation="YuuBase",
    )
    return tuple(_morphemes(nodes, doubted))


def _morphemes(nodes: Sequence[dict[str, Any]], doubted: set[str]) -> Iterator[Morpheme]:
    follows_break = True
    for node in nodes:
        if node["string"] == "、":
            follows_break = True
            continue
        kana = katakana(node["pron"].replace("’", ""))
        yield Morpheme(
            unicodedata.normalize("NFKC", node["string"]),
            kana if re.fullmatch("[ァ-ヶー]+", kana) else "",
            node["chain_flag"] == 1 and not follows_break,
            node["acc"],
            node["pos"],
            node["pos_group1"],
            node["string"] in doubted,
        )
        follows_break = False


def _begins_a_phrase(before: _Entry, entry: _Entry) -> bool:
    """Auxiliaries that keep their own accent. The library joins them to the word before."""
    is_auxiliary = entry.subpart == "非自立" and entry.part in ("動詞", "形容詞")
    if before.subpart == "係助詞" or before.text == "ば":  # てはいけない, ではない, ばならない
        return is_auxiliary or entry.base in ("ない", "ある")
    if before.text in ("て", "で") and before.part == "助詞":
        return is_auxiliary and entry.base in ("くださる", "下さる", "ほしい", "もらえる")
    if entry.part == "助動詞":  # 高くない, 静かである
        return (entry.base, before.part) in (("ない", "形容詞"), ("ある", "助動詞"))
    return before.text == "の" and entry.base in ("よう", "ところ") and entry.subpart == "非自立"


def _in_context(entries: Sequence[_Entry], at: int) -> _Entry:
    entry = entries[at]
    before, after = ("".join(e.text for e in side) for side in (entries[:at], entries[at + 1 :]))
    if entry.text in ("ヶ", "ケ", "ヵ") and KANJI.match(before[-1:]) and KANJI.match(after):
        return entry._replace(line=_GA.format(entry.text))
    if entry.text == "方" and entry.pronunciation == "ホー" and _is_a_person(before, after):
        return entry.read_as("カタ", "2/2")
    if entry.text == "何" and re.match("[のだな]|です|でし|と[言いな]", after):
        return entry.read_as("ナン", "1/2")
    if after.startswith("学校") and (
        school := _SCHOOL.fullmatch(entry.text[-1] + entry.pronunciation)
    ):
        return entry.read_as(*_school(school))
    return entry


def _school(found: re.Match[str]) -> tuple[str, str]:
    """西中 is a surname, but 西中学校 is 西 and 中学校."""
    kana = found[1] + "チュー" if found[1] else found[2] + "ショー"
    return kana, f"0/{len(moras(kana))}"


def _is_a_person(before: str, after: str) -> bool:
    is_direction = before.endswith("の") and _DIRECTION.search(before[:-1])
    is_polite = re.search(
        "[おご][^、]{1,4}の$|(?:以上|以下|未満|対象|生まれ|高齢|地区|町内)の$", before
    )
    if not before or (is_direction and not is_polite):
        return False
    if after.startswith("が") and is_polite:
        return True
    is_way = (
        before.endswith("の") and not is_polite and after.startswith(("へ", "から", "を", "です"))
    )
    return bool(_OF_A_PERSON.match(after)) and not is_way


def _is_doubtful(entries: Sequence[_Entry], at: int) -> bool:
    entry = entries[at]
    if not entry.pronunciation:
        return not re.fullmatch("[ぁ-ゖァ-ヶー]+", entry.text)
    if not KANJI.search(entry.text) or (entry.subpart == "代名詞" and entry.text != "何"):
        return False
    if ",固有名詞,人名," in entry.line:
        return True
    before = entries[at - 1].text if at else ""
    after = "".join(each.text for each in entries[at + 1 : at + 2])
    if _has_a_rival(before, entry.text, after, _RIVAL_COST):
        return True
    # Its neighbours settle the reading of a verb or a suffix, and seldom that of a noun.
    is_free = entry.part in ("名詞", "形容詞", "副詞") and entry.subpart not in ("接尾", "数")
    return is_free and _has_a_rival("", entry.text, "", _LONE_RIVAL_COST)


@lru_cache(maxsize=4096)
def _has_a_rival(before: str, text: str, after: str, cost: int) -> bool:
    """Whether the dictionary has another reading of the word that is nearly as likely."""
    paths = open_jtalk().run_mecab_nbest_features(before + text + after, _RIVALS)
    span = len(before), len(before + text)
    likely = (each for each in paths if each["path_cost"] < paths[0]["path_cost"] + cost)
    own = (m for path in likely for m in path["morphs"] if tuple(m["char_span"]) == span)
    return len({_pronunciation(each["features"]) for each in own} - {""}) > 1


def _pronunciation(fields: Sequence[str]) -> str:
    return re.sub("[^ァ-ヶー]", "", fields[9]) if len(fields) > 9 else ""

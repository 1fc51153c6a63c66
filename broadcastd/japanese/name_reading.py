"""From a name's kana, as a register spells them, to its sounds and its accent."""

import re

from broadcastd.japanese.kana import DEPENDENT_MORAS, LONG, moras, phonemes
from broadcastd.japanese.words import Word

_SUFFIXES = {"市": "シ", "区": "ク", "町": "(?:マチ|チョー)", "村": "(?:ムラ|ソン)", "県": "ケン"}
# After these a vowel begins a word, and lengthens nothing: 松浦 is マツウラ.
_WORDS_IN_A_VOWEL = {
    **{"ウラ": "浦裏", "ウエ": "上植", "ウチ": "内打", "ウミ": "海", "ウシ": "牛", "ウス": "臼"},
    **{"ウマ": "馬", "ウメ": "梅", "ウワ": "上", "ウオ": "魚", "イシ": "石", "イケ": "池"},
    **{"イワ": "岩", "イズ": "泉", "イチ": "市一", "イタ": "板", "イマ": "今", "イナ": "稲"},
}


def pronounced(name: str, spelled: str) -> str:
    """トウケイ is トーケー."""
    said: list[str] = []
    for at, mora in enumerate(units := moras(spelled)):
        before = phonemes(said[-1])[-1] if said and said[-1] != LONG else ""
        kanji = _WORDS_IN_A_VOWEL.get("".join(units[at : at + 2]), "")
        begins_word = any(each in name[1:] for each in kanji) or (mora == "イ" and "井" in name[1:])
        is_long = (before, mora) in (("o", "ウ"), ("u", "ウ"), ("e", "イ"))
        is_long |= (said[-1:], mora) == (["オ"], "オ")
        said.append(LONG if is_long and not begins_word else mora)
    return "".join(said)


def by_rule(name: str, spelled: str) -> Word:
    """Pitch falls before a suffix such as 市, or else on the third mora from the end."""
    kana = pronounced(name, spelled)
    said = moras(kana)
    suffix = re.search(f"{_SUFFIXES.get(name[-1], '')}$", kana)
    fall = len(moras(kana[: suffix.start()])) if suffix and suffix[0] else max(len(said) - 2, 1)
    while fall > 1 and said[fall - 1] in DEPENDENT_MORAS:
        fall -= 1
    return Word(name, kana, fall)

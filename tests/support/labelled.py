"""Sentences whose readings and accents people labelled, and the scoring of a reading."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from tests.support.shared import SHARED

_MORA = re.compile("[ァ-ヴー][ァィゥェォャュョ]?")
_ROWS = {
    "ア": "アカガサザタダナハバパマヤラワャァ",
    "イ": "イキギシジチニヒビピミリィ",
    "ウ": "ウクグスズツヌフブプムユルュゥヴ",
    "エ": "エケゲセゼテデネヘベペメレェ",
    "オ": "オコゴソゾトドノホボポモヨロョォ",
}
_VOWEL_OF = {kana: vowel for vowel, row in _ROWS.items() for kana in row}
_SAME = str.maketrans("ヲヂヅ", "オジズ")


class Mora(NamedTuple):
    sound: str
    is_high: bool
    word: int = -1  # the index of the word that it is in


def sentences():
    """Each text, and its moras."""
    lines = (SHARED / "text/jsut.tsv").read_text("utf-8").splitlines()
    return [(text, _labelled(label)) for _, text, label in (line.split("\t") for line in lines)]


def _labelled(label):
    phrases = []
    for phrase in re.split("[#_]", re.sub("[$^?]", "", label)):
        before, fall, _ = phrase.replace("[", "").partition("]")
        phrases.append(
            ([(re.sub(r"[][]", "", phrase), -1)], len(_MORA.findall(before)) * len(fall))
        )
    return moras_of(phrases)


def moras_of(accent_phrases):
    """Each accent phrase is its words' kana with their indices, and the mora of its fall."""
    moras = []
    for words, fall in accent_phrases:
        own = [
            (mora, index) for kana, index in words for mora in _MORA.findall(kana.translate(_SAME))
        ]
        for position, (mora, index) in enumerate(own, start=1):
            is_high = fall == 1 if position == 1 else fall == 0 or position <= fall
            moras.append(Mora(_sound(mora, moras), is_high, index))
    return moras


def sounds(kana):
    return "".join(mora.sound for mora in moras_of([([(kana, 0)], 0)]))


def _sound(mora, before):
    """ケー, ケイ and ケエ are one sound, and so are コー, コウ and コオ."""
    vowel = _VOWEL_OF.get(before[-1].sound[-1]) if before else None
    is_long = mora == "ー" or (vowel, mora) in (("エ", "イ"), ("オ", "ウ"))
    return vowel if vowel and is_long else mora


class Score(NamedTuple):
    is_right: bool
    moras_at_pitch: int  # of the label's; one that is misread is not counted
    misread: set[int]  # words


def score(said, label):
    matcher = SequenceMatcher(None, *([m.sound for m in each] for each in (said, label)), False)
    at_pitch, misread = 0, set()
    for change, first, last, start, stop in matcher.get_opcodes():
        if change == "equal":
            pairs = zip(said[first:last], label[start:stop], strict=True)
            at_pitch += sum(ours.is_high == theirs.is_high for ours, theirs in pairs)
        else:
            misread |= {mora.word for mora in said[first:last] or said[max(first - 1, 0) :][:1]}
    return Score(not misread and bool(said), at_pitch, misread)

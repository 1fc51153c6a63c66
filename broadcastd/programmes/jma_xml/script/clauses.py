"""From telegraphic words to an announcer's clauses, for the part [clauses] of the templates.

くもり 夕方 から 雨 所により 雷 を伴う becomes くもりで、夕方から雨、所により雷を伴うでしょう。
Only particles and endings are added. A word that no rule knows is said as it is, in its place.
"""

import re
from collections.abc import Iterator, Sequence

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.script.draft import mentioned
from broadcastd.programmes.jma_xml.script.endings import Mood, ending, going_on
from broadcastd.programmes.jma_xml.script.telegraphic import DEADLINE, hour_name, with_spoken_hours
from broadcastd.script.filling import Filling

Clauses = tuple[Filling, ...]

TIME = "未明|明け方|朝のうち|朝[晩夕]?|昼[前頃]|昼過ぎ|夕方|夜のはじめ頃|夜遅く|夜|日中|午前中|午後"
STRENGTH = re.compile("(やや|非常に)?強く|おさまり")

# These run into the next word, with no comma.
_LEADS = re.compile(rf"のちに?|はじめ|所により|({TIME})(は|から|まで|にかけて)|.+の風が")
_SPELLINGS = {
    "^後$": "のち",
    "(?<!快)晴$": "晴れ",
    "(?<![薄本高])曇り?$": "くもり",
    "^風雪(?=強)": "風雪が",
    "^風弱く$": "風は弱く",
}


def clauses(words: Sequence[str], place: Place, mood: Mood, day: int | None = None) -> Clauses:
    """`day` is the date that listeners have just heard, which a time need not repeat."""
    spoken = list(_with_particles([spelled(word) for word in words]))
    if not spoken or _is_place(spoken[-1]) or DEADLINE.fullmatch(spoken[-1]):
        spoken.append("不明です")
    *others, last = spoken
    fillings: list[Filling] = []
    for word, following in zip(others, spoken[1:], strict=True):
        if _is_place(word):
            fillings.append(mentioned(word.removesuffix("では"), place))
        elif deadline := DEADLINE.fullmatch(word):
            if int(deadline[1]) != day:
                day = int(deadline[1])
                fillings.append(("day", day))
            fillings.append(("moment", hour_name(int(deadline[2]))))
        else:
            day = None if re.search(r"\d日", word) else day
            runs_on = _LEADS.fullmatch(word) and not (word.endswith("が") and _is_time(following))
            fillings.append(("lead" if runs_on else "term", with_spoken_hours(going_on(word))))
    return *fillings, ("outcome", ending(with_spoken_hours(last), mood))


def spelled(word: str) -> str:
    for written, spoken in _SPELLINGS.items():
        word = re.sub(written, spoken, word)
    return word


def _with_particles(words: Sequence[str]) -> Iterator[str]:
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        if re.fullmatch(TIME, word) and after and not re.match(TIME, after):
            yield word + ("にかけて" if re.fullmatch(f"({TIME})から", before) else "は")
        elif word == "のち" and STRENGTH.match(after):
            yield "のちに"
        else:
            yield word


def _is_place(word: str) -> bool:
    return word.endswith("では") and word != "では"


def _is_time(word: str) -> bool:
    return bool(re.match(f"のち|はじめ|所により|{TIME}", word))

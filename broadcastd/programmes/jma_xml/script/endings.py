"""How a sentence ends on air, where the agency ends it in the plain form or with no verb."""

import re
from collections.abc import Mapping
from enum import Enum

_POLITE = {
    "(?<=[てで])いる$": "います",
    "(?<=[てで])いない$": "いません",
    "である$": "です",
    "(?<=[がもはに])ある$": "あります",
    "(?<=[がはも])ない$": "ありません",
    "(?<=[とにく])なる$": "なります",
    "する$": "します",
    "(?<=[さら])れる$|(?<=思わ)れる$": "れます",
    "(?<=[のる伴])おそれ$|(?<=[のる])恐れ$": r"\g<0>があります",
    "に(注意|警戒|留意)$": r"\g<0>してください",
    "(?<=[のるいう])見込み$": "見込みです",
}
_FINISHED = re.compile("(です|ます|ません|ました|でしょう|さい)$")
_STATES = re.compile("(いる|[いは]ない|ある|おそれ|恐れ|見込み)$")
_PREDICATES = {
    "晴れ$": "晴れる",
    "(?<![風吹雷])[雨雪]$": r"\g<0>が降る",
    "霧$": "霧が出る",
    "の風$": "の風が吹く",
    "(?<=風[はが])弱く$": "弱い",
    "(弱|強|高|低|悪|多|激し)く$": r"\1い",
    "(おさま|強ま|弱ま|[とにく]な)り$": r"\1る",
    "伴い$": "伴う",
    "に達し$": "に達する",
    "(?<=.)[がは]?あり$": "がある",
    "(?<=.)[がは]?なし$": "はない",
}
_VERB_OR_ADJECTIVE = re.compile("[うくぐすつぬぶむるい]$")
_GOING_ON = {
    "伴う$": "伴い",
    "ふぶく$": "ふぶき",
    "降る$": "降り",
    "止む$": "止み",
    "強い$": "強く",
    "ている$": "ていて",
}


class Mood(Enum):
    """Its ending after a verb, and after a noun."""

    LIKELY = "でしょう", "でしょう"
    EXPECTED = "見込みです", "の見込みです"
    PRESENT = "でしょう", "です"


def politely(sentence: str) -> str:
    """For prose. A heading, or an ending that is not known, stays as it is."""
    return _changed(sentence, _POLITE)


def ending(word: str, mood: Mood) -> str:
    """The last word of a telegraphic sentence."""
    word = _changed(word, _PREDICATES)
    if _STATES.search(word) or mood is Mood.PRESENT:
        word = politely(word)
    if _FINISHED.search(word):
        return word
    if word.endswith("見込み") or (mood is Mood.PRESENT and word.endswith("い")):
        return f"{word}です"
    after_verb, after_noun = mood.value
    return word + (after_verb if _VERB_OR_ADJECTIVE.search(word) else after_noun)


def going_on(word: str) -> str:
    """A word that would end the sentence, where more follows."""
    return _changed(word, _GOING_ON)


def _changed(text: str, changes: Mapping[str, str]) -> str:
    for pattern, replacement in changes.items():
        if re.search(pattern, text):
            return re.sub(pattern, replacement, text, count=1)
    return text

"""Finds the words that matter most: hazards, levels, calls to act and names.

It goes by the text, so it holds for a station's own templates.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from broadcastd.japanese.words import Clarity, Phrase

# By the words and not by the template, so that it holds for prose and for a station's own wording.
_HAZARD = re.compile(
    "警報(?![や・]注意報)|(?<!警報[や・])注意報"  # the two together name no hazard
    r"|警戒情報|レベル\d|震度\d|緊急安全確保|避難指示|高齢者等避難|地震"
    "|津波|高潮|洪水|氾濫|浸水|増水|水位|決壊|土砂|崖崩れ|がけ崩れ|なだれ|雪崩"
    "|大雨|大雪|暴風|竜巻|噴火|火砕流|火災"
)
_CALL = re.compile("避難|逃げ|離れ|近づ|命を守|身を守|身の安全|警戒|危険|おそれ|恐れ|(くだ|下)さい")


def marked(sentence: Sequence[Phrase]) -> tuple[Phrase, ...]:
    """The phrases of one sentence, each with the clarity that it needs."""
    if _HAZARD.search("".join(phrase.text for phrase in sentence)):
        return tuple(replace(phrase, clarity=Clarity.DIRECT) for phrase in sentence)
    return tuple(replace(phrase, clarity=_clarity(phrase)) for phrase in sentence)


def is_vital(phrase: Phrase) -> bool:
    """Whether it has a hazard, a level or a call to act."""
    return bool(_HAZARD.search(phrase.text) or _CALL.search(phrase.text))


def _clarity(phrase: Phrase) -> Clarity:
    if is_vital(phrase):
        return Clarity.UNSPLICED
    # In a template, a word that nobody recorded is a name or a value.
    has_name = phrase.node or any(word.is_name for word in phrase.words)
    return Clarity.WHOLE_WORDS if has_name else Clarity.ANY

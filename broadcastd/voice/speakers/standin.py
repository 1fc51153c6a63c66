"""The stand-in announcer: Open JTalk's voice Mei, given our readings, accents and breaks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import Audio
from broadcastd.errors import BroadcastError
from broadcastd.japanese.accent import accent_phrases, nucleus
from broadcastd.japanese.kana import moras
from broadcastd.japanese.open_jtalk import open_jtalk
from broadcastd.japanese.phones import devoiced, mora_phones
from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.messages import msg
from broadcastd.voice.speakers.hts import Parameters, parameters, synthesize


@dataclass(frozen=True)
class Delivery:
    semitones: float
    pace: float


# Mei has one manner of speaking, so her styles differ in pitch and pace only.
STYLES = {
    NEUTRAL: Delivery(semitones=0, pace=1),
    "good-news": Delivery(semitones=2.5, pace=1.2),
    "bad-news": Delivery(semitones=-2.5, pace=0.8),
}

_UTTERANCE_MORAS = 160  # Open JTalk's labels count to 199, and long input has crashed it
_SCALE = 2**-16  # its samples pass the 16-bit range now and then; this leaves 6 dB to spare
_PARTICLE = re.compile("[ぁ-ゖ]{1,2}")
_UNSPOKEN_END = Phrase((Word("以上です", "イジョーデス", 1),), Break.STOP)


class StandIn:
    name = "standin"
    styles = tuple(STYLES)

    def read(self, phrases: Sequence[Phrase], style: str = NEUTRAL, pace: float = 1) -> Audio:
        """The phrases with a pause at each break, and silence before and after."""
        if style not in STYLES:
            raise BroadcastError(
                msg(
                    "The stand-in has no style {style!r}. It has {styles}.",
                    style=style,
                    styles=", ".join(STYLES),
                )
            )
        delivery = STYLES[style]
        readings = [
            synthesize(self.labels(utterance), pace * delivery.pace, delivery.semitones)
            for utterance in utterances(phrases)
        ]
        return np.concatenate(readings) * np.float32(_SCALE)

    def parameters(self, phrase: Phrase, style: str) -> Parameters | None:
        """None unless they can be had, with a label for each phone between two silences."""
        labels, delivery = self.labels([phrase]), STYLES[style]
        if len(labels) != 2 + sum(map(len, mora_phones(phrase))):
            return None
        return parameters(labels, delivery.pace, delivery.semitones)

    def sound(self, generated: Parameters) -> Audio:
        return generated.sound() * np.float32(_SCALE)

    def labels(self, phrases: Sequence[Phrase]) -> list[str]:
        """Full-context labels. Open JTalk never sees our text, so it cannot read it otherwise."""
        if phrases[-1].end is not Break.STOP:
            # Open JTalk ends any input as a sentence, where a last particle rises as if asking.
            labels = self.labels([*phrases, _UNSPOKEN_END])
            return labels[: max(at for at, label in enumerate(labels) if "-pau+" in label) + 1]
        morphemes = [morpheme for phrase in phrases for morpheme in _morphemes(phrase)]
        return list(open_jtalk().make_label(morphemes))


def utterances(phrases: Sequence[Phrase]) -> Iterator[list[Phrase]]:
    utterance: list[Phrase] = []
    length = 0
    for phrase in phrases:
        more = sum(len(moras(word.kana)) for word in phrase.words)
        if utterance and (length + more > _UTTERANCE_MORAS or utterance[-1].end is Break.STOP):
            yield utterance
            utterance, length = [], 0
        utterance.append(phrase)
        length += more
    yield utterance


def _morphemes(phrase: Phrase) -> Iterator[dict[str, Any]]:
    voicing = iter(devoiced(phrase))
    for group in accent_phrases(phrase.words):
        for position, word in enumerate(group):
            syllables = moras(word.kana)
            pron = "".join(mora + "’" * next(voicing) for mora in syllables)
            # The accent of the whole accent phrase stands on its first word.
            accent = 0 if position else nucleus(group)
            yield _morpheme(pron, _part_of_speech(word), accent, len(syllables), position > 0)
    yield _morpheme("、", ("記号", "読点", "*"), 0, 0, joins=False)


def _part_of_speech(word: Word) -> tuple[str, str, str]:
    """Mei's timing depends a little on it."""
    is_particle = word.joins and _PARTICLE.fullmatch(word.text)
    return ("助詞", "格助詞", "一般") if is_particle else ("名詞", "一般", "*")


def _morpheme(
    pron: str, part_of_speech: tuple[str, str, str], accent: int, length: int, joins: bool
) -> dict[str, Any]:
    return {
        **dict.fromkeys(("pos_group3", "ctype", "cform", "chain_rule"), "*"),
        **dict.fromkeys(("string", "orig", "read", "pron"), pron),
        **dict(zip(("pos", "pos_group1", "pos_group2"), part_of_speech, strict=True)),
        "acc": accent,
        "mora_size": length,
        "chain_flag": int(joins),
    }

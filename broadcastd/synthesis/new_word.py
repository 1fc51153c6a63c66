"""A word that nobody recorded, spliced ahead of time so that it can be heard and then added."""

import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.japanese.kana import moras
from broadcastd.japanese.notation import format_reading, parse_word
from broadcastd.japanese.words import Phrase, Word
from broadcastd.messages import msg
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.router import VoiceEngines
from broadcastd.templates.variables import Element
from broadcastd.voice.added_words import AddedWord, add, sample_path
from broadcastd.voice.store import Voice
from broadcastd.voice.takes.sound import save_sound

LONGEST = 40  # characters or moras

_PHRASES_HEARD = 3
_PAUSE = np.zeros(SAMPLE_RATE // 2, np.float32)


class NewWord:
    """The voice is not changed until `keep`."""

    def __init__(self, voice: Voice, text: str, reading: str, variable: str) -> None:
        self._word = _word(text, reading)
        self._voice = voice
        self.entry = AddedWord(self._word.text, format_reading(self._word), variable.strip("[]"))
        self._engine = VoiceEngines(voice).splice
        self._phrases = self._in_every_phrase()
        if not all(map(self._engine.can_speak, self._phrases)):
            raise BroadcastError(
                msg(
                    "The takes lack a passage of sound that {kana} needs. "
                    "Record the rest of the script, which ends with the phonetic supplement.",
                    kana=self._word.kana,
                )
            )

    def write_sample(self, path: Path | None = None) -> Path:
        """The word in its shortest phrases, as it would go on air. By default inside the voice."""
        if path is None:
            path = sample_path(self._voice.path, self._word.text)
            path.parent.mkdir(exist_ok=True)
        shortest = sorted(self._phrases, key=lambda phrase: len(phrase.kana))[:_PHRASES_HEARD]
        spoken = (self._engine.speak(phrase, self._voice.styles[0]).audio for phrase in shortest)
        parts = (part for audio in spoken for part in (audio, _PAUSE))
        save_sound(path, np.concatenate([_PAUSE, *parts]))
        return path

    def keep(self) -> None:
        """Its sound is stored for every phrase, so that what was heard is what goes on air."""
        sounds = dict.fromkeys(name for each in self._phrases for name in self._engine.keep(each))
        add(self._voice.path, replace(self.entry, sounds=tuple(sounds)))

    def _in_every_phrase(self) -> list[Phrase]:
        grammar = Repertoire.load(self._voice.repertoire).grammar
        forms = dict.fromkeys(form for template in grammar.unrolled() for form in template.forms)
        used = {slot.variable for form in forms for slot in form.slots}
        lists = {name: words for name, words in grammar.lists.items() if words in used}
        if self.entry.variable not in lists:
            raise BroadcastError(
                msg(
                    "The voice's templates use no list {variable!r}. They use {lists}.",
                    variable=self.entry.variable,
                    lists=", ".join(lists) or msg("none"),
                )
            )
        listed, new = lists[self.entry.variable], Element(self._word.text, (self._word,))
        phrases = (
            form.filled(new if s.variable is listed else s.variable.elements[0] for s in form.slots)
            for form in forms
            if any(slot.variable is listed for slot in form.slots)
        )
        return list(dict.fromkeys(phrases))


def _word(text: str, reading: str) -> Word:
    text, reading = (unicodedata.normalize("NFKC", each).strip() for each in (text, reading))
    if not text.replace("・", "").isalpha():
        raise BroadcastError(
            msg("{text!r} is not one word. Write it in letters only, with no spaces.", text=text)
        )
    word = parse_word(text, reading)
    if max(len(text), len(moras(word.kana))) > LONGEST:
        raise BroadcastError(
            msg(
                "A word may have {longest} characters and as many moras. Shorten it.",
                longest=LONGEST,
            )
        )
    return word

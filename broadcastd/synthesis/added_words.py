"""Adds a word to one of a voice's lists, spliced ahead of time."""

import unicodedata

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.errors import BroadcastError
from broadcastd.files import read_text, write_atomically
from broadcastd.japanese.kana import moras
from broadcastd.japanese.lexicon import read_entries
from broadcastd.japanese.notation import format_reading, parse_word
from broadcastd.japanese.words import Phrase, Word
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.engines.splice import SpliceEngine
from broadcastd.templates.variables import Element
from broadcastd.voice.store import Voice

LONGEST = 40  # characters or moras

_PHRASES_HEARD = 3
_PAUSE = np.zeros(SAMPLE_RATE // 2, np.float32)


class NewWord:
    """The voice is not changed until `keep`."""

    def __init__(self, voice: Voice, text: str, reading: str, variable: str) -> None:
        self.word = _word(text, reading)
        self._voice = voice
        self.variable = variable.strip("[]")
        self._engine = SpliceEngine(voice)
        self._phrases = self._in_every_phrase()
        if not all(map(self._engine.can_speak, self._phrases)):
            raise BroadcastError(
                f"The takes lack a passage of sound that {self.word.kana} needs."
                " Record the rest of the script, which ends with the phonetic supplement."
            )

    @property
    def entry(self) -> str:
        """Its line in a word list."""
        return f"{self.word.text} {format_reading(self.word)}"

    def sample(self) -> Audio:
        """The word in its shortest phrases, as it would go on air."""
        shortest = sorted(self._phrases, key=lambda phrase: len(phrase.kana))[:_PHRASES_HEARD]
        spoken = (self._engine.speak(phrase, self._voice.styles[0]) for phrase in shortest)
        return np.concatenate([_PAUSE, *(part for audio in spoken for part in (audio, _PAUSE))])

    def keep(self) -> None:
        """It replaces an entry that is written the same, so a reading can be corrected."""
        for phrase in self._phrases:
            self._engine.keep(phrase)
        path = self._voice.repertoire / "lists" / f"{self.variable}.txt"
        replaced = {entry.line for entry in read_entries(path) if entry.text == self.word.text}
        lines = enumerate(read_text(path).rstrip("\n").split("\n"), start=1)
        others = [line for number, line in lines if number not in replaced]
        write_atomically(path, "\n".join([*others, self.entry, ""]))

    def _in_every_phrase(self) -> list[Phrase]:
        grammar = Repertoire.load(self._voice.repertoire).grammar
        forms = dict.fromkeys(form for template in grammar.unrolled() for form in template.forms)
        used = {slot.variable for form in forms for slot in form.slots}
        lists = {name: words for name, words in grammar.lists.items() if words in used}
        if self.variable not in lists:
            raise BroadcastError(
                f"The voice's templates use no list {self.variable!r}."
                f" They use {', '.join(lists) or 'none'}."
            )
        listed, new = lists[self.variable], Element(self.word.text, (self.word,))
        phrases = (
            form.filled(new if s.variable is listed else s.variable.elements[0] for s in form.slots)
            for form in forms
            if any(slot.variable is listed for slot in form.slots)
        )
        return list(dict.fromkeys(phrases))


def _word(text: str, reading: str) -> Word:
    text, reading = (unicodedata.normalize("NFKC", each).strip() for each in (text, reading))
    if not text.replace("・", "").isalpha():
        raise BroadcastError(f"{text!r} is not one word. Write it in letters only, with no spaces.")
    word = parse_word(text, reading)
    if max(len(text), len(moras(word.kana))) > LONGEST:
        raise BroadcastError(f"A word may have {LONGEST} characters and as many moras. Shorten it.")
    return word

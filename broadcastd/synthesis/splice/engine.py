"""A phrase of a template with a word in it that nobody recorded."""

from collections.abc import Iterator
from itertools import accumulate, groupby
from typing import NamedTuple

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.join import Piece, joined
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.corpus import Corpus
from broadcastd.synthesis.recorded import in_one_style, word_pieces
from broadcastd.synthesis.splice import kept, prosody
from broadcastd.synthesis.splice.joints import MARGIN, spliced
from broadcastd.synthesis.splice.selection import select
from broadcastd.synthesis.template import TemplateEngine
from broadcastd.voice.keys import unit_keys
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import Targets
from broadcastd.voice.store import Voice


class Run(NamedTuple):
    """Words side by side that were all recorded in this context, or none of which was."""

    keys: tuple[int, ...]
    phones: range
    recorded: bool


class SpliceEngine:
    name = "splice"

    def __init__(self, voice: Voice) -> None:
        self._voice = voice
        self._corpus = Corpus(voice)
        self._template = TemplateEngine(voice)

    def can_speak(self, phrase: Phrase) -> bool:
        if phrase.node is None:
            return False
        new = [at for run in self._runs(phrase) if not run.recorded for at in run.phones]
        sounds, lefts, rights = self._corpus.contexts(phrase)[new].T[: Factor.RIGHT + 1]
        return self._corpus.has_diphones(lefts, sounds) and self._corpus.has_diphones(
            sounds, rights
        )

    def speak(self, phrase: Phrase, style: str) -> Audio:
        voice = self._voice
        targets = self._corpus.targets(phrase, style)
        pieces = []
        for run in self._runs(phrase):
            if run.recorded:
                recorded = [voice.recordings_of_unit(key) for key in run.keys]
                rows = self._template.select(in_one_style(voice, voice.words, recorded, style))
                pieces += word_pieces(voice, rows)
                continue
            audio = kept.find(voice, run.keys, targets.style)
            audio = self.word(targets, run.phones) if audio is None else audio
            pieces.append(Piece(audio, MARGIN, len(audio) - MARGIN))
        return joined(pieces)

    def keep(self, phrase: Phrase) -> None:
        """Splice the phrase's new words now and store them in the voice, in its first style."""
        targets = self._corpus.targets(phrase, self._voice.styles[0])
        for run in self._runs(phrase):
            if not run.recorded and kept.find(self._voice, run.keys, targets.style) is None:
                kept.store(self._voice, run.keys, targets.style, self.word(targets, run.phones))

    def word(self, targets: Targets, span: range) -> Audio:
        """These phones of the targets, with a MARGIN on each side."""
        phones = select(self._corpus, targets, span)
        word = spliced(self._corpus, phones)
        if prosody.accent_differs(self._corpus, phones, targets, span):
            pattern = prosody.borrowed_pattern(self._corpus, targets, span)
            word = prosody.with_pattern(word, pattern, targets, span)
        return prosody.timed(word, targets, span)

    def _runs(self, phrase: Phrase) -> Iterator[Run]:
        keys = unit_keys(phrase)
        bounds = [0, *accumulate(len(phonemes(word.kana)) for word in phrase.words)]
        known = [len(self._voice.recordings_of_unit(key)) > 0 for key in keys]
        for recorded, group in groupby(range(len(keys)), key=known.__getitem__):
            words = list(group)
            first, stop = words[0], words[-1] + 1
            yield Run(keys[first:stop], range(bounds[first], bounds[stop]), recorded)

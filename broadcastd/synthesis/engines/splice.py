"""A template's phrase with a word that nobody recorded, made from other words (Arai et al.).

Two stretches of speech always share the sound in which they meet, so every passage from one sound
to the next is a recorded one: the paper's first two rules (3.1). Arai chose the stretches by hand;
the costs and the search are ours. `waveform_editing` then makes one word of them.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import Audio, to_audio, to_pcm
from broadcastd.dsp.features import Floats
from broadcastd.dsp.join import Piece, joined
from broadcastd.files import replacing
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.words import Clarity, Phrase
from broadcastd.messages import msg
from broadcastd.synthesis.accenting import Accent, corrected_accents
from broadcastd.synthesis.corpus import Corpus, distances
from broadcastd.synthesis.digits import Digit
from broadcastd.synthesis.engines import Rendition
from broadcastd.synthesis.engines.standin import read_whole
from broadcastd.synthesis.engines.template import TemplateEngine, in_one_style, word_pieces
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.synthesis.waveform_editing import (
    MARGIN,
    accent_differs,
    borrowed_pattern,
    spliced,
    timed,
    with_pattern,
)
from broadcastd.voice.added_words import SOUNDS
from broadcastd.voice.documents import refusing_damage
from broadcastd.voice.keys import Rows, unit_keys
from broadcastd.voice.places import NOWHERE, Places
from broadcastd.voice.prosody import sounds
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import FIRST_HALF, SECOND_HALF, Targets
from broadcastd.voice.store import Voice

CANDIDATES = 60  # of each passage

_JOINT = 0.5  # the third rule: longer stretches
_VOICED_JOINT = 0.3
_GLIDING_JOINT = 2.0  # in a diphthong, semivowel, contracted sound, nasal or flap
_LITTLE_OVERLAP = 0.4  # the fourth rule, for each side on which only the one sound is shared
_SPECTRAL_JUMP = 0.5
_PITCH_JUMP = 0.2  # a semitone
_WRONG_TONE = 0.4
_PITCH = 0.15  # a semitone
_LENGTH = 0.5
_UNSUITED = 0.5

_GLIDING = sounds.SEMIVOWEL | sounds.CONTRACTED | sounds.NASAL | sounds.FLAP


class WordRun(NamedTuple):
    """Words side by side that were all recorded in this context, or none of which was."""

    words: slice
    keys: tuple[int, ...]
    phones: range
    recorded: bool


class SpliceEngine:
    name = "splice"

    def __init__(self, corpus: Corpus, template: TemplateEngine) -> None:
        self._corpus, self._voice, self._template = corpus, corpus.voice, template

    def can_speak(self, phrase: Phrase) -> bool:
        if phrase.node is None:
            return False
        corpus, digits = self._corpus, self._corpus.digits.find(phrase)
        new = {at for run in self._runs(phrase) if not run.recorded for at in run.phones}
        new.difference_update(*(digit.phones for digit in digits))
        sounds, lefts, rights = corpus.contexts(phrase)[sorted(new)].T[: Factor.RIGHT + 1]
        return corpus.has_diphones(lefts, sounds) and corpus.has_diphones(sounds, rights)

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        """The new words take the style of the recorded ones, so that the phrase is in one."""
        voice = self._voice
        recorded = [voice.recordings_of_unit(key) for key in unit_keys(phrase)]
        known = [at for at, rows in enumerate(recorded) if len(rows)]
        styled = in_one_style(voice, voice.words, [recorded[at] for at in known], style)
        for at, rows in zip(known, styled, strict=True):
            recorded[at], style = rows, voice.styles[voice.words["style"][rows[0]]]
        targets = self._corpus.targets(phrase, style)
        pieces = []
        for run in self._runs(phrase):
            if run.recorded:
                pieces += word_pieces(voice, self._template.select(recorded[run.words], places))
            else:
                pieces += self._unrecorded(phrase, run, targets)
        return Rendition(joined(pieces), style)

    def keep(self, phrase: Phrase) -> Iterator[str]:
        """Stores the phrase's new words in the voice, in its first style. Yields the files."""
        targets = self._corpus.targets(phrase, self._voice.styles[0])
        for run in self._runs(phrase):
            if run.recorded or any(word.text[:1].isdigit() for word in phrase.words[run.words]):
                continue
            path = _kept_path(self._voice, run, targets.style)
            if not path.exists():
                path.parent.mkdir(exist_ok=True)
                with replacing(path) as draft:
                    np.save(draft, to_pcm(self.word(targets, run.phones)))
            yield path.name

    def word(self, targets: Targets, span: range, accents: Sequence[Accent] = ()) -> Audio:
        """These phones of the targets, with a MARGIN on each side."""
        phones = select(self._corpus, targets, span)
        word = spliced(self._corpus, phones)
        if accents:
            word = with_pattern(word, _corrected_pattern(targets, span, accents), targets, span)
        elif accent_differs(self._corpus, phones, targets, span):
            pattern = borrowed_pattern(self._corpus, targets, span)
            word = with_pattern(word, pattern, targets, span)
        return timed(word, targets, span)

    def _unrecorded(self, phrase: Phrase, run: WordRun, targets: Targets) -> Iterable[Piece]:
        voice = self._voice
        accents = [each for each in corrected_accents(phrase) if each.phones.start in run.phones]
        if not accents and (kept := _kept_path(voice, run, targets.style)).exists():
            with refusing_damage(kept, msg("Delete it, and the word is spliced afresh.")):
                return [_without_margins(to_audio(np.load(kept, allow_pickle=False)))]
        wants_whole = voice.is_stand_ins and phrase.clarity >= Clarity.WHOLE_WORDS
        if wants_whole and (whole := read_whole(phrase, run.phones, voice.styles[targets.style])):
            return [whole]
        return self._new_words(targets, run.phones, self._corpus.digits.find(phrase), accents)

    def _new_words(
        self, targets: Targets, span: range, digits: Sequence[Digit], accents: Sequence[Accent]
    ) -> Iterator[Piece]:
        """A digit is played as it was recorded, and what lies between the digits is spliced."""
        corpus, start = self._corpus, span.start
        for digit in (digit for digit in digits if digit.phones.start in span):
            if start < digit.phones.start:
                yield _without_margins(
                    self.word(targets, range(start, digit.phones.start), accents)
                )
            first = corpus.best_recordings(digit, targets, 1)
            yield from corpus.pieces(corpus.start[first], corpus.end[first + len(digit.phones) - 1])
            start = digit.phones.stop
        if start < span.stop:
            yield _without_margins(self.word(targets, range(start, span.stop), accents))

    def _runs(self, phrase: Phrase) -> Iterator[WordRun]:
        keys = unit_keys(phrase)
        bounds = [0, *accumulate(len(phonemes(word.kana)) for word in phrase.words)]
        known = [len(self._voice.recordings_of_unit(key)) > 0 for key in keys]
        for accent in corrected_accents(phrase):
            # It is made in one piece. A machine's takes may not have the accents of their lines.
            if self._voice.synthetic or not all(known[at] for at in accent.words):
                known[accent.words.start : accent.words.stop] = [False] * len(accent.words)
        for recorded, group in groupby(range(len(keys)), key=known.__getitem__):
            numbers = list(group)
            words = slice(numbers[0], numbers[-1] + 1)
            phones = range(bounds[words.start], bounds[words.stop])
            yield WordRun(words, keys[words], phones, recorded)


def _corrected_pattern(targets: Targets, span: range, accents: Sequence[Accent]) -> Floats:
    pitch = targets.pitch.copy()
    for accent in accents:
        pitch[accent.lasts] = accent.pattern(pitch[accent.lasts])
    return pitch[[at for at in span if not sounds.CONSONANT[targets.context[at, Factor.SOUND]]]]


def _without_margins(word: Audio) -> Piece:
    return Piece(word, MARGIN, len(word) - MARGIN)


def select(corpus: Corpus, targets: Targets, span: range) -> list[tuple[int, int]]:
    """For each phone of the span, the row that begins it and the row that ends it.

    The search has a step for each boundary. A candidate is named by the row after the boundary.
    """
    steps = [_passages(corpus, targets, span, at) for at in range(span.start, span.stop + 1)]
    path = cheapest_path(
        [cost for _, cost in steps],
        lambda at: _joints(corpus, targets, span[at - 1], steps[at - 1][0], steps[at][0] - 1),
    )
    rows = [int(rows[choice]) for (rows, _), choice in zip(steps, path, strict=True)]
    return [(begins, following - 1) for begins, following in pairwise(rows)]


def _passages(corpus: Corpus, targets: Targets, span: range, at: int) -> tuple[Rows, Floats]:
    """The likeliest recordings of the boundary before phone `at`, and their target costs."""
    context = targets.context
    if at in span:
        rows = corpus.recordings(context[at, Factor.SOUND])
        rows = rows[corpus.left[rows] == context[at, Factor.LEFT]]
    else:
        rows = corpus.recordings(context[at - 1, Factor.SOUND])
        rows = rows[corpus.right[rows] == context[at - 1, Factor.RIGHT]] + 1
    cost, reach = np.zeros((2, len(rows)), np.float32)
    if at in span:
        cost += _target_cost(corpus, targets, rows, at, half=0)
        reach += corpus.right[rows] == context[at, Factor.RIGHT]
    if at - 1 in span:
        cost += _target_cost(corpus, targets, rows - 1, at - 1, half=1)
        reach += corpus.left[rows - 1] == context[at - 1, Factor.LEFT]
    best = (cost - reach).argsort(kind="stable")[:CANDIDATES]
    return rows[best], cost[best]


def _target_cost(corpus: Corpus, targets: Targets, rows: Rows, at: int, half: int) -> Floats:
    pitch, length, unsuited = corpus.misfit(rows, targets, at)
    wrong = corpus.context[rows, Factor.HIGH] != targets.context[at, Factor.HIGH]
    wrong &= sounds.SONORANT[corpus.sound[rows]]
    cost = _PITCH * pitch[:, half] + _LENGTH * length + _WRONG_TONE * wrong
    return np.asarray(cost + _UNSUITED * unsuited, np.float32)


def _joints(corpus: Corpus, targets: Targets, at: int, begins: Rows, ends: Rows) -> Costs:
    """The cost of beginning phone `at` in one recording and ending it in another."""
    sound, left, right = targets.context[at, : Factor.RIGHT + 1]
    glides = any(sounds.VOWEL[beside] and beside != sound for beside in (left, right))
    gliding = _GLIDING[sound] or (sounds.VOWEL[sound] and glides)
    middles = (
        corpus.spectrum[rows, FIRST_HALF : SECOND_HALF + 1].mean(axis=1) for rows in (begins, ends)
    )
    cost = _JOINT + _GLIDING_JOINT * gliding + _SPECTRAL_JUMP * distances(*middles)
    cost += _LITTLE_OVERLAP * (corpus.right[begins] != right)[:, None]
    cost += _LITTLE_OVERLAP * (corpus.left[ends] != left)
    if not sounds.VOICELESS[sound]:
        jumps = corpus.pitch[begins].mean(axis=1)[:, None] - corpus.pitch[ends].mean(axis=1)
        cost += _VOICED_JOINT + _PITCH_JUMP * np.abs(jumps)
    return np.asarray(cost * (begins[:, None] != ends))


def _kept_path(voice: Voice, run: WordRun, style: int) -> Path:
    name = hashlib.sha256(repr((run.keys, style)).encode()).hexdigest()[:16]
    return voice.path / SOUNDS / f"{name}.npy"

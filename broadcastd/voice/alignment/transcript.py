"""What a take should say as a chain of HMM states, and the best path through that chain."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import Floats
from broadcastd.japanese.accent import tones
from broadcastd.japanese.kana import MORA_PHONEMES, moras, phonemes
from broadcastd.japanese.phones import PHONEMES, VOICELESS, WHISPERED, devoiced
from broadcastd.japanese.words import Phrase
from broadcastd.voice.tables import PHONE, Table

PHONE_STATES = 3
SOUNDS = (*PHONEMES, *WHISPERED)
SILENCE = PHONE_STATES * len(SOUNDS)  # the one state of a pause
STATES = SILENCE + 1

_FIRST_STATE = {sound: PHONE_STATES * number for number, sound in enumerate(SOUNDS)}
# For each state of a sound, another sound's state that may stand for it. A vowel that can be
# whispered may be voiced instead. Palatal consonants are too rare to be learnt from a few takes.
_VARIANTS = {
    **{f"{sound}y": f"{sound}0 {sound}2 y1" for sound in "kgnbpmrd"},
    **{"I": "i0 i1 i2", "U": "u0 u1 u2", "hy": "h0 sh1 y1", "ty": "ch0 ch2 y1"},
    **{"v": "b0 b1 b2", "f": "h0 h1 h2"},
}
_BATCH = 32  # takes
_STRAY_PAUSE_COST = 60.0  # in log-likelihood: more than the closure of a t or k could gain
Path = NDArray[np.intp]  # for each frame, a place in the transcript's chain


@dataclass(frozen=True)
class Transcript:
    """Every word may have a pause on either side of it, and every pause may be passed over."""

    phones: Table  # with no times yet
    states: NDArray[np.intp]
    owners: NDArray[np.intp]  # each state's row in `phones`; -1 for a pause
    costs: NDArray[np.float32]  # of entering each state

    @property
    def shortest(self) -> int:
        """In frames."""
        return PHONE_STATES * len(self.phones)

    def along(self, path: Path, likelihoods: Floats) -> Floats:
        """Each frame's log-likelihood in the state that the path gives it."""
        return likelihoods[np.arange(len(path)), self.states[path]]


def transcribe(phrases: Sequence[Phrase]) -> Transcript:
    rows: list[tuple[int, int, str, int, bool, bool]] = []
    links = [(SILENCE, -1, 0.0)]
    words = 0
    for number, phrase in enumerate(phrases):
        for place, word in enumerate(_words(phrase), start=1):
            sounds = _sounds([symbol for symbol, *_ in word])
            for sound, (symbol, mora, high, whispered) in zip(sounds, word, strict=True):
                first = _FIRST_STATE[symbol.upper() if whispered else sound]
                links += [(first + state, len(rows), 0.0) for state in range(PHONE_STATES)]
                rows.append((number, words, symbol, mora, high, whispered))
            links.append((SILENCE, -1, _STRAY_PAUSE_COST if place < len(phrase.words) else 0.0))
            words += 1
    phones = np.zeros(len(rows), PHONE)
    phones[["phrase", "word", "symbol", "mora", "high", "devoiced"]] = rows
    states, owners, costs = zip(*links, strict=True)
    return Transcript(phones, np.array(states), np.array(owners), np.array(costs, np.float32))


def _sounds(symbols: Sequence[str]) -> list[str]:
    """A word's phones, with I or U wherever a person may whisper the vowel, whatever the rule."""
    voiceless = [False, *(symbol in (*VOICELESS, "cl") for symbol in symbols), True]
    return [
        symbol.upper() if symbol in "iu" and voiceless[at] and voiceless[at + 2] else symbol
        for at, symbol in enumerate(symbols)
    ]


def with_variants(likelihoods: Floats) -> Floats:
    """Let each state match as well as the best of its variants does. It works in place."""
    for sound, variants in _VARIANTS.items():
        for part, variant in enumerate(variants.split()):
            own = likelihoods[:, _FIRST_STATE[sound] + part]
            np.maximum(own, likelihoods[:, _FIRST_STATE[variant[:-1]] + int(variant[-1])], out=own)
    return likelihoods


@lru_cache(maxsize=1024)
def _words(phrase: Phrase) -> list[list[tuple[str, int, bool, bool]]]:
    """For each phone of each word: its symbol, its mora, and whether it is high and whispered."""
    whispered = devoiced(phrase)
    words = []
    before = 0
    for word, highs in zip(phrase.words, tones(phrase.words), strict=True):
        words.append(
            [
                (symbol, before + mora, highs[mora], whispered[before + mora] and symbol in "iu")
                for symbol, mora in zip(phonemes(word.kana), _mora_numbers(word.kana), strict=True)
            ]
        )
        before += len(highs)
    return words


def _mora_numbers(kana: str) -> Iterator[int]:
    for number, mora in enumerate(moras(kana)):
        yield from [number] * len(MORA_PHONEMES.get(mora, "ー"))


def decode(
    likelihoods: Iterable[Floats], transcripts: Iterable[Transcript]
) -> Iterator[tuple[Transcript, Path, Floats]]:
    """The best path of each take, with its transcript and likelihoods."""
    takes = zip(likelihoods, transcripts, strict=True)
    while batch := list(islice(takes, _BATCH)):
        frames, texts = zip(*batch, strict=True)
        yield from zip(texts, _best_paths(frames, texts), frames, strict=True)


def _best_paths(likelihoods: Sequence[Floats], transcripts: Sequence[Transcript]) -> list[Path]:
    """Each take has a log-likelihood for each frame and state, and frames enough for its text.

    One take is too small for NumPy, so the chains are laid end to end and advance together.
    """
    order = np.argsort([-len(frames) for frames in likelihoods], kind="stable")
    paths = _longest_first([likelihoods[i] for i in order], [transcripts[i] for i in order])
    return [paths[rank] for rank in order.argsort()]


def _longest_first(likelihoods: list[Floats], transcripts: list[Transcript]) -> list[Path]:
    """The takes come longest first, so the chains that are still running are the first ones."""
    lengths = np.array([len(frames) for frames in likelihoods])
    sizes = np.array([len(transcript.states) for transcript in transcripts])
    ends = sizes.cumsum()
    firsts = ends - sizes
    states = np.concatenate([transcript.states for transcript in transcripts])
    costs = np.concatenate([transcript.costs for transcript in transcripts])
    costs[firsts] = np.inf  # no way leads from one take into the next
    pauses = np.setdiff1d(np.flatnonzero(states == SILENCE), [firsts, ends - 1])
    emissions = np.ascontiguousarray(np.concatenate(likelihoods))  # or each `take` copies it all
    cells = states + np.repeat(lengths.cumsum() - lengths, sizes) * emissions.shape[1]
    running = np.searchsorted(-lengths, -np.arange(lengths[0]))

    score = np.full(ends[-1], -np.inf, np.float32)
    score[firsts] = score[firsts + 1] = 0
    score += emissions.take(cells)
    arriving = np.full_like(score, -np.inf)
    steps = np.zeros((lengths[0], ends[-1]), np.uint8)  # how far the path moved to get here
    for frame in range(1, lengths[0]):
        size = ends[running[frame] - 1]
        inner = pauses[: pauses.searchsorted(size)]
        np.subtract(score[: size - 1], costs[1:size], out=arriving[1:size])
        passing = inner[score[inner - 1] > score[inner]] + 1
        arriving[passing] = score[passing - 2]
        np.greater(arriving[:size], score[:size], out=steps[frame, :size].view(bool))
        steps[frame, passing] *= 2
        np.maximum(arriving[:size], score[:size], out=score[:size])
        score[:size] += emissions[frame:].take(cells[:size])

    place = np.where(score[ends - 1] > score[ends - 2], ends - 1, ends - 2)
    places = np.empty((lengths[0], len(lengths)), np.intp)
    for frame in reversed(range(lengths[0])):
        places[frame] = place
        place -= steps[frame, place]
    return [places[:length, take] - firsts[take] for take, length in enumerate(lengths)]

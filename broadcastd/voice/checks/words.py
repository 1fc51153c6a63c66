"""Whether a take says its line: every word must be heard, and all speech must belong to a word.

The line is aligned to the recogniser's scores, and each phone is compared with the best free
choice of phones. That gives a *doubt* for each phone and pause. Good speech has an odd phone here
and there, and a wrong word has several in a row. The limit is set from the speaker's own takes.
A doubtful phrase is also compared with the slips that a reader makes in it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import Floats
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.voice.alignment import Utterance
from broadcastd.voice.alignment.transcript import (
    PHONE_STATES,
    SILENCE,
    SOUNDS,
    Path,
    Transcript,
    decode,
    transcribe,
)
from broadcastd.voice.checks.faults import FaultKind, TakeFault
from broadcastd.voice.checks.recogniser import Labelled, Recogniser
from broadcastd.voice.checks.slips import omissions, wrong_numbers
from broadcastd.voice.prosody.sounds import CONSONANT, NUMBERS
from broadcastd.voice.tables import PAUSE, Table
from broadcastd.voice.workers import Workers, batches

# A take is judged by a recogniser that never heard it, or a mistake would be learnt as right.
_FOLDS = 3
_NOISE_MISFIT = 2.0  # the most that a voiceless frame loses as a pause: a breath, a click, a cough
_PAUSE_COST_SHARE = 0.25  # of the aligner's, whose log-likelihoods are on a larger scale
_WORST_MISFIT = 10.0  # for one frame
_PHONE_FRAMES = 10  # a phone of this length has its mean misfit as its doubt
_FAMILIAR_PHONE, _FAMILIAR_PAIR = 3, 2  # heard so often, it counts half way
_NEW_PAIR_WEIGHT = 0.7
_RARE_OPENING = 200  # a consonant counts half before a vowel that it has once in so many times
_IS_CONSONANT = CONSONANT[[NUMBERS[sound] for sound in (*SOUNDS, PAUSE)]]
_SQUEEZE_WEIGHT = 0.5
_ALLOWANCE = 1.5  # of doubt for each phone; what is left adds up along a run of phones
_USUAL_PERCENTILE = 80  # low enough to be a good phone even if every other take has a mistake
_LIMIT, _LIMIT_PER_USUAL = 4.0, 4.0
_NEW_TAKE = 0.8  # of the limit: the judges must agree, and a retake in the booth costs little
_SECOND_LOOK = 0.15  # of the limit: from here on, slips are tried
_LEAST_PRESENCE = 10.0  # the log-likelihood that a phrase must add to the reading without it
_CONVINCING = 5.0  # times the limit: the log-likelihood by which a slip must beat the line

_ANOTHER_LINE = msg("It says another line, or only part of this one. Rename it or record it again.")


class Hearing(NamedTuple):
    """A take as a row of stretches, each a phone of its line or a pause."""

    edges: NDArray[np.intp]  # in frames; one more than there are stretches
    phrases: NDArray[np.intp]  # the number of each stretch's phrase; -1 for a pause
    doubts: NDArray[np.float64]


@dataclass(frozen=True)
class Judge:
    """A recogniser, and how much it has heard."""

    recogniser: Recogniser
    heard: Counter[tuple[int, ...]]  # how often each phone, and each pair of phones
    squeezed: Counter[int]  # how often each phone was as short as a phone can be

    @classmethod
    def train(cls, takes: Sequence[Labelled]) -> Self:
        heard: Counter[tuple[int, ...]] = Counter()
        squeezed: Counter[int] = Counter()
        for _, states in takes:
            firsts = np.flatnonzero(np.diff(states, prepend=-1) * (states % PHONE_STATES == 0))
            sounds = states[firsts] // PHONE_STATES
            heard.update(chain(zip(sounds.tolist()), pairwise(sounds.tolist())))
            squeezed.update(sounds[np.diff(firsts, append=len(states)) == PHONE_STATES].tolist())
        return cls(Recogniser.train(takes), heard, squeezed)

    def scores(self, frames: Table) -> Floats:
        """For each frame and state: 0 for the best state, and negative for the others."""
        scores = self.recogniser.scores(frames)
        scores -= scores.max(axis=1, keepdims=True)
        voiceless = frames["pitch"] == 0
        scores[voiceless, SILENCE] = np.maximum(scores[voiceless, SILENCE], -_NOISE_MISFIT)
        return scores

    def hear(self, utterances: Sequence[Utterance]) -> list[Hearing]:
        scores = (self.scores(frames) for frames, _ in utterances)
        decoded = decode(scores, (_transcript(phrases) for _, phrases in utterances))
        return [
            self._hearing(frames, *found)
            for (frames, _), found in zip(utterances, decoded, strict=True)
        ]

    def _hearing(self, frames: Table, text: Transcript, path: Path, scores: Floats) -> Hearing:
        owners = text.owners[path]
        firsts = np.flatnonzero(np.diff(owners, prepend=-2))
        lengths, is_phone = np.diff(firsts, append=len(path)), owners[firsts] >= 0
        misfit = np.minimum(-text.along(path, scores), _WORST_MISFIT)
        misfit[(owners < 0) & (frames["pitch"] == 0)] = 0  # only a voice is wrong in a pause
        totals = np.add.reduceat(misfit, firsts)

        sounds = (text.states[path[firsts]] // PHONE_STATES).tolist()
        # A word that was never said is squeezed into the fewest frames that the HMM allows.
        rarity = np.log([(self.heard[s,] + 2) / (self.squeezed[s] + 1) for s in sounds])
        of_phones = totals / np.sqrt(_PHONE_FRAMES * lengths)
        of_phones += _SQUEEZE_WEIGHT * rarity * (lengths == PHONE_STATES)
        doubts = np.where(is_phone, of_phones * self._familiarity(sounds), totals / _PHONE_FRAMES)
        phrases = np.where(is_phone, text.phones["phrase"][owners[firsts]], -1)
        return Hearing(np.append(firsts, len(path)), phrases, doubts)

    def _familiarity(self, sounds: Sequence[int]) -> NDArray[np.float64]:
        """From 0 to 1. A sound that the recogniser has hardly met says little against a take."""
        alone = np.array([self.heard[sound,] for sound in sounds])
        pairs = [np.inf, *(self.heard[pair] for pair in pairwise(sounds)), np.inf]
        beside = np.minimum(pairs[:-1], pairs[1:])
        novelty = _FAMILIAR_PAIR / (beside + _FAMILIAR_PAIR)
        # A consonant is learnt with its vowels: hundreds of ワ teach that ウェ has no w.
        opening = np.where(_IS_CONSONANT[sounds], alone / (np.array(pairs[1:]) + 1), 0)
        weight = (1 - (1 - _NEW_PAIR_WEIGHT) * novelty) / (1 + opening / _RARE_OPENING)
        return np.asarray(alone / (alone + _FAMILIAR_PHONE) * weight)


@dataclass(frozen=True)
class WordCheck:
    """What has been learnt of one speaker."""

    judges: tuple[Judge, ...]
    limit: float  # a run of phones with more doubt than this is a fault

    @classmethod
    def learn(
        cls, utterances: Sequence[Utterance], states: Sequence[Path], workers: Workers
    ) -> tuple[Self, list[TakeFault | None]]:
        """From two takes or more, most of them good. It also returns the fault of each."""
        labelled = [(frames, each) for (frames, _), each in zip(utterances, states, strict=True)]
        folds = range(min(_FOLDS, len(labelled)))
        others = [[t for at, t in enumerate(labelled) if at % _FOLDS != fold] for fold in folds]
        judges = tuple(workers.map(Judge.train, others, msg("Learning the speaker's words")))

        by_length = sorted(range(len(labelled)), key=lambda at: len(states[at]))
        groups = [
            group
            for fold in folds
            for group in batches([a for a in by_length if a % _FOLDS == fold])
        ]
        jobs = [(judges[group[0] % _FOLDS], [utterances[at] for at in group]) for group in groups]
        heard = list(workers.map(_hear, jobs, msg("Listening to the takes")))
        doubts = np.concatenate([h.doubts[h.phrases >= 0] for h in chain(*heard)])
        limit = _LIMIT + _LIMIT_PER_USUAL * float(np.percentile(doubts, _USUAL_PERCENTILE))

        trials = [(*job, hearings, limit) for job, hearings in zip(jobs, heard, strict=True)]
        found = chain(*workers.map(_faults, trials, msg("Checking the words")))
        faults = dict(zip(chain(*groups), found, strict=True))
        return cls(judges, limit), [faults[at] for at in range(len(labelled))]

    def fault(self, utterance: Utterance) -> TakeFault | None:
        """Of a new take that is long enough for its line. Most of the judges must find one."""
        limit = _NEW_TAKE * self.limit
        found = [
            fault
            for judge in self.judges
            if (fault := _fault(judge, utterance, judge.hear([utterance])[0], limit))
        ]
        return found[0] if len(found) > len(self.judges) / 2 else None


def _hear(job: tuple[Judge, Sequence[Utterance]]) -> list[Hearing]:
    return Judge.hear(*job)


def _faults(
    job: tuple[Judge, Sequence[Utterance], Sequence[Hearing], float],
) -> list[TakeFault | None]:
    judge, utterances, hearings, limit = job
    takes = zip(utterances, hearings, strict=True)
    return [_fault(judge, utterance, hearing, limit) for utterance, hearing in takes]


def _fault(judge: Judge, utterance: Utterance, hearing: Hearing, limit: float) -> TakeFault | None:
    message = next(_complaints(judge, utterance, hearing, limit), None)
    return TakeFault(FaultKind.MISREAD, message) if message else None


def _complaints(
    judge: Judge, utterance: Utterance, hearing: Hearing, limit: float
) -> Iterator[str]:
    frames, phrases = utterance
    spans = [_span(hearing, number) for number in range(len(phrases))]
    doubts = [_worst_run(hearing.doubts[span]) for span in spans]
    if sum(doubt > limit for doubt in doubts) > max(2, len(phrases) / 2):
        yield _ANOTHER_LINE
    for number in np.argsort(doubts)[::-1].tolist():
        phrase, span, doubt = phrases[number], spans[number], doubts[number]
        if doubt < _SECOND_LOOK * limit:
            break
        first, last = max(number - 1, 0), min(number + 1, len(phrases) - 1)
        around = frames[hearing.edges[spans[first].start] : hearing.edges[spans[last].stop]]
        if others := [*phrases[first:number], *phrases[number + 1 : last + 1]]:
            said, unsaid = _likelihoods(judge, around, [phrases[first : last + 1], others])
            if said - unsaid < _LEAST_PRESENCE:
                yield msg("「{text}」 is not heard. Listen, and record it again.", text=phrase.text)
        sound = frames[hearing.edges[span.start] : hearing.edges[span.stop]]
        if slip := _slip(judge, sound, phrase, limit):
            yield msg(
                "In 「{text}」, it sounds as if {slip}. Listen, and record it again.",
                text=phrase.text,
                slip=slip,
            )
    if _worst_run(hearing.doubts) > limit:
        worst = int(np.argmax(doubts))
        yield _described(hearing, spans[worst], phrases[worst])


def _described(hearing: Hearing, span: slice, phrase: Phrase) -> str:
    is_phone, doubts = hearing.phrases[span] >= 0, hearing.doubts[span]
    if doubts[~is_phone].sum() > doubts[is_phone].sum():
        return msg(
            "There is an extra word beside 「{text}」. Listen, and record it again.",
            text=phrase.text,
        )
    return msg(
        "Something else is said in place of 「{text}」. Listen, and record it again.",
        text=phrase.text,
    )


def _span(hearing: Hearing, phrase: int) -> slice:
    """The stretches of a phrase, with the pause on each side."""
    own = np.flatnonzero(hearing.phrases == phrase)
    is_pause = np.append(hearing.phrases < 0, False)  # the False answers for both ends
    return slice(own[0] - is_pause[own[0] - 1], own[-1] + 1 + is_pause[own[-1] + 1])


def _worst_run(doubts: NDArray[np.float64]) -> float:
    """The most that neighbouring stretches exceed their allowance by, together (Page's CUSUM)."""
    running = np.append(0, np.cumsum(doubts - _ALLOWANCE))
    return float((running - np.minimum.accumulate(running)).max())


def _slip(judge: Judge, frames: Table, phrase: Phrase, limit: float) -> str | None:
    """The slip that fits the sound far better than the phrase does, and leaves no doubt itself."""
    slips = [*wrong_numbers(phrase), *omissions(phrase)]
    slips = [slip for slip in slips if transcribe([slip.phrase]).shortest <= len(frames)]
    if not slips:
        return None
    own, *others = _likelihoods(judge, frames, [[phrase], *([slip.phrase] for slip in slips)])
    best = int(np.argmax(others))
    if others[best] - own < _CONVINCING * limit:
        return None
    (hearing,) = judge.hear([(frames, [slips[best].phrase])])
    return slips[best].description if _worst_run(hearing.doubts) < limit / 2 else None


def _likelihoods(judge: Judge, frames: Table, readings: Sequence[Sequence[Phrase]]) -> list[float]:
    decoded = decode([judge.scores(frames)] * len(readings), map(_transcript, readings))
    return [float(text.along(path, scores).sum()) for text, path, scores in decoded]


def _transcript(phrases: Sequence[Phrase]) -> Transcript:
    transcript = transcribe(phrases)
    return replace(transcript, costs=transcript.costs * np.float32(_PAUSE_COST_SHARE))

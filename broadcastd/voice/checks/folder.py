"""Checking a folder of takes: measure and align each, and name those that are faulty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.voice.alignment import Aligner, Alignment
from broadcastd.voice.checks.faults import (
    FAINTEST_LUFS,
    TOO_SHORT,
    FaultKind,
    TakeFault,
    sound_fault,
)
from broadcastd.voice.checks.words import WordCheck
from broadcastd.voice.tables import Table
from broadcastd.voice.takes import Take, Takes, overruled
from broadcastd.voice.takes.analysis import Analysis, analyse
from broadcastd.voice.takes.sound import load_unconverted
from broadcastd.voice.workers import Workers, batches

_MISSING = TakeFault(FaultKind.MISSING, "It has not been recorded. Record it.")


@dataclass(frozen=True)
class AlignedTake:
    take: Take
    path: Path
    analysis: Analysis
    alignment: Alignment

    @property
    def phones(self) -> Table:
        return self.alignment.phones


@dataclass(frozen=True)
class Examination:
    takes: Takes
    analyses: dict[Take, Analysis]
    unreadable: dict[Take, str]  # with the reason
    word_check: WordCheck | None  # None if no take holds speech enough to learn from
    aligned: list[AlignedTake]  # all that are audible, and long enough for their lines


def examine(takes: Takes, workers: Workers) -> Examination:
    paths = {take: path for take in takes.takes if (path := takes.find(take))}
    measured = list(workers.map(_measure, list(paths.values()), "Measuring the takes"))
    outcomes = list(zip(paths, measured, strict=True))
    analyses = {take: outcome for take, outcome in outcomes if isinstance(outcome, Analysis)}
    unreadable = {take: outcome for take, outcome in outcomes if isinstance(outcome, str)}

    utterances = {
        take: (analysis.frames, take.line.phrases)
        for take, analysis in analyses.items()
        if analysis.loudness > FAINTEST_LUFS
    }
    aligner = Aligner.train(list(utterances.values()), workers.progress)
    if not aligner:
        return Examination(takes, analyses, unreadable, None, [])
    # Takes of like length align fastest together.
    by_length = sorted(utterances, key=lambda take: -len(analyses[take].frames))
    jobs = batches([utterances[take] for take in by_length])
    found = chain.from_iterable(workers.map(aligner.align, jobs, "Aligning the takes"))
    alignments = dict(zip(by_length, found, strict=True))
    aligned = [
        AlignedTake(take, paths[take], analyses[take], alignment)
        for take in utterances
        if (alignment := alignments[take])
    ]
    word_check = WordCheck.of(aligner, (take.alignment for take in aligned))
    return Examination(takes, analyses, unreadable, word_check, aligned)


@dataclass(frozen=True)
class FaultyTake:
    id: str
    kind: FaultKind
    message: str


def check(examination: Examination, workers: Workers) -> list[FaultyTake]:
    """At most one for each take, in the order of the script. Overruled ones are left out."""
    takes = examination.takes
    faults: dict[Take, TakeFault | None] = dict.fromkeys(takes.takes, _MISSING)
    for take, reason in examination.unreadable.items():
        faults[take] = TakeFault(FaultKind.UNREADABLE, reason)
    for take, analysis in examination.analyses.items():
        faults[take] = sound_fault(analysis, take.line) or TOO_SHORT

    accepted = overruled(takes)
    faults |= {take.take: None for take in examination.aligned if take.take.id in accepted}
    sound = [take for take in examination.aligned if faults[take.take] is TOO_SHORT]
    if word_check := examination.word_check:
        found = workers.map(partial(_check_words, word_check), batches(sound), "Checking the words")
        faults |= zip((take.take for take in sound), chain.from_iterable(found), strict=True)
    return [FaultyTake(take.id, *fault) for take, fault in faults.items() if fault]


def _check_words(word_check: WordCheck, takes: Sequence[AlignedTake]) -> list[TakeFault | None]:
    return [word_check.fault(t.analysis.frames, t.take.line.phrases, t.alignment) for t in takes]


def _measure(path: Path) -> Analysis | str:
    try:
        return analyse(*load_unconverted(path))
    except BroadcastError as error:
        return str(error)

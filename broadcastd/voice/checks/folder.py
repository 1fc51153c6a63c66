"""Checking a folder of takes: measure and align each, and name those that are faulty."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.voice.alignment import Aligner, Alignment, Utterance
from broadcastd.voice.checks.earlier import EarlierWork, fingerprint, fingerprint_of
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

_MISSING = TakeFault(FaultKind.MISSING, msg("It has not been recorded. Record it."))


@dataclass(frozen=True)
class AlignedTake:
    take: Take
    path: Path
    fingerprint: str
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
    aligned: list[AlignedTake]  # all that are audible, and long enough for their lines


def examine(takes: Takes, workers: Workers) -> Examination:
    """Only what has changed since the last time is measured and aligned."""
    earlier = EarlierWork.open(takes.folder)
    paths = {take: path for take in takes.takes if (path := takes.find(take))}
    gone = {t: fingerprint_of(t, takes.discarded[t.id]) for t in paths if t.id in takes.discarded}
    names = gone | _fingerprints({take: path for take, path in paths.items() if take not in gone})
    known = {take: earlier.aligned[name] for take, name in names.items() if name in earlier.aligned}
    new = {take: path for take, path in paths.items() if take not in known}
    measured = iter(list(workers.map(_measure, list(new.values()), msg("Measuring the takes"))))
    outcomes = {take: known[take][0] if take in known else next(measured) for take in paths}
    analyses = {take: each for take, each in outcomes.items() if isinstance(each, Analysis)}
    unreadable = {take: each for take, each in outcomes.items() if isinstance(each, str)}

    utterances = {
        take: (analysis.frames, take.line.phrases)
        for take, analysis in analyses.items()
        if analysis.loudness > FAINTEST_LUFS
    }
    aligner, trained_with = earlier.aligner, earlier.trained_with
    if not earlier.suits(audible := frozenset(names[take] for take in utterances)):
        aligner = Aligner.train(list(utterances.values()), workers.progress)
        trained_with, known = audible, {}
    if not aligner:
        return Examination(takes, analyses, unreadable, [])
    alignments = _align(aligner, {t: u for t, u in utterances.items() if t not in known}, workers)
    aligned = [
        AlignedTake(take, paths[take], names[take], analyses[take], alignment)
        for take in utterances
        if (alignment := known[take][1] if take in known else alignments[take])
    ]
    if len(aligned) > len(known):
        work = {each.fingerprint: (each.analysis, each.alignment) for each in aligned}
        for take, name in _fingerprints(new).items():
            if name != names[take]:  # the prompter saved a retake meanwhile
                work.pop(names[take], None)
        EarlierWork(aligner, trained_with, work).save(takes.folder)
    return Examination(takes, analyses, unreadable, aligned)


def _fingerprints(paths: Mapping[Take, Path]) -> dict[Take, str]:
    with ThreadPoolExecutor() as threads:  # hashing lets other threads run
        return dict(zip(paths, threads.map(fingerprint, paths, paths.values()), strict=True))


def _align(
    aligner: Aligner, utterances: Mapping[Take, Utterance], workers: Workers
) -> dict[Take, Alignment | None]:
    """Takes of like length align fastest together."""
    by_length = sorted(utterances, key=lambda take: -len(utterances[take][0]))
    jobs = batches([utterances[take] for take in by_length])
    found = chain.from_iterable(workers.map(aligner.align, jobs, msg("Aligning the takes")))
    return dict(zip(by_length, found, strict=True))


@dataclass(frozen=True)
class FaultyTake:
    id: str
    kind: FaultKind
    message: str


class Findings(NamedTuple):
    faulty: list[FaultyTake]  # in the order of the script, and none that was overruled
    word_check: WordCheck | None  # for takes still to come; None if too few are sound


def check(examination: Examination, workers: Workers, words: bool = True) -> Findings:
    """The sound of every take, and then the words of those whose sound is good."""
    takes = examination.takes
    faults: dict[Take, TakeFault | None] = dict.fromkeys(takes.takes, _MISSING)
    for take, reason in examination.unreadable.items():
        faults[take] = TakeFault(FaultKind.UNREADABLE, reason)
    aligned = {each.take for each in examination.aligned}
    for take, analysis in examination.analyses.items():
        faults[take] = sound_fault(analysis, take.line) or (None if take in aligned else TOO_SHORT)

    word_check = None
    sound = [each for each in examination.aligned if not faults[each.take]]
    if words and len(sound) > 1:
        utterances = [(each.analysis.frames, each.take.line.phrases) for each in sound]
        states = [each.alignment.states for each in sound]
        word_check, found = WordCheck.learn(utterances, states, workers)
        faults |= zip((each.take for each in sound), found, strict=True)
    accepted = overruled(takes)
    faults |= {take: None for take in aligned if take.id in accepted}
    faulty = [FaultyTake(take.id, *fault) for take, fault in faults.items() if fault]
    return Findings(faulty, word_check)


def _measure(path: Path) -> Analysis | str:
    try:
        return analyse(*load_unconverted(path))
    except BroadcastError as error:
        return str(error)

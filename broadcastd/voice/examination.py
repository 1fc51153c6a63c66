"""Listening to a folder of takes: the first step of both `voice check` and `voice build`."""

from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.voice.alignment import Aligner, Alignment
from broadcastd.voice.checks.faults import FAINTEST_LUFS
from broadcastd.voice.checks.words import Proofreader
from broadcastd.voice.tables import Table
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.takes.analysis import Analysis, analyse
from broadcastd.voice.takes.sound import load_unconverted
from broadcastd.voice.workers import Workers, batches


@dataclass(frozen=True)
class Aligned:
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
    proofreader: Proofreader | None  # None if no take holds speech enough to learn from
    aligned: list[Aligned]  # all that are audible, and long enough for their lines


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
        Aligned(take, paths[take], analyses[take], alignment)
        for take in utterances
        if (alignment := alignments[take])
    ]
    proofreader = Proofreader.of(aligner, (take.alignment for take in aligned))
    return Examination(takes, analyses, unreadable, proofreader, aligned)


def _measure(path: Path) -> Analysis | str:
    try:
        return analyse(*load_unconverted(path))
    except BroadcastError as error:
        return str(error)

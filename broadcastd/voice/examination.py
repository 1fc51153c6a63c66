"""Listening to a folder of takes: the first step of both `voice check` and `voice build`."""

import math
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.voice.alignment import Aligner, Alignment
from broadcastd.voice.analysis import Analysis, analyse
from broadcastd.voice.sound import load_unconverted
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.workers import Workers

_TAKES_A_JOB = 100


@dataclass(frozen=True)
class Heard:
    take: Take
    analysis: Analysis
    alignment: Alignment | None  # None if the take is too short for its line


@dataclass(frozen=True)
class Examination:
    takes: Takes
    aligner: Aligner
    heard: list[Heard]
    missing: list[Take]
    unreadable: dict[Take, str]  # with the reason


def examine(takes: Takes, workers: Workers) -> Examination:
    found = {take: takes.find(take) for take in takes.takes}
    paths = {take: path for take, path in found.items() if path}
    if not paths:
        raise BroadcastError(
            f"{takes.folder} has no takes yet. Record them with `voice record`,"
            " or put them there as <id>.wav."
        )
    measured = list(workers.map(_measure, list(paths.values()), "Measuring the takes"))
    outcomes = list(zip(paths, measured, strict=True))
    analyses = {take: outcome for take, outcome in outcomes if isinstance(outcome, Analysis)}
    unreadable = {take: outcome for take, outcome in outcomes if isinstance(outcome, str)}

    utterances = {take: (heard.frames, take.line.phrases) for take, heard in analyses.items()}
    audible = [utterances[take] for take in analyses if analyses[take].loudness > -math.inf]
    aligner = Aligner.train(audible, workers)
    # Takes of like length align fastest together.
    by_length = sorted(analyses, key=lambda take: -len(analyses[take].frames))
    jobs = [
        [utterances[take] for take in by_length[first : first + _TAKES_A_JOB]]
        for first in range(0, len(by_length), _TAKES_A_JOB)
    ]
    aligned = chain.from_iterable(workers.map(aligner.align, jobs, "Aligning the takes"))
    alignments = dict(zip(by_length, aligned, strict=True))
    heard = [Heard(take, analysis, alignments[take]) for take, analysis in analyses.items()]
    return Examination(takes, aligner, heard, [t for t in found if t not in paths], unreadable)


def _measure(path: Path) -> Analysis | str:
    try:
        return analyse(*load_unconverted(path))
    except BroadcastError as error:
        return str(error)

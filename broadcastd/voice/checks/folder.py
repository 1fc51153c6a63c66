"""`voice check`: the takes that must not enter a voice, each with its reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from broadcastd.voice.checks.faults import TOO_SHORT, Fault, Kind, sound_fault
from broadcastd.voice.checks.words import Proofreader
from broadcastd.voice.examination import Aligned, Examination
from broadcastd.voice.overruling import overruled
from broadcastd.voice.takes import Take
from broadcastd.voice.workers import Workers, batches

_MISSING = Fault(Kind.MISSING, "It has not been recorded. Record it.")


@dataclass(frozen=True)
class Problem:
    id: str
    kind: Kind
    message: str


def check(examination: Examination, workers: Workers) -> list[Problem]:
    """At most one for each take, in the order of the script. Overruled ones are left out."""
    takes = examination.takes
    faults: dict[Take, Fault | None] = dict.fromkeys(takes.takes, _MISSING)
    for take, reason in examination.unreadable.items():
        faults[take] = Fault(Kind.UNREADABLE, reason)
    for take, analysis in examination.analyses.items():
        faults[take] = sound_fault(analysis, take.line) or TOO_SHORT

    accepted = overruled(takes)
    faults |= {take.take: None for take in examination.aligned if take.take.id in accepted}
    sound = [take for take in examination.aligned if faults[take.take] is TOO_SHORT]
    if reader := examination.proofreader:
        found = workers.map(partial(_proofread, reader), batches(sound), "Checking the words")
        faults |= zip((take.take for take in sound), chain.from_iterable(found), strict=True)
    return [Problem(take.id, *fault) for take, fault in faults.items() if fault]


def _proofread(reader: Proofreader, takes: Sequence[Aligned]) -> list[Fault | None]:
    return [reader.fault(t.analysis.frames, t.take.line.phrases, t.alignment) for t in takes]

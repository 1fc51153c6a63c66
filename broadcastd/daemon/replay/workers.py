"""Workers that do their jobs in this process, while the simulated clock stands still."""

import asyncio
import os
import tempfile
from pathlib import Path

from broadcastd.daemon.preparation.job import Job, JobReport, Work
from broadcastd.daemon.preparation.jobs import Progress, Worker
from broadcastd.daemon.preparation.worker import carry_out, script_of
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.japanese.kana import moras
from broadcastd.messages import message_of
from broadcastd.playout import programme
from broadcastd.script.model import Item, Script, Sentence
from broadcastd.script.repertoire import Repertoire

JOB_SECONDS = 0.1  # that a job takes on the simulated clock
MORAS_A_SECOND = 8.8  # of the default voice
_LONGEST_CLAUSE_FRAMES = 60 * SAMPLE_RATE


class SpeakingWorker(Worker):
    """Speaks with the station's voice."""

    @property
    def alive(self) -> bool:
        return True

    async def _exchange(self, job: Job, progress: Progress | None) -> JobReport:
        await asyncio.sleep(JOB_SECONDS)
        try:
            return self._carry_out(job)
        except (BroadcastError, OSError) as error:
            return JobReport(error=message_of(error))

    def _carry_out(self, job: Job) -> JobReport:
        return carry_out(job, lambda _: None)


class TimingWorker(SpeakingWorker):
    """Needs no voice: each phrase is a silence about as long as its words."""

    def __init__(self, repertoire: Repertoire) -> None:
        super().__init__()
        self._repertoire = repertoire

    def _carry_out(self, job: Job) -> JobReport:
        if job.work is Work.CHIME:
            return super()._carry_out(job)
        job.parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(dir=job.parent))
        _write(script_of(job.recipe, self._repertoire), folder)
        return JobReport(folder=folder)


def _write(script: Script, folder: Path) -> None:
    with programme.writing(folder) as writer:
        writer.frames = _LONGEST_CLAUSE_FRAMES
        writer.finish([_item(each) for each in script.items])
    os.truncate(folder / programme.AUDIO_FILE, 2 * _LONGEST_CLAUSE_FRAMES)


def _item(item: Item) -> programme.SpokenItem:
    return programme.SpokenItem(
        item.importance,
        tuple(map(_sentence, item.sentences)),
        item.essential,
        item.heads,
        _sentence(item.reminder) if item.reminder else None,
        tuple(map(_sentence, item.short)),
        item.optional,
        item.part,
    )


def _sentence(sentence: Sentence) -> programme.SpokenSentence:
    clauses = []
    for number, phrase in enumerate(sentence.phrases):
        count = max(1, sum(len(moras(word.kana)) for word in phrase.words))
        frames = min(round(count / MORAS_A_SECOND * SAMPLE_RATE), _LONGEST_CLAUSE_FRAMES)
        is_value, may_cut = number in sentence.values, number in sentence.cuts
        clauses.append(programme.Clause(0, frames, 0, is_value, may_cut))
    info = {"section": sentence.section, "text": sentence.text}
    return programme.SpokenSentence(tuple(clauses), info, sentence.needs)

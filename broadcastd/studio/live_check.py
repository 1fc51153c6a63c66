"""Checks one take while the announcer waits."""

import threading

from broadcastd.dsp.audio import Audio
from broadcastd.voice.checks.faults import TOO_SHORT, Fault, sound_fault
from broadcastd.voice.checks.words import Proofreader
from broadcastd.voice.examination import examine
from broadcastd.voice.script.line import Line
from broadcastd.voice.takes import Takes
from broadcastd.voice.takes.analysis import analyse
from broadcastd.voice.workers import Workers

FIRST_LESSON = 30  # takes; with fewer, the speaker's own sounds would pass for mistakes
_LAST_LESSON = 240


class Inspector:
    """The sound from the first take on; the words too, once it has learnt the speaker."""

    def __init__(self, takes: Takes, proofreader: Proofreader | None = None) -> None:
        self._takes = takes
        self._count = len(takes.recorded())
        self._proofreader = proofreader if self._count >= FIRST_LESSON else None
        self._next_lesson = 2 * self._count if self._proofreader else FIRST_LESSON

    @property
    def hears_words(self) -> bool:
        return self._proofreader is not None

    def fault(self, audio: Audio, line: Line) -> Fault | None:
        analysis = analyse(audio)
        if (fault := sound_fault(analysis, line)) or not (reader := self._proofreader):
            return fault
        (alignment,) = reader.aligner.align([(analysis.frames, line.phrases)])
        return reader.fault(analysis.frames, line.phrases, alignment) if alignment else TOO_SHORT

    def note_new_take(self) -> None:
        self._count += 1
        if self._next_lesson <= min(self._count, _LAST_LESSON):
            self._next_lesson *= 2
            threading.Thread(target=self._learn, daemon=True).start()

    def _learn(self) -> None:
        self._proofreader = examine(self._takes, Workers(count=1)).proofreader

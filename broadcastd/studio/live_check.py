"""Checks one take while the announcer waits."""

import threading
from collections import deque

from broadcastd.dsp.audio import Audio
from broadcastd.studio.conditions import Conditions, last_day
from broadcastd.voice.alignment.transcript import transcribe
from broadcastd.voice.checks.faults import TOO_SHORT, TakeFault, sound_fault
from broadcastd.voice.checks.folder import Examination, check, examine
from broadcastd.voice.checks.words import WordCheck
from broadcastd.voice.script.line import Line
from broadcastd.voice.takes.analysis import Analysis, analyse
from broadcastd.voice.workers import Workers

FIRST_TRAINING = 30  # takes; with fewer, good speech is often taken for a mistake
_LAST_TRAINING = 240
_TAKES_COMPARED = 12  # few enough that a warning goes once its cause is mended


class LiveCheck:
    """The sound from the first take on; the words too, once it has learnt the speaker."""

    def __init__(self, earlier: Examination, word_check: WordCheck | None = None) -> None:
        self._takes = earlier.takes
        self._count = len(self._takes.recorded())
        self._last_day = last_day(earlier)
        self._today: deque[Analysis] = deque(maxlen=_TAKES_COMPARED)
        self._word_check = word_check if self._count >= FIRST_TRAINING else None
        self._next_training = 2 * self._count if self._word_check else FIRST_TRAINING

    @property
    def hears_words(self) -> bool:
        return self._word_check is not None

    def fault(self, audio: Audio, line: Line) -> TakeFault | None:
        analysis = analyse(audio)
        if (fault := sound_fault(analysis, line)) or not (word_check := self._word_check):
            return fault
        if len(analysis.frames) < transcribe(line.phrases).shortest:
            return TOO_SHORT
        return word_check.fault((analysis.frames, line.phrases))

    def changes(self) -> list[str]:
        """How the latest takes differ from the last day's. They are advice, and fail no take."""
        today = Conditions.of(self._today)
        return list(today.changes_from(self._last_day)) if today and self._last_day else []

    def note_saved(self, audio: Audio, is_retake: bool) -> None:
        self._today.append(analyse(audio))
        self._count += not is_retake
        if self._next_training <= min(self._count, _LAST_TRAINING):
            self._next_training *= 2
            threading.Thread(target=self._learn, daemon=True).start()

    def _learn(self) -> None:
        workers = Workers(count=1)
        self._word_check = check(examine(self._takes, workers), workers).word_check

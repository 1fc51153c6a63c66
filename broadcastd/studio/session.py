"""A recording session: which line is up, and what each key does to it. It knows no terminal."""

import shutil
import time
from collections.abc import Mapping, Sequence

from broadcastd.dsp.audio import Audio
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.studio.live_check import LiveCheck
from broadcastd.studio.microphone import Microphone
from broadcastd.voice.checks.faults import TOO_SHORT, FaultKind, TakeFault
from broadcastd.voice.takes import Take, Takes, overrule
from broadcastd.voice.takes.sound import load_sound, save_sound

REPLACED = "replaced"  # a folder within the takes, for the recording before each retake
LONGEST_SECONDS = 60

_DROPOUT = TakeFault(
    FaultKind.NOISY, msg("The card lost some of it. Close other programs and record it again.")
)


class RecordingSession:
    def __init__(
        self,
        takes: Takes,
        lines: Sequence[Take],
        wanted: Mapping[Take, TakeFault | None],
        microphone: Microphone,
        check: LiveCheck,
    ) -> None:
        """`wanted` are those of `lines` to ask for, each with what is wrong with its last take."""
        self.lines, self.wanted = lines, dict(wanted)
        self.microphone, self.check = microphone, check
        self.position = next(at for at, take in enumerate(lines) if take in wanted)
        self.began: float | None = None  # while recording
        self.notice = ""
        self.changes: list[str] = []  # in the sound since the last day
        self.finished = False
        self._takes = takes
        self._held: tuple[Audio, TakeFault] | None = None  # it failed the check, and is not saved

    @property
    def take(self) -> Take:
        return self.lines[self.position]

    @property
    def fault(self) -> TakeFault | None:
        return self._held[1] if self._held else self.wanted.get(self.take)

    def record_or_stop(self) -> None:
        if self.began is None:
            return self.retake()
        audio, self.began = self.microphone.stop(), None
        fault = _DROPOUT if self.microphone.dropped else self.check.fault(audio, self.take.line)
        if fault:
            self._held = audio, fault
        else:
            self._save(audio)
        return None

    def retake(self) -> None:
        self._held, self.began = None, time.monotonic()
        self.microphone.start()

    def accept(self) -> None:
        """On to the next line that is wanted, if this one is good."""
        if self.began is not None:
            self.record_or_stop()
        if self._held or self.take in self.wanted:
            self.notice = "" if self.fault else msg("Record the line first, or skip it.")
            return
        order = [*range(self.position, len(self.lines)), *range(self.position)]
        following = next((at for at in order if self.lines[at] in self.wanted), None)
        self.finished = following is None
        self._go(self.position if following is None else following)

    def keep_anyway(self) -> None:
        if self.began is not None or not (fault := self.fault):
            return
        if fault == TOO_SHORT or fault.kind in (FaultKind.SILENT, FaultKind.UNREADABLE):
            self.notice = msg("There is nothing in it that a voice could use.")
            return
        if self._held:
            self._save(self._held[0])
        overrule(self._takes, [self.take.id])
        self.wanted.pop(self.take, None)

    def listen(self) -> None:
        if self.began is not None:
            return
        try:
            if self._held:
                self.microphone.play(self._held[0])
            elif path := self._takes.find(self.take):
                self.microphone.play(load_sound(path))
            else:
                self.notice = msg("This line has no take yet.")
        except BroadcastError as error:
            self.notice = str(error)

    def back(self) -> None:
        self._go(max(self.position - 1, 0))

    def skip(self) -> None:
        self._go(min(self.position + 1, len(self.lines) - 1))

    def quit(self) -> None:
        self.finished = True

    def tick(self) -> None:
        if self.began is not None and time.monotonic() - self.began > LONGEST_SECONDS:
            self.record_or_stop()

    def _go(self, position: int) -> None:
        if self.began is not None:
            self.microphone.stop()
        self.position, self._held, self.began = position, None, None

    def _save(self, audio: Audio) -> None:
        if earlier := self._takes.find(self.take):
            (self._takes.folder / REPLACED).mkdir(exist_ok=True)
            shutil.copy2(earlier, self._takes.folder / REPLACED)
        save_sound(self._takes.path(self.take), audio)
        self._held = None
        self.wanted.pop(self.take, None)
        self.check.note_saved(audio, is_retake=earlier is not None)
        self.changes = self.check.changes()

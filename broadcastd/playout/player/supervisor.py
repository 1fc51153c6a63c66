"""The player, as the daemon sees it. Whatever fails, it tries again until the slot is over."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count, takewhile

from broadcastd.clock import Clock
from broadcastd.playout import events
from broadcastd.playout.events import (
    AddSlot,
    Airing,
    Boundary,
    Command,
    CommandName,
    Event,
    SlotCommand,
)
from broadcastd.playout.settings import Output

PREROLL_SECONDS = 3.0  # for the output to open, and for its delay to be known

_SILENT_DBFS = -50.0
_RETRY_SECONDS = 1.0
_CRASHES_BEFORE_SWITCH = 2  # the device's driver may be what kills the player
_GRACE_SECONDS = 2.0  # after the end, for the feeder to report that it has finished


@dataclass
class _QueuedSlot:
    number: int
    airing: Airing
    running: bool = False  # the feeder has it
    stopped: bool = False
    finishing: bool = False  # stopped, but still saying a value or a sentence
    skip_unanswered: bool = False
    sentence: int | None = None  # the latest that began
    give_up_at: float | None = None  # monotonic
    told: set[str] = field(default_factory=set)  # messages of the faults that were reported
    speaking: list[events.Speaking] = field(default_factory=list)  # not yet over
    last_sound: float | None = None
    quiet_since: float | None = None  # monotonic
    silent: bool = False


class Player(ABC):
    """Commands return at once. `on_event` is never called from inside one."""

    def __init__(self, on_event: Callable[[Event], None], clock: Clock) -> None:
        self._on_event, self._clock = on_event, clock
        self._jobs: deque[_QueuedSlot] = deque()
        self._numbers = count()
        self._output: Output | None = None  # as set, while a feeder is running on it
        self._on_backup = False
        self._retry_at = -float("inf")  # monotonic
        self._failures = 0  # since there was last sound
        self._crashes = 0  # on this device

    @property
    def airing(self) -> Airing | None:
        return job.airing if (job := self._commanded()) else None

    def play(self, airing: Airing) -> None:
        """It waits its turn, if another is on air."""
        self._jobs.append(_QueuedSlot(next(self._numbers), airing))
        self._wake()

    def pause(self) -> None:
        if job := self._command("pause"):
            job.airing = replace(job.airing, paused=True)

    def resume(self) -> None:
        if job := self._command("resume"):
            job.airing = replace(job.airing, paused=False)

    def skip(self) -> None:
        if job := self._commanded():
            job.skip_unanswered = True
            self._command("skip")

    def move_end(self, end: float) -> None:
        if job := self._command("move_end", end):
            job.airing = replace(job.airing, end=end)

    def stop(self, after: Boundary | None = None) -> None:
        """At once, or when the value or the sentence on air has been said."""
        if job := self._commanded() or next((job for job in self._jobs if job.finishing), None):
            job.stopped, job.finishing = True, job.running and after is not None
            if not job.finishing:
                now = self._clock.now() + job.airing.output.delay_seconds
                job.airing = replace(job.airing, end=now)
            if job.running:
                self._send(SlotCommand(job.number, "stop", after=after))
            self._wake()

    def close(self) -> None:
        self._jobs.clear()
        self._end_feeder()

    @abstractmethod
    def _launch(self, output: Output, *, rejoining: bool) -> None:
        """Start a feeder. Its events go to `_receive`, and its failure to `_fail`."""

    @abstractmethod
    def _send(self, command: Command) -> None: ...

    @abstractmethod
    def _shut_down(self) -> None:
        """End the feeder, if there is one. No more of its events arrive."""

    @abstractmethod
    def _wake(self) -> None:
        """Have `_tick` called soon, and then a few times a second while there are jobs."""

    def _commanded(self) -> _QueuedSlot | None:
        return next((job for job in self._jobs if not job.stopped), None)

    def _command(self, name: CommandName, end: float = 0.0) -> _QueuedSlot | None:
        if (job := self._commanded()) and job.running:
            self._send(SlotCommand(job.number, name, end))
        return job

    def _tick(self) -> None:
        while self._jobs:
            job, now = self._jobs[0], self._clock.now()
            over = (job.stopped and not job.finishing) or now >= job.airing.end
            job.give_up_at = job.give_up_at if over else None
            if not over or (job.running and self._within_grace(job)):
                break
            if job.running:
                self._end_feeder()
            self._finish(events.Finished(min(now, job.airing.end), None, job.stopped))
        else:
            return
        if not job.running and job.skip_unanswered:
            self._skip_in_bookmark(job)
        if self._output is None and self._clock.monotonic() >= self._retry_at:
            self._output = output = job.airing.output
            device = output.backup_device if self._on_backup else output.device
            self._launch(replace(output, device=device), rejoining=bool(job.airing.rejoin))
        waiting = (each for each in self._jobs if not each.running and not each.stopped)
        for each in takewhile(self._may_hand_over, list(waiting)):
            each.running = True
            self._send(AddSlot(each.number, each.airing))
        self._check_silence(job, sound=False)

    def _may_hand_over(self, job: _QueuedSlot) -> bool:
        """The feeder takes slots early, so that they can touch. Each before it must be there."""
        earlier = takewhile(lambda each: each is not job, self._jobs)
        return job.airing.output == self._output and all(each.running for each in earlier)

    def _skip_in_bookmark(self, job: _QueuedSlot) -> None:
        """The feeder died before it could obey a skip, so the next feeder must."""
        job.skip_unanswered = False
        if (bookmark := job.airing.rejoin) and job.sentence is not None:
            skipped = tuple(sorted({*bookmark.skipped, job.sentence}))
            self._note(job, events.Bookmarked(replace(bookmark, skipped=skipped)))

    def _within_grace(self, job: _QueuedSlot) -> bool:
        """Uses the monotonic clock: the wall clock may have just been stepped past the end."""
        if job.give_up_at is None:
            job.give_up_at = self._clock.monotonic() + _GRACE_SECONDS
        return self._clock.monotonic() < job.give_up_at

    def _receive(self, event: Event) -> None:
        if isinstance(event, events.Finished):
            self._finish(event)
        else:
            self._note(self._jobs[0], event)

    def _note(self, job: _QueuedSlot, event: Event) -> None:
        match event:
            case events.Bookmarked():
                job.airing, job.skip_unanswered = replace(job.airing, rejoin=event.bookmark), False
            case events.Started():
                job.told.clear()
            case events.Speaking():
                job.airing, job.sentence = replace(job.airing, rejoin=event.bookmark), event.index
                if all(each.info != event.info for each in job.speaking):
                    job.speaking.append(event)
            case events.Cue():
                job.speaking = [each for each in job.speaking if each.info != event.info]
            case events.Played() if event.peak_dbfs > _SILENT_DBFS:
                self._failures, job.last_sound = 0, event.at + event.seconds
                self._check_silence(job, sound=True)
        self._on_event(event)

    def _fail(self, code: str, message: str) -> None:
        job = self._jobs[0]
        self._end_feeder()
        self._failures += 1
        self._crashes += code == "player_died"
        device_failed = code in ("no_device", "device_hung")
        if device_failed or self._crashes >= _CRASHES_BEFORE_SWITCH:
            self._on_backup = bool(job.airing.output.backup_device) and not self._on_backup
            self._crashes = 0
        self._retry_at = self._clock.monotonic() + (_RETRY_SECONDS if self._failures > 2 else 0)
        self._wake()
        self._close_open_cues(job)
        if message not in job.told:
            job.told.add(message)
            self._on_event(events.Fault(self._clock.now(), code, message))

    def _finish(self, event: events.Finished) -> None:
        job = self._jobs.popleft()
        if not (self._jobs and self._jobs[0].running):  # the next slot starts afresh
            self._end_feeder()
            self._on_backup, self._retry_at = False, -float("inf")
            self._failures = self._crashes = 0
        self._wake()
        self._close_open_cues(job)
        last_sound = job.last_sound if event.last_sound is None else event.last_sound
        bookmark = (event.bookmark or job.airing.rejoin) if job.stopped else None
        self._on_event(events.Finished(event.at, last_sound, job.stopped, bookmark))

    def _end_feeder(self) -> None:
        self._shut_down()
        self._output = None
        for job in self._jobs:
            job.running = job.finishing = False

    def _close_open_cues(self, job: _QueuedSlot) -> None:
        while job.speaking:
            said = job.speaking.pop()
            end = max(said.at, job.last_sound or said.at)
            self._on_event(events.Cue(said.index, said.info, said.at, end, said.repeat, cut=True))

    def _check_silence(self, job: _QueuedSlot, *, sound: bool) -> None:
        now, monotonic = self._clock.now(), self._clock.monotonic()
        if sound or job.quiet_since is None or now < job.airing.start:
            job.quiet_since = monotonic
        silent = monotonic - job.quiet_since >= job.airing.silence_seconds
        if silent != job.silent:
            job.silent = silent
            self._on_event(events.Silence(now, silent))

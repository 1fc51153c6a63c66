"""The player, as the daemon sees it. Whatever fails, it tries again until the slot is over."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from broadcastd.playout import events
from broadcastd.playout.card import Clock
from broadcastd.playout.events import Airing, Command, Event

PREROLL_SECONDS = 3.0  # for the output to open, and for its delay to be known

_SILENT_DBFS = -50.0
_RETRY_SECONDS = 1.0
_GRACE_SECONDS = 2.0  # after the end, for the deck's own word that it has finished


@dataclass
class _Job:
    airing: Airing
    running: bool = False
    stopped: bool = False
    on_backup: bool = False
    retry_at: float = -float("inf")  # monotonic
    give_up_at: float | None = None  # monotonic
    failures: int = 0  # since there was last sound
    told: set[str] = field(default_factory=set)  # their messages
    speaking: list[events.Speaking] = field(default_factory=list)  # not yet over
    last_sound: float | None = None
    quiet_since: float | None = None  # monotonic
    silent: bool = False


class Player(ABC):
    """Commands return at once. `on_event` is never called from inside one."""

    def __init__(self, on_event: Callable[[Event], None], clock: Clock) -> None:
        self._on_event, self._clock = on_event, clock
        self._jobs: deque[_Job] = deque()

    @property
    def airing(self) -> Airing | None:
        return job.airing if (job := self._commanded()) else None

    def play(self, airing: Airing) -> None:
        """It waits its turn, if another is on air."""
        self._jobs.append(_Job(airing))
        self._wake()

    def pause(self) -> None:
        self._command(Command("pause"), lambda airing: replace(airing, paused=True))

    def resume(self) -> None:
        self._command(Command("resume"), lambda airing: replace(airing, paused=False))

    def skip(self) -> None:
        self._command(Command("skip"), lambda airing: airing)

    def move_end(self, end: float) -> None:
        self._command(Command("move_end", end), lambda airing: replace(airing, end=end))

    def stop(self) -> None:
        if job := self._commanded():
            now = self._clock.now() + job.airing.output.delay_seconds
            self._command(Command("stop"), lambda airing: replace(airing, end=now))
            job.stopped = True
            self._wake()

    def close(self) -> None:
        self._jobs.clear()
        self._dismiss()

    @abstractmethod
    def _launch(self, airing: Airing) -> None:
        """Start a deck. Its events go to `_receive`, and its failure to `_fail`."""

    @abstractmethod
    def _send(self, command: Command) -> None: ...

    @abstractmethod
    def _dismiss(self) -> None:
        """End the deck, if there is one. Nothing more is heard of it."""

    @abstractmethod
    def _wake(self) -> None:
        """Have `_tick` called soon, and then a few times a second while there are jobs."""

    def _commanded(self) -> _Job | None:
        return next((job for job in self._jobs if not job.stopped), None)

    def _command(self, command: Command, change: Callable[[Airing], Airing]) -> None:
        if job := self._commanded():
            job.airing = change(job.airing)
            if job.running:
                self._send(command)

    def _tick(self) -> None:
        while self._jobs:
            job, now = self._jobs[0], self._clock.now()
            over = job.stopped or now >= job.airing.end
            job.give_up_at = job.give_up_at if over else None
            if not over or (job.running and self._awaited(job)):
                break
            self._finish(events.Finished(min(now, job.airing.end), None, job.stopped))
        else:
            return
        if not job.running and self._clock.monotonic() >= job.retry_at:
            job.running, output = True, job.airing.output
            device = output.backup_device if job.on_backup else output.device
            self._launch(replace(job.airing, output=replace(output, device=device)))
        self._listen(job, sound=False)

    def _awaited(self, job: _Job) -> bool:
        """By the monotonic clock, since a step of the other may have passed the end just now."""
        if job.give_up_at is None:
            job.give_up_at = self._clock.monotonic() + _GRACE_SECONDS
        return self._clock.monotonic() < job.give_up_at

    def _receive(self, event: Event) -> None:
        job = self._jobs[0]
        match event:
            case events.Finished():
                self._finish(event)
                return
            case events.Started():
                job.told.clear()
            case events.Speaking():
                job.airing = replace(job.airing, rejoin=event.bookmark)
                if all(each.info != event.info for each in job.speaking):
                    job.speaking.append(event)
            case events.Cue():
                job.speaking = [each for each in job.speaking if each.info != event.info]
            case events.Played() if event.peak_dbfs > _SILENT_DBFS:
                job.failures, job.last_sound = 0, event.at + event.seconds
                self._listen(job, sound=True)
        self._on_event(event)

    def _fail(self, code: str, message: str) -> None:
        job = self._jobs[0]
        self._dismiss()
        job.running, job.failures = False, job.failures + 1
        if job.airing.output.backup_device and code in ("no_device", "device_hung"):
            job.on_backup = not job.on_backup
        job.retry_at = self._clock.monotonic() + (_RETRY_SECONDS if job.failures > 2 else 0)
        self._wake()
        self._cut_off(job)
        if message not in job.told:
            job.told.add(message)
            self._on_event(events.Fault(self._clock.now(), code, message))

    def _finish(self, event: events.Finished) -> None:
        self._dismiss()
        job = self._jobs.popleft()
        self._wake()
        self._cut_off(job)
        last_sound = job.last_sound if event.last_sound is None else event.last_sound
        self._on_event(events.Finished(event.at, last_sound, job.stopped))

    def _cut_off(self, job: _Job) -> None:
        while job.speaking:
            said = job.speaking.pop()
            end = max(said.at, job.last_sound or said.at)
            self._on_event(events.Cue(said.index, said.info, said.at, end, said.repeat, cut=True))

    def _listen(self, job: _Job, *, sound: bool) -> None:
        now, monotonic = self._clock.now(), self._clock.monotonic()
        if sound or job.quiet_since is None or now < job.airing.start:
            job.quiet_since = monotonic
        silent = monotonic - job.quiet_since >= job.airing.silence_seconds
        if silent != job.silent:
            job.silent = silent
            self._on_event(events.Silence(now, silent))

"""The player, as the daemon sees it. Whatever fails, it tries again until the slot is over."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count, islice, takewhile

from broadcastd.clock import Clock
from broadcastd.playout import events
from broadcastd.playout.events import Airing, Boundary, BreakIn, Command, CommandName, Event
from broadcastd.playout.settings import Output

PREROLL_SECONDS = 3.0  # for the output to open, and for its delay to be known

_SILENT_DBFS = -50.0
_RETRY_SECONDS = 1.0
_CRASHES_BEFORE_SWITCH = 2  # the device's driver may be what kills the player
_BREAK_IN_RETRY_SECONDS = 120.0  # after that it is stale, and the daemon may ask again
_GRACE_SECONDS = 2.0  # after the end, for the feeder to report that it has finished


@dataclass(kw_only=True)
class _Queued:
    """What must outlive a feeder, so that the next one can go on."""

    running: bool = False  # the feeder has it
    stopped: bool = False
    give_up_at: float | None = None  # monotonic
    told: set[str] = field(default_factory=set)  # messages of the faults that were reported
    speaking: list[events.Speaking] = field(default_factory=list)  # not yet over
    last_sound: float | None = None


@dataclass
class _QueuedBreakIn(_Queued):
    break_in: BreakIn


@dataclass
class _QueuedSlot(_Queued):
    number: int
    airing: Airing
    finishing: bool = False  # stopped, but still saying a value or a sentence
    skip_unanswered: bool = False
    sentence: int | None = None  # the latest that began
    quiet_since: float | None = None  # monotonic
    silent: bool = False


class Player(ABC):
    """Commands return at once. `on_event` is never called from inside one."""

    def __init__(self, on_event: Callable[[Event], None], clock: Clock) -> None:
        self._on_event, self._clock = on_event, clock
        self._slots: deque[_QueuedSlot] = deque()
        self._break_ins: dict[str, _QueuedBreakIn] = {}
        self._numbers = count()
        self._output: Output | None = None  # as set, while a feeder is running on it
        self._on_backup = False
        self._retry_at = -math.inf  # monotonic
        self._failures = 0  # since there was last sound
        self._crashes = 0  # on this device

    @property
    def airing(self) -> Airing | None:
        return job.airing if (job := self._commanded()) else None

    @property
    def busy(self) -> bool:
        return bool(self._slots or self._break_ins)

    def play(self, airing: Airing) -> int:
        """It waits its turn, if another is on air. The result names it in `change_credits`."""
        self._slots.append(job := _QueuedSlot(next(self._numbers), airing))
        self._wake()
        return job.number

    def change_credits(self, number: int, credits: events.Credits) -> None:
        if job := next((job for job in self._slots if job.number == number), None):
            job.airing = replace(job.airing, credits=credits)
            if job.running:
                self._send(events.ChangeCredits(number, credits))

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
        if job := self._commanded() or next((job for job in self._slots if job.finishing), None):
            job.stopped, job.finishing = True, job.running and after is not None
            if not job.finishing:
                now = self._clock.now() + job.airing.output.delay_seconds
                job.airing = replace(job.airing, end=now)
            if job.running:
                self._send(events.SlotCommand(job.number, "stop", after=after))
            self._wake()

    def break_in(self, break_in: BreakIn) -> None:
        """A second call with the same key changes its priority, or gives the rest of it."""
        job = self._break_ins.get(break_in.key)
        if job is None:
            give_up_at = self._clock.monotonic() + _BREAK_IN_RETRY_SECONDS
            self._break_ins[break_in.key] = _QueuedBreakIn(break_in, give_up_at=give_up_at)
            self._wake()
        elif not job.stopped:
            job.break_in = break_in
            if job.running:
                self._send(events.BreakInCommand("load", break_in))

    def dismiss(self, key: str, after: Boundary = "value") -> None:
        """End a break-in when the value or the sentence on air has been said."""
        if job := self._break_ins.get(key):
            job.stopped = True
            if job.running:
                self._send(events.BreakInCommand("dismiss", job.break_in, after))
            self._wake()

    def close(self) -> None:
        self._break_ins.clear()
        self._slots.clear()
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
        """Have `_tick` called soon, and then a few times a second while it is busy."""

    def _commanded(self) -> _QueuedSlot | None:
        return next((job for job in self._slots if not job.stopped), None)

    def _command(self, name: CommandName, end: float = 0.0) -> _QueuedSlot | None:
        if (job := self._commanded()) and job.running:
            self._send(events.SlotCommand(job.number, name, end))
        return job

    def _tick(self) -> None:
        self._give_up_what_is_over()
        slot = self._slots[0] if self._slots else None
        if slot and not slot.running and slot.skip_unanswered:
            self._skip_in_bookmark(slot)
        if self.busy and self._output is None and self._clock.monotonic() >= self._retry_at:
            first = slot.airing if slot else next(iter(self._break_ins.values())).break_in
            self._output = output = first.output
            device = output.backup_device if self._on_backup else output.device
            rejoining = slot is not None and slot.airing.rejoin is not None
            self._launch(replace(output, device=device), rejoining=rejoining)
        for waiting in sorted(self._break_ins.values(), key=lambda each: -each.break_in.priority):
            if self._output and not waiting.running and not waiting.stopped:
                waiting.running = True
                self._send(events.BreakInCommand("add", waiting.break_in))
        later = [each for each in self._slots if not each.running and not each.stopped]
        for each in takewhile(self._may_hand_over, later):
            each.running = True
            self._send(events.AddSlot(each.number, each.airing))
        if slot:
            self._check_silence(slot, sound=False)

    def _give_up_what_is_over(self) -> None:
        """Finish what the feeder does not have, or fails to finish."""
        now = self._clock.now()
        for each in list(self._break_ins.values()):
            stale = self._clock.monotonic() >= (each.give_up_at or 0)
            if not each.running and (each.stopped or stale):
                self._finish(each, events.Finished(now, None))
        while self._slots:
            job = self._slots[0]
            over = (job.stopped and not job.finishing) or now >= job.airing.end
            job.give_up_at = job.give_up_at if over else None
            if not over or (job.running and self._within_grace(job)):
                return
            if job.running:
                self._end_feeder()
            self._finish(job, events.Finished(min(now, job.airing.end), None))

    def _may_hand_over(self, job: _QueuedSlot) -> bool:
        """The feeder takes slots early, so that they can touch. Each before it must be there."""
        earlier = takewhile(lambda each: each is not job, self._slots)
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
        job: _Queued
        if isinstance(event, events.BreakInEvent):
            job, event = self._break_ins[event.key], event.event
        else:
            job = self._slots[0]
        if isinstance(event, events.Finished):
            self._finish(job, event)
        else:
            self._note(job, event)

    def _note(self, job: _Queued, event: Event) -> None:
        match event:
            case events.Started():
                job.told.clear()
            case events.Speaking() if all(each.info != event.info for each in job.speaking):
                job.speaking.append(event)
            case events.Cue():
                job.speaking = [each for each in job.speaking if each.info != event.info]
            case events.Played() if (event.voice_dbfs or event.peak_dbfs) > _SILENT_DBFS:
                self._failures, job.last_sound = 0, event.at + event.seconds
                if isinstance(job, _QueuedSlot):
                    self._check_silence(job, sound=True)
        if isinstance(job, _QueuedSlot) and isinstance(event, events.Speaking | events.Bookmarked):
            job.airing = replace(job.airing, rejoin=event.bookmark)
            if isinstance(event, events.Speaking):
                job.sentence = event.index
                # After any word it is too late for the intro, should the feeder be replaced.
                begun = job.airing.credits_begun | {events.credit_in(event) or "intro"}
                job.airing = replace(job.airing, credits_begun=begun)
            else:
                job.skip_unanswered = False
        self._tell(job, event)

    def _tell(self, job: _Queued, event: Event) -> None:
        if isinstance(job, _QueuedBreakIn):
            event = events.BreakInEvent(job.break_in.key, event)
        self._on_event(event)

    def _fail(self, code: str, message: str) -> None:
        has_backup = bool(self._output and self._output.backup_device)
        self._end_feeder()
        self._failures += 1
        self._crashes += code == "player_died"
        if code in ("no_device", "device_hung") or self._crashes >= _CRASHES_BEFORE_SWITCH:
            self._on_backup, self._crashes = has_backup and not self._on_backup, 0
        self._retry_at = self._clock.monotonic() + (_RETRY_SECONDS if self._failures > 2 else 0)
        self._wake()
        for job in [*islice(self._slots, 1), *self._break_ins.values()]:
            self._close_open_cues(job)
            if message not in job.told:
                job.told.add(message)
                self._tell(job, events.Fault(self._clock.now(), code, message))

    def _finish(self, job: _Queued, event: events.Finished) -> None:
        bookmark = None
        if isinstance(job, _QueuedBreakIn):
            del self._break_ins[job.break_in.key]
        else:
            slot = self._slots.popleft()
            bookmark = (event.bookmark or slot.airing.rejoin) if job.stopped else None
        if not self._break_ins and not (self._slots and self._slots[0].running):
            self._end_feeder()  # whatever comes next starts afresh, on the main device
            self._on_backup, self._retry_at = False, -math.inf
            self._failures = self._crashes = 0
        self._wake()
        self._close_open_cues(job)
        last_sound = job.last_sound if event.last_sound is None else event.last_sound
        self._tell(
            job, replace(event, last_sound=last_sound, stopped=job.stopped, bookmark=bookmark)
        )

    def _end_feeder(self) -> None:
        self._shut_down()
        self._output = None
        for slot in self._slots:
            slot.running = slot.finishing = False
        for break_in in self._break_ins.values():
            break_in.running = False

    def _close_open_cues(self, job: _Queued) -> None:
        while job.speaking:
            said = job.speaking.pop()
            end = max(said.at, job.last_sound or said.at)
            self._tell(job, events.Cue(said.index, said.info, said.at, end, said.repeat, cut=True))

    def _check_silence(self, job: _QueuedSlot, *, sound: bool) -> None:
        now, monotonic = self._clock.now(), self._clock.monotonic()
        if sound or job.quiet_since is None or now < job.airing.start:
            job.quiet_since = monotonic
        silent = monotonic - job.quiet_since >= job.airing.silence_seconds
        if silent != job.silent:
            job.silent = silent
            self._on_event(events.Silence(now, silent))

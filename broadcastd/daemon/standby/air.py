"""What a change of role does to the rest of the daemon, and what the role depends on."""

from collections.abc import Callable
from dataclasses import dataclass

from broadcastd.clock import Clock
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.break_in.controller import BreakInController
from broadcastd.daemon.outputs.streams import Streams
from broadcastd.daemon.preparation.telegrams import TelegramInbox
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.scheduler import Scheduler
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.standby.members import CLOCK_TOLERANCE_SECONDS
from broadcastd.daemon.state import SavedState
from broadcastd.messages import msg

STREAM_DOUBT_SECONDS = 30  # a standby cannot try its stream, so it keeps that fault this long


@dataclass
class Air:
    clock: Clock
    alarms: Alarms
    timetable: Timetable
    scheduler: Scheduler
    playback: Playback
    break_in: BreakInController
    hooks: Hooks
    saved: SavedState
    telegrams: TelegramInbox
    streams: Streams
    tick: Callable[[], None]
    is_stalled: Callable[[], bool]
    _stream_fault: str | None = None  # when it left the air
    _left_monotonic: float = 0.0
    _other_ended_at: float | None = None

    def is_prepared(self) -> bool:
        """Whether it has the programme that would go on air now."""
        return self.scheduler.edition is not None or not self.scheduler.is_preparing

    def is_silent(self) -> bool:
        return not (self.playback.air or self.break_in.rounds.slot)

    def on_air(self) -> Json:
        """What a standby shows of this member. The keys mean what they do in the status."""
        air, breaking_in = self.playback.air, self.break_in.rounds.status()
        return {
            "state": "ready" if air is None else "paused" if air.paused else "on_air",
            "slot_programme": air and air.slot.programme,
            "ends_at": air and self.clock.iso(air.slot.ends_at),
            "apology": bool(air and air.edition.is_fallback),
            "filling": bool(air and air.recorder.filling),
            "break_in": breaking_in["break_in"],
            "sentence": breaking_in.get("sentence", air and air.recorder.sentence),
        }

    def fault(self) -> str | None:
        """Why this daemon cannot make sound, if so."""
        if alarm := self.alarms.active.get(Code.DEVICE):
            return alarm.message
        if self.is_stalled():
            return msg("It has stalled, or no frames go out.")
        is_recent = self.clock.monotonic() - self._left_monotonic < STREAM_DOUBT_SECONDS
        return self.streams.fault_of_only_outputs() or (self._stream_fault if is_recent else None)

    def deaf_to(self) -> tuple[str, ...]:
        """The sources that are not current."""
        return tuple(
            name for name, each in self.telegrams.coverage().items() if not each.is_current
        )

    def take(self) -> None:
        self._stream_fault = None
        self.hooks.inherit()
        self._restart()

    def leave(self, *, fenced: bool, is_taken: bool) -> None:
        """The slot on air stays saved. `is_taken` says that another member may have it already."""
        self._stream_fault = self.streams.fault_of_only_outputs()
        self._left_monotonic = self.clock.monotonic()
        self.playback.reset()
        self.break_in.close()
        if is_taken:
            self.hooks.put_off_end()
        else:
            self.hooks.switch_to(None)
        for code in (Code.FALLBACK, Code.SILENCE):
            self.alarms.clear(code)
        self.tick()
        if fenced:  # the fence stopped the player, so that fault says nothing about the card
            self.alarms.clear(Code.DEVICE)

    def release_router(self, *, is_alone: bool) -> None:
        """A standby runs an on_end that it owes when that can take no member off the air."""
        state = self.saved.state
        if is_alone or not (state.routed or state.on_air):
            self.hooks.switch_to(None)

    def keep_router(self, other_ended_at: float | None) -> None:
        """Two machines' hooks can cross, so the one on air runs on_start after the other's end."""
        if other_ended_at and other_ended_at != self._other_ended_at:
            self._other_ended_at = other_ended_at
            self.hooks.start_again(unless_after=other_ended_at + CLOCK_TOLERANCE_SECONDS)

    def follow_active(self) -> None:
        """The saved state has been replaced by the active member's."""
        self.scheduler.play_when_ready = False
        self._restart()

    def _restart(self) -> None:
        self.timetable.restart(self.clock.now())
        self.tick()

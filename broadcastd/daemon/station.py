"""The station: the one owner of all state. The socket and the console only send it commands."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

import structlog

from broadcastd.config.settings import Settings
from broadcastd.daemon.context import Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.health.monitor import Lookout, Probe
from broadcastd.daemon.preparation.bulletins import Desk
from broadcastd.daemon.preparation.cache import Preparer
from broadcastd.daemon.preparation.jobs import Worker
from broadcastd.daemon.preparation.voice_keeper import VoiceKeeper
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.scheduling.playback import Deck, OpenPlayer
from broadcastd.daemon.scheduling.scheduler import Continuity
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.state import Memory
from broadcastd.playout.player import PREROLL_SECONDS
from broadcastd.playout.player.process import ProcessPlayer, probe

log = structlog.get_logger()

TICK_SECONDS = 1.0  # at the longest: nothing else tells of a step of the clock
STEP_SECONDS = 1.0  # a smaller step is followed without an alarm
LAST_LOOKS_SECONDS = (60, 8)  # at the feed, before each slot
WORDING_AHEAD_SECONDS = 300  # this long before a slot, the programme is worded for the slot
STALL_SECONDS = 30


@dataclass(frozen=True)
class Equipment:
    """What runs outside the daemon's process. A simulation brings its own."""

    open_player: OpenPlayer = ProcessPlayer
    hire_worker: Callable[[], Worker] = Worker
    probe: Probe = probe


class Station:
    def __init__(self, context: Context, equipment: Equipment) -> None:
        clock, memory = context.clock, Memory(context)
        self.context = context
        self.timetable = Timetable(context.settings, memory, clock.now())
        self.deck = Deck(context, memory, self.timetable, equipment.open_player)
        self.desk = Desk(context)
        self.voice = VoiceKeeper(context, equipment.hire_worker)
        self.preparer = Preparer(context, memory, self.voice, self.deck.folders)
        self.continuity = Continuity(context, self.timetable, self.desk, self.preparer, self.deck)
        self.console_url: str | None = None
        self.ticked = asyncio.Event()  # set, and replaced by a new one, at every tick
        self._lookout = Lookout(context, self.timetable, self.desk, self.deck, equipment.probe)
        self._hooks = Hooks(context)
        self._last_tick = clock.now(), clock.monotonic()
        self._last_good_tick = clock.monotonic()
        if was := memory.state.on_air:
            self.continuity.rejoin(was)
            if not self.deck.air:
                memory.update(on_air=None)
                self._hooks.holder = was.slot  # its end is still owed

    @property
    def healthy(self) -> bool:
        """It keeps time, and on air its frames advance."""
        air = self.deck.air
        latest = min(self._last_good_tick, air.heard.last_frames if air else self._last_good_tick)
        return self.context.clock.monotonic() - latest < STALL_SECONDS

    async def run(self) -> None:
        """Until it is cancelled. Then it leaves the air and puts its records in order."""
        hooks = asyncio.create_task(_kept_up(self._hooks.run))
        try:
            async with asyncio.TaskGroup() as tasks:
                for duty in (
                    self._keep_time,
                    self.desk.run,
                    self.preparer.run,
                    lambda: self.voice.run(built=self.preparer.start_afresh),
                    self._lookout.run,
                    self.context.alarms.deliver,
                    self.context.clerk.retry,
                ):
                    tasks.create_task(_kept_up(duty))
        finally:
            self.deck.close()
            self._hooks.hand_to(None)
            await asyncio.gather(self._hooks.flush(), self.context.clerk.close())
            hooks.cancel()

    def configure(self, settings: Settings) -> None:
        """What is on air goes on as it began."""
        self.context.settings = settings
        self.timetable.configure(settings, self.context.clock.now())
        self.preparer.start_afresh()
        self.desk.look_soon()

    def tick(self) -> None:
        now, monotonic = self.context.clock.now(), self.context.clock.monotonic()
        (before, monotonic_before), self._last_tick = self._last_tick, (now, monotonic)
        if abs(step := now - before - (monotonic - monotonic_before)) >= STEP_SECONDS:
            self._follow_clock(now, step)
        slot = self.timetable.upcoming
        if slot and any(before < slot.starts_at - lead <= now for lead in LAST_LOOKS_SECONDS):
            self.desk.look_soon()
        near = slot and now < slot.starts_at <= now + WORDING_AHEAD_SECONDS
        self._order_programme(slot.starts_at if slot and near else now)
        self.continuity.tick(now)
        self._lookout.tick(now)
        self._route(now)
        self._last_good_tick = monotonic
        self.ticked.set()
        self.ticked = asyncio.Event()

    async def _keep_time(self) -> None:
        while True:
            self.tick()
            waits = [TICK_SECONDS]
            if slot := self.timetable.upcoming:
                settings = self.context.settings
                left = slot.starts_at - settings.audio.delay_seconds - self.context.clock.now()
                waits += [left - lead for lead in (0, PREROLL_SECONDS, settings.hooks.lead_seconds)]
            await self.context.news.wait(max(0.001, min(wait for wait in waits if wait > 0)))

    def _follow_clock(self, now: float, step: float) -> None:
        advice = "Slots follow the new time; check that it is right."
        self.context.alarms.sound(Code.CLOCK, f"The clock was stepped by {step:+.1f} s. {advice}")
        self.timetable.catch_up(now)
        self.desk.look_soon()
        if air := self.deck.air:
            air.follow_clock(step)

    def _order_programme(self, moment: float) -> None:
        bulletin, local = self.desk.bulletin, self.context.local(moment)
        allowed = self.context.settings.feed.allows
        fresh = bulletin and (bulletin.practice or allowed(bulletin.age(self.context.local())))
        self.preparer.want(bulletin if fresh else None, local)

    def _route(self, now: float) -> None:
        settings, air, slot = self.context.settings, self.deck.air, self.timetable.upcoming
        lead = settings.audio.delay_seconds + settings.hooks.lead_seconds
        holder = air.slot if air else slot if slot and now >= slot.starts_at - lead else None
        if holder != self._hooks.holder:
            self.preparer.tidy()
        self._hooks.hand_to(holder)


async def _kept_up(duty: Callable[[], Awaitable[None]]) -> None:
    """A bug in one duty must not take the programme off the air."""
    while True:
        try:
            await duty()
        except Exception:
            log.exception("a task failed, and is started again")
            await asyncio.sleep(1)

"""What is to come, and what other settings would change: for whoever edits or listens ahead."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from itertools import islice, takewhile
from pathlib import Path

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings, Settings, SlotSettings
from broadcastd.daemon.preparation.credit_sounds import Sound
from broadcastd.daemon.preparation.edition import Recipe
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.protocol import Refusal
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.sponsors import Booking, Sponsors
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Schedule, Slot
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.playout.events import CreditRole
from broadcastd.playout.player import PREROLL_SECONDS
from broadcastd.playout.player.credits import without_room
from broadcastd.programmes import (
    DEFAULT_PROGRAMME,
    NOTICE_KIND,
    PROGRAMMES,
    TELEGRAM_KIND,
    subscribe,
)
from broadcastd.soundfiles import reading
from broadcastd.sources.disk import DaemonThreads

AHEAD_SECONDS = 7 * 24 * 3600
MOST_SLOTS = 400
SECONDS_A_CHARACTER = 0.2  # of a credit that has not been spoken yet
FILE_SECONDS = 2  # to wait for a file on a share


class Outlook:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        timetable: Timetable,
        playback: Playback,
        sponsors: Sponsors,
        inbox_for: Callable[[str], Inbox],
        is_active: Callable[[], bool],
        *,
        practice: bool,
    ) -> None:
        self.settings, self.clock = settings, clock
        self._timetable, self._playback, self._sponsors = timetable, playback, sponsors
        self._inbox_for, self._is_active, self._practice = inbox_for, is_active, practice

    def programmes(self, settings: Settings) -> list[str]:
        """Those that a station with these settings can make, the likeliest first."""
        jma = settings.jma
        local = [name for name, kind in PROGRAMMES.items() if kind == TELEGRAM_KIND]
        return [
            *(name for name in local if jma and not jma.faults([name])),
            *([DEFAULT_PROGRAMME] if settings.feed.url or self._practice else []),
            *([NOTICE_KIND] if settings.breaks_in or NOTICE_KIND in settings.programmes else []),
        ]

    def coming(self) -> list[Slot]:
        horizon = self.clock.now() + AHEAD_SECONDS
        slots = takewhile(lambda slot: slot.starts_at < horizon, self._timetable.to_come())
        return list(islice(slots, MOST_SLOTS))

    def recipe(self, programme: str, at: float) -> Recipe:
        """What that programme would say at that time, from the documents that are held now."""
        if not self._is_fetched(programme):
            raise Refusal(
                "not_ready",
                msg("Its telegrams are fetched only once it has a slot. Add a slot first."),
            )
        if recipe := self._inbox_for(programme).wanted(programme, max(at, self.clock.now())):
            return recipe
        raise Refusal("not_ready", msg("Nothing that has arrived so far can air at that time."))

    def booking(self, slot: Slot) -> Booking:
        return self._sponsors.booking(slot)

    async def credits_left_out(
        self, rule: SlotSettings | Booking, seconds: float
    ) -> list[CreditRole]:
        """Those for which a slot of that length has no room."""
        intro, outro = [
            await self._seconds_of(Sound.of(each)) * SAMPLE_RATE if each else None
            for each in (rule.intro, rule.outro)
        ]
        return without_room(seconds * SAMPLE_RATE, intro, outro)

    def begun_under(self, settings: Settings) -> Slot | None:
        """A slot that would go on air at once with these settings, and will not without them."""
        now = self.clock.now()
        slot, due = self._timetable.upcoming_under(settings, now), self._timetable.upcoming
        soonest = now + settings.audio.delay_seconds + PREROLL_SECONDS
        is_new = slot and not (due and due.id == slot.id)
        return slot if self._is_active() and slot and is_new and slot.starts_at <= soonest else None

    def on_air_without(self, settings: Settings) -> Slot | None:
        """The slot on air, if the settings in force have it and these do not."""
        if not (air := self._playback.air) or not air.slot.scheduled:
            return None
        slot, now = air.slot, self.clock.now()
        before, after = (Schedule(each.slots, each.zone) for each in (self.settings(), settings))
        # If its start has been edited since it began, it is known by the time alone.
        own = before.find(slot.id) or next(before.slots_after(now), None)
        is_on_air = own and (own.id == slot.id or own.overlaps(slot))
        return slot if own and is_on_air and not after.find(own.id) else None

    def cancel(self, slot: Slot) -> None:
        self._timetable.cancel(slot)

    def _is_fetched(self, programme: str) -> bool:
        settings = self.settings()
        if self._practice or PROGRAMMES[programme] != TELEGRAM_KIND:
            return True
        now, needed = (
            subscribe(settings.areas, each, settings.only_named).type_codes
            for each in (settings.programmes, [programme])
        )
        return set(needed) <= set(now)

    async def _seconds_of(self, sound: Sound) -> float:
        """An estimate, unless it has been prepared."""
        if (seconds := self._sponsors.seconds_of(sound)) is not None:
            return seconds
        if sound.kind == "text":
            return len(sound.source) * SECONDS_A_CHARACTER
        loop = asyncio.get_running_loop()
        with suppress(BroadcastError, OSError):  # the alarm `credit` tells of such a file
            measuring = loop.run_in_executor(DaemonThreads(), _file_seconds, Path(sound.source))
            return await asyncio.wait_for(measuring, FILE_SECONDS)
        return 0


def _file_seconds(path: Path) -> float:
    with reading(path) as file:
        return float(file.frames / file.samplerate)

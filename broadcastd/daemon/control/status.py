"""The status, as the socket, the console, the terminal and the metrics all see it."""

import asyncio
from collections.abc import AsyncGenerator, Callable

from broadcastd.clock import Clock
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records.recorder import SILENT_DBFS
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.scheduler import Scheduler
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.playout.events import Planned


class StatusReporter:
    def __init__(
        self, clock: Clock, timetable: Timetable, scheduler: Scheduler, playback: Playback
    ) -> None:
        self._clock, self._timetable = clock, timetable
        self._scheduler, self._playback = scheduler, playback
        self._sections: list[Callable[[], Json]] = [self._schedule, self._on_air]
        self._next_change = asyncio.Event()

    def add(self, section: Callable[[], Json]) -> None:
        """Another part of the daemon adds its keys, or overrides some."""
        self._sections.append(section)

    def __call__(self) -> Json:
        return {key: value for section in self._sections for key, value in section().items()}

    def may_have_changed(self) -> None:
        self._next_change.set()
        self._next_change = asyncio.Event()

    async def watch(self) -> AsyncGenerator[Json, None]:
        """The status now, and after each change other than of the times, level and rate."""
        seen = None
        while True:
            change, status = self._next_change, self()
            if (compared := _without_times(status)) != seen:
                seen = compared
                yield status
            await change.wait()

    def _schedule(self) -> Json:
        air, upcoming = self._playback.air, self._timetable.upcoming
        edition, preparing = self._scheduler.edition, self._scheduler.is_preparing
        if air:
            state = "paused" if air.paused else "on_air"
        else:
            state = "ready" if edition else "preparing" if preparing else "waiting"
        return {
            "state": state,
            "now": self._clock.iso(self._clock.now()),
            "bulletin": edition and edition.bulletin,
            "freshness": edition.freshness if edition and not edition.is_fallback else None,
            "programme": edition and edition.folder.name,
            "preparing": preparing,
            "warnings": list(edition.warnings) if edition else [],
            "slot": air and air.slot.id,
            "ends_at": air and self._clock.iso(air.slot.ends_at),
            "next_slot": upcoming and self._clock.iso(upcoming.starts_at),
            "next_programme": upcoming and upcoming.programme,
            "apology": bool(air and air.edition.is_fallback),
        }

    def _on_air(self) -> Json:
        heard = air.recorder if (air := self._playback.air) else None
        planned = heard.planned if heard else Planned()
        return {
            "sentence": heard and heard.sentence,
            "rate": heard and round(heard.rate, 3),
            "level_dbfs": round(heard.level_dbfs, 1) if heard else SILENT_DBFS,
            "filling": bool(heard and heard.filling),
            "dropped": list(planned.dropped),
            "cut": list(planned.cut),
            "repeated": list(planned.repeated),
            "ends_early": planned.ends_early,
            "underruns": heard.underruns if heard else 0,
            "device": heard and heard.device,
        }


def _without_times(status: Json) -> Json:
    sources = [each | {"checked_at": 0} for each in status.get("sources", ())]
    return status | {"now": 0, "level_dbfs": 0, "rate": 0, "sources": sources}

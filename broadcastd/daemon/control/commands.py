"""The commands behind the control socket and the console."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable
from dataclasses import replace
from typing import Any

import structlog

from broadcastd.config.settings import LONGEST_SLOT
from broadcastd.config.values import did_you_mean
from broadcastd.daemon.control.protocol import (
    Json,
    Load,
    OfSlot,
    Play,
    Refusal,
    Request,
    Timed,
    moment,
    understood,
)
from broadcastd.daemon.control.status import status_of
from broadcastd.daemon.preparation.edition import BULLETIN_FILE
from broadcastd.daemon.records import archive, as_run
from broadcastd.daemon.scheduling.slots import Slot
from broadcastd.daemon.scheduling.transmission import Outcome, Transmission
from broadcastd.daemon.station import Station

log = structlog.get_logger()

_QUESTIONS = ("status", "health", "script", "slots", "as-run")  # these are not logged
Action = Callable[[Any], Awaitable[Json | None] | Json | None]


class Commands:
    def __init__(self, station: Station, reload: Callable[[], Awaitable[None]]) -> None:
        self._station, self._context = station, station.context
        self._actions: dict[str, tuple[type[Request], Action]] = {
            "status": (Request, lambda _: None),
            "health": (Request, self._health),
            "play": (Play, self._play),
            "pause": (Request, lambda _: self._on_air().pause()),
            "skip": (Request, lambda _: self._on_air().skip()),
            "stop": (Request, self._stop),
            "end-at": (Timed, self._end_at),
            "fetch": (Request, self._fetch),
            "reload": (Request, lambda _: reload()),
            "cancel-next": (Request, lambda _: station.timetable.cancel(self._next())),
            "move-next": (Timed, self._move_next),
            "restore-next": (Request, self._restore_next),
            "load": (Load, lambda request: station.desk.load(request.base64)),
            "unload": (Request, lambda _: station.desk.unload()),
            "acknowledge": (Request, lambda _: self._context.alarms.acknowledge()),
            "script": (Request, self._script),
            "slots": (Request, self._slots),
            "as-run": (OfSlot, self._as_run),
        }

    async def handle(self, request: Json) -> Json:
        try:
            return {"ok": True} | await self._carry_out(request)
        except Refusal as refusal:
            return refusal.reply()
        except Exception:  # whatever a command meets, the programme stays on air
            log.exception("command failed")
            return Refusal("internal", "The daemon met an error. See its log.").reply()

    async def watch(self) -> AsyncGenerator[Json, None]:
        """The status now, and after each change. The clock, level and rate always move."""
        seen = None
        while True:
            tick, status = self._station.ticked, status_of(self._station)
            if (gist := status | {"now": 0, "level_dbfs": 0, "rate": 0}) != seen:
                seen = gist
                yield {"ok": True, "status": status}
            await tick.wait()

    async def _carry_out(self, request: Json) -> Json:
        name = request.get("command")
        if not isinstance(name, str):
            raise Refusal("bad_request", 'Name the command, as in {"command": "status"}.')
        if name not in self._actions:
            hint = did_you_mean(name[:40], [*self._actions, "watch"]) or ". See `ctl --help`."
            raise Refusal("unknown_command", f"There is no command {name[:40]!r}{hint}")
        shape, action = self._actions[name]
        asked, air_before = understood(request, shape), self._station.deck.air
        outcome = action(asked)
        answer = await outcome if isinstance(outcome, Awaitable) else outcome
        if name not in _QUESTIONS:
            told = asked.model_dump(exclude={"base64"}, exclude_none=True)
            log.info("command", **told)
            if air := air_before or self._station.deck.air:
                air.note("command", **told)
            self._station.tick()
        return answer or {"status": status_of(self._station)}

    def _on_air(self) -> Transmission:
        if air := self._station.deck.air:
            return air
        raise Refusal("not_on_air", "Nothing is on air. Use `play` to go on air.")

    def _next(self) -> Slot:
        if slot := self._station.timetable.upcoming:
            return slot
        raise Refusal("no_slot", "No slot is scheduled. Add [[slots]] to the settings.")

    def _health(self, _: Request) -> None:
        if not self._station.healthy:
            raise Refusal("unhealthy", "The daemon has stalled, or no frames go out. See `status`.")

    def _play(self, request: Play) -> None:
        air = self._station.deck.air
        if air is None:
            self._station.continuity.play(request.duration)
        elif not air.paused:
            raise Refusal("on_air", "It is on air already. Use `end-at` to move the end.")
        else:
            if request.duration:
                self._move_end(air, self._context.clock.now() + request.duration)
            air.resume()

    def _stop(self, _: Request) -> None:
        self._station.deck.take_off(self._on_air(), Outcome.STOPPED)

    def _end_at(self, request: Timed) -> None:
        air = self._on_air()
        self._move_end(air, moment(request.time, air.slot.ends_at, self._context.settings.zone))

    def _move_end(self, air: Transmission, end: float) -> None:
        if end <= self._context.clock.now():
            raise Refusal("bad_time", "That time has passed. Use `stop` to leave the air now.")
        if end - air.slot.starts_at > LONGEST_SLOT:
            raise Refusal("bad_time", f"A slot lasts {LONGEST_SLOT // 3600} hours at most.")
        self._station.continuity.refuse_overlap(replace(air.slot, ends_at=end))
        air.move_end(end)

    def _move_next(self, request: Timed) -> None:
        slot, now = self._next(), self._context.clock.now()
        start = moment(request.time, slot.starts_at, self._context.settings.zone)
        if not now < start < now + 366 * 24 * 3600:
            raise Refusal("bad_time", "That time has passed, or is over a year away. Give another.")
        self._station.continuity.refuse_overlap(slot.moved_to(start))
        self._station.timetable.move(slot, start)

    def _restore_next(self, _: Request) -> None:
        self._station.timetable.restore(self._context.clock.now())

    async def _fetch(self, _: Request) -> None:
        if fault := await self._station.desk.look():
            raise Refusal("feed_failed", fault)

    def _script(self, _: Request) -> Json:
        edition = self._station.continuity.edition
        if edition is None:
            raise Refusal("not_ready", "No programme is ready. See `status` for the cause.")
        script = {
            "programme": edition.folder.name,
            "folder": str(edition.folder),
            "bulletin_file": edition.bulletin and str(edition.folder / BULLETIN_FILE),
            "repertoire": str(self._context.settings.voice.repertoire),
            "sentences": edition.sentences,
        }
        return {"script": script}

    async def _slots(self, _: Request) -> Json:
        air, state_dir = self._station.deck.air, self._context.settings.state_dir
        on_air = air.slot.id if air else None
        return {"slots": await asyncio.to_thread(archive.past_slots, state_dir, on_air)}

    async def _as_run(self, request: OfSlot) -> Json:
        path = as_run.log_path(self._context.settings.state_dir, request.slot)
        try:
            return {"events": await asyncio.to_thread(as_run.read_log, path)}
        except OSError as error:
            raise Refusal("no_slot", "That slot has no as-run log. See `slots`.") from error

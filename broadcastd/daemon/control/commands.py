"""The commands behind the control socket and the console.

To add one, give it a line in `client.COMMANDS`, and register its action here or with
`Commands.add`. An action returns its reply, or None to reply with the status.
"""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable, Collection
from contextlib import aclosing
from typing import Any, NamedTuple

import structlog

from broadcastd.config.settings import CurrentSettings
from broadcastd.config.values import did_you_mean
from broadcastd.daemon.control.status import StatusReporter
from broadcastd.daemon.notices.commands import NoticeCommands
from broadcastd.daemon.preparation.edition import DOCUMENT_FILE
from broadcastd.daemon.preparation.feed_inbox import FeedInbox
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.protocol import (
    CheckNotice,
    EndNotice,
    Json,
    Load,
    OfDay,
    OfSlot,
    Play,
    Refusal,
    Request,
    SendNotice,
    Timed,
    parse_request,
    parse_time,
)
from broadcastd.daemon.records import as_run
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.scheduler import Scheduler
from broadcastd.daemon.standby.role import RoleKeeper
from broadcastd.daemon.writer import RecordWriter
from broadcastd.messages import msg

log = structlog.get_logger()

Action = Callable[[Any], Awaitable[Json | None] | Json | None]


class _Entry(NamedTuple):
    action: Action
    shape: type[Request]
    logged: bool


class Commands:
    def __init__(
        self,
        status: StatusReporter,
        playback: Playback,
        tick: Callable[[], None],
        standby: RoleKeeper | None,
    ) -> None:
        self._standby = standby
        self._status, self._playback, self._tick = status, playback, tick
        self._entries: dict[str, _Entry] = {}
        self.add("status", lambda _: None, logged=False)

    def add(
        self, name: str, action: Action, shape: type[Request] = Request, *, logged: bool = True
    ) -> None:
        """A command that only asks is not logged."""
        self._entries[name] = _Entry(action, shape, logged)

    async def handle(self, request: Json) -> Json:
        try:
            return {"ok": True} | await self._carry_out(request)
        except Refusal as refusal:
            return refusal.reply()
        except Exception:  # whatever a command meets, the programme stays on air
            log.exception("command failed")
            return Refusal("internal", msg("The daemon met an error. See its log.")).reply()

    async def watch(self) -> AsyncGenerator[Json, None]:
        async with aclosing(self._status.watch()) as changes:
            async for status in changes:
                yield {"ok": True, "status": status}

    async def _carry_out(self, request: Json) -> Json:
        name = request.get("command")
        if not isinstance(name, str):
            raise Refusal("bad_request", msg('Name the command, as in {{"command": "status"}}.'))
        if name not in self._entries:
            hint = did_you_mean(name[:40], [*self._entries, "watch"]) or msg(". See `ctl --help`.")
            raise Refusal(
                "unknown_command",
                msg("There is no command {name!r}{hint}", name=name[:40], hint=hint),
            )
        entry = self._entries[name]
        parsed, air_before = parse_request(request, entry.shape), self._playback.air
        if entry.logged and self._standby:
            self._standby.permit(name)
        result = entry.action(parsed)
        reply = await result if isinstance(result, Awaitable) else result
        if entry.logged:
            facts = parsed.model_dump(exclude={"base64"}, exclude_none=True, by_alias=True)
            log.info("command", **facts)
            if air := air_before or self._playback.air:
                air.recorder.note("command", **facts)
            self._tick()
            if self._standby:
                await self._standby.share()
        return reply or {"status": self._status()}


def add_air_commands(commands: Commands, settings: CurrentSettings, scheduler: Scheduler) -> None:
    def end_at(request: Timed) -> None:
        base = scheduler.on_air().slot.ends_at
        scheduler.move_end(parse_time(request.time, base, settings().zone))

    def move_next(request: Timed) -> None:
        base = scheduler.upcoming().starts_at
        scheduler.move_next(parse_time(request.time, base, settings().zone))

    def script(_: Request) -> Json:
        if (edition := scheduler.edition) is None:
            raise Refusal("not_ready", msg("No programme is ready. See `status` for the cause."))
        script = {
            "programme": edition.folder.name,
            "folder": str(edition.folder),
            "bulletin_file": str(edition.folder / DOCUMENT_FILE) if edition.issued_at else None,
            "repertoire": str(settings().voice.repertoire),
            "sentences": edition.sentences,
        }
        return {"script": script}

    commands.add("play", lambda request: scheduler.play(request.duration), Play)
    commands.add("pause", lambda _: scheduler.pause())
    commands.add("skip", lambda _: scheduler.skip())
    commands.add("stop", lambda _: scheduler.stop())
    commands.add("end-at", end_at, Timed)
    commands.add("cancel-next", lambda _: scheduler.cancel_next())
    commands.add("move-next", move_next, Timed)
    commands.add("restore-next", lambda _: scheduler.restore_next())
    commands.add("script", script, logged=False)


def add_document_commands(
    commands: Commands, inboxes: Collection[Inbox], feed: FeedInbox | None
) -> None:
    """A rehearsal has no feed."""

    async def fetch(_: Request) -> None:
        faults = await asyncio.gather(*(inbox.poll() for inbox in inboxes))
        if fault := next(filter(None, faults), None):
            raise Refusal("feed_failed", fault)

    async def load(request: Load) -> None:
        if feed is None:
            advice = msg("This is a rehearsal. Run without --practice to air a bulletin.")
            raise Refusal("bad_bulletin", msg("That file was not loaded. {advice}", advice=advice))
        await feed.load(request.base64)

    commands.add("fetch", fetch)
    commands.add("load", load, Load)
    commands.add("unload", lambda _: feed.unload() if feed else None)


def add_notice_commands(commands: Commands, notices: NoticeCommands) -> None:
    commands.add("notice", notices.send, SendNotice)
    commands.add("end-notice", notices.end, EndNotice)
    commands.add("check-notice", notices.check, CheckNotice, logged=False)
    commands.add("notices", lambda _: notices.listed(), logged=False)


def add_record_commands(
    commands: Commands,
    settings: CurrentSettings,
    writer: RecordWriter,
    logs_on_air: Callable[[], Collection[str]],
) -> None:
    async def slots(request: OfDay) -> Json:
        state_dir, on_air = settings().state_dir, logs_on_air()
        await writer.written()  # or a slot that has just ended would seem to be interrupted
        on_air = {*on_air, *logs_on_air()}
        if request.day:
            return await asyncio.to_thread(as_run.logs_of_day, state_dir, request.day, on_air)
        return {"slots": await asyncio.to_thread(as_run.past_slots, state_dir, *on_air)}

    async def events(request: OfSlot) -> Json:
        path = as_run.log_path(settings().state_dir, request.slot)
        try:
            found = await asyncio.to_thread(as_run.read_with_ids, path)
        except OSError as error:
            raise Refusal("no_slot", msg("That slot has no as-run log. See `slots`.")) from error
        return {"events": as_run.without_false_drops(found)}

    commands.add("slots", slots, OfDay, logged=False)
    commands.add("as-run", events, OfSlot, logged=False)

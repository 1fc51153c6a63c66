"""Editing the schedule and the readings from the page. A saved edit is in force at once."""

import asyncio
from collections.abc import Callable
from dataclasses import asdict
from itertools import islice
from typing import TypeVar

import structlog
from aiohttp import web
from pydantic import ValidationError

from broadcastd.config import overlay
from broadcastd.config.editor import Edit, SavedEdit, SettingsEditor
from broadcastd.config.settings import SlotSettings, clashes
from broadcastd.config.values import explain
from broadcastd.console.api import JsonReply, read_object
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.programmes import PROGRAMMES

log = structlog.get_logger()

MAX_CLASHES = 100
_RELOAD = {"command": "reload", "keep_voice": True}

T = TypeVar("T")


class EditRoutes:
    def __init__(self, commands: CommandHandler, editor: SettingsEditor) -> None:
        self._commands, self._editor = commands, editor
        self._lock = asyncio.Lock()

    async def view(self, _: web.Request) -> web.Response:
        async with self._lock:
            return JsonReply(await in_thread(self._view))

    async def check(self, request: web.Request) -> web.Response:
        """Whether an edit would be saved, and with which slots it would clash."""
        edit = _edit_in(await read_object(request))
        if found := await in_thread(lambda: self._clashes(edit)):
            refusal = Refusal("overlap", msg("It would overlap another slot. Move or shorten one."))
            return JsonReply(refusal.reply() | {"clashes": found})
        await in_thread(lambda: self._editor.check(edit))
        return JsonReply({"ok": True})

    async def save(self, request: web.Request) -> web.Response:
        body = await read_object(request)
        edit = _edit_in(body)
        async with self._lock:
            await self._refuse_stale(body)
            saved = await in_thread(lambda: self._editor.save(edit))
            reply = await self._commands.handle(_RELOAD)
            if not reply["ok"]:  # something else in the file is at fault
                await in_thread(self._editor.undo)
                raise Refusal(**reply["error"])
            _log(msg("settings edited"), saved, request)
            return JsonReply(await in_thread(self._view))

    async def undo(self, request: web.Request) -> web.Response:
        body = await read_object(request)
        async with self._lock:
            await self._refuse_stale(body)
            _log(msg("edit undone"), await in_thread(self._editor.undo), request)
            reply = await self._commands.handle(_RELOAD)
            if not reply["ok"]:
                raise Refusal(**reply["error"])
            return JsonReply(await in_thread(self._view))

    async def _refuse_stale(self, body: Json) -> None:
        if body.get("revision") != await in_thread(self._editor.revision):
            raise Refusal(
                "stale", msg("Somebody else has changed the settings. Look, and try again.")
            )

    def _view(self) -> Json:
        settings, last = self._editor.load(), self._editor.last_edit()
        kept_aside = self._editor.overlaid()
        return {
            "ok": True,
            "revision": self._editor.revision(),
            "timezone": settings.timezone,
            "programmes": list(PROGRAMMES),
            "slots": [
                slot.model_dump() | {"start": slot.start.isoformat()} for slot in settings.slots
            ],
            "readings": [asdict(each) for each in settings.readings],
            "overlay": {name: str(self._editor.state_dir / overlay.FILE) for name in kept_aside},
            "undo": last and last.model_dump(mode="json", include={"name", "before", "after"}),
        }

    def _clashes(self, edit: Edit) -> list[Json]:
        if edit.name != "slots":
            return []
        try:
            slots = [SlotSettings.model_validate(each) for each in self._editor.entries_after(edit)]
        except ValidationError:
            return []  # the whole check says what is wrong
        return [each._asdict() for each in islice(clashes(slots), MAX_CLASHES)]


async def in_thread(work: Callable[[], T]) -> T:
    """A slow disk must not hold up the daemon's loop."""
    try:
        return await asyncio.to_thread(work)
    except BroadcastError as error:
        raise Refusal("bad_settings", str(error)) from error
    except OSError as error:
        message = msg(
            "The edit could not be written to {filename}: {cause}.",
            filename=error.filename,
            cause=term(error.strerror),
        )
        raise Refusal("not_saved", message) from error


def _edit_in(body: Json) -> Edit:
    try:
        edit = Edit.model_validate(body.get("edit"))
        edit.model_dump_json()  # fails on half a surrogate pair, which no file could hold
    except ValidationError as error:
        raise Refusal(
            "bad_request", msg("In this request, {cause}", cause=explain(error, Edit))
        ) from error
    except ValueError as error:
        raise Refusal("bad_request", msg("The request holds text that is not Unicode.")) from error
    return edit


def _log(event: str, edit: SavedEdit, request: web.Request) -> None:
    facts = edit.model_dump(mode="json", include={"name", "before", "after", "file"})
    log.info(event, **facts, by=request.remote)

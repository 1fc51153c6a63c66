"""Editing the schedule, the monthly test and the readings. A saved edit is in force at once."""

import asyncio
from collections.abc import Callable
from itertools import islice
from typing import TypeVar

import structlog
from aiohttp import web
from pydantic import BaseModel, ValidationError

from broadcastd.config.editor import RefusedEdit, SavedEdit, SettingsEditor
from broadcastd.config.edits import Decision, Edit
from broadcastd.config.settings import Settings
from broadcastd.config.slots import Clash, SlotSettings, clashes
from broadcastd.config.values import explain
from broadcastd.console.api import JsonReply, read_object
from broadcastd.console.form_faults import form_fault
from broadcastd.console.questions import questions_about
from broadcastd.console.settings_view import view_of
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.preparation.credit_sounds import credit_passage
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term

log = structlog.get_logger()

MAX_CLASHES = 100
_RELOAD = {"command": "reload", "keep_voice": True}

T = TypeVar("T")
Model = TypeVar("Model", bound=BaseModel)


class DetailedRefusal(Refusal):
    def __init__(self, code: str, message: str, details: Json) -> None:
        super().__init__(code, message)
        self._details = details

    def reply(self) -> Json:
        return super().reply() | self._details


class EditRoutes:
    """A request with `answers` is first refused with each question that they leave open."""

    def __init__(self, commands: CommandHandler, editor: SettingsEditor, outlook: Outlook) -> None:
        self._commands, self._editor, self._outlook = commands, editor, outlook
        self._lock = asyncio.Lock()

    async def view(self, _: web.Request) -> web.Response:
        async with self._lock:
            return await self._view()

    async def check(self, request: web.Request) -> web.Response:
        """Whether an edit would be saved, with which slots it clashes, and what it leaves out."""
        edit = _parsed((await read_object(request)).get("edit"), Edit)
        if found := await in_thread(lambda: self._clashes(edit)):
            refusal = Refusal("overlap", msg("It would overlap another slot. Move or shorten one."))
            return JsonReply(refusal.reply() | {"clashes": found})
        rule = _slot_of(edit, await in_thread(lambda: self._checked(edit)))
        left_out = await self._outlook.credits_left_out(rule, rule.duration) if rule else []
        return JsonReply({"ok": True, "left_out": left_out})

    async def save(self, request: web.Request) -> web.Response:
        body = await read_object(request)
        edit = _parsed(body.get("edit"), Edit)
        return await self._change(
            request, body, lambda: self._checked(edit), lambda: self._editor.save(edit)
        )

    async def decide(self, request: web.Request) -> web.Response:
        body, editor = await read_object(request), self._editor
        decision = _parsed(body.get("decision"), Decision)
        return await self._change(
            request, body, lambda: editor.check_decision(decision), lambda: editor.decide(decision)
        )

    async def undo(self, request: web.Request) -> web.Response:
        body, editor = await read_object(request), self._editor
        return await self._change(request, body, editor.check_undo, editor.undo, is_undo=True)

    async def _change(
        self,
        request: web.Request,
        body: Json,
        check: Callable[[], Settings],
        write: Callable[[], SavedEdit],
        *,
        is_undo: bool = False,
    ) -> web.Response:
        async with self._lock:
            await self._refuse_stale(body)
            after = await in_thread(check)
            answers = await self._answers(body, after)
            saved = await in_thread(write)
            if answers.get("begun") == "later" and (begun := self._outlook.begun_under(after)):
                self._outlook.cancel(begun)
            must_stop = answers.get("on_air") == "stop" and self._outlook.on_air_without(after)
            reply = await self._commands.handle(_RELOAD)
            if reply["ok"] or is_undo:
                _log(msg("edit undone") if is_undo else msg("settings edited"), saved, request)
            else:  # something else in the file is at fault
                await in_thread(self._editor.undo)
            if not reply["ok"]:
                raise Refusal(**reply["error"])
            if must_stop:
                await self._commands.handle({"command": "stop"})
            return await self._view()

    async def _answers(self, body: Json, after: Settings) -> Json:
        if not isinstance(answers := body.get("answers"), dict):
            return {}
        for question in await questions_about(self._outlook, after):
            if question["name"] not in answers:
                message = msg("This edit changes what goes on air. Confirm it first.")
                raise DetailedRefusal("question", message, {"question": question})
        return answers

    async def _refuse_stale(self, body: Json) -> None:
        if body.get("revision") != await in_thread(self._editor.revision):
            raise Refusal(
                "stale", msg("Somebody else has changed the settings. Look, and try again.")
            )

    async def _view(self) -> web.Response:
        return JsonReply(await in_thread(lambda: view_of(self._editor, self._outlook)))

    def _checked(self, edit: Edit) -> Settings:
        """The settings as the edit would leave them. A refusal names the field, if it can."""
        try:
            after = self._editor.check(edit)
        except RefusedEdit as error:
            details = {"clashes": self._clashes(edit)} | self._field_at_fault(edit, error)
            raise DetailedRefusal("bad_settings", str(error), details) from error
        rule = _slot_of(edit, after)
        if rule and rule.programme not in self._outlook.programmes(after):
            cause = msg("This station has no source for that programme. Choose another.")
            raise DetailedRefusal("bad_settings", cause, {"field": "programme", "cause": cause})
        if rule:
            _refuse_wordless_credits(rule)
        return after

    def _field_at_fault(self, edit: Edit, error: RefusedEdit) -> Json:
        if edit.entry is None:
            return {}
        entries = self._editor.entries_after(edit)
        entries = [entries] if edit.name == "break_in" else entries
        index = len(entries) - 1 if edit.index is None or edit.name == "break_in" else edit.index
        return form_fault(edit, entries[index], index, error.faults)

    def _clashes(self, edit: Edit) -> list[Json]:
        if edit.name != "slots":
            return []
        try:
            slots = [SlotSettings.model_validate(each) for each in self._editor.entries_after(edit)]
        except ValidationError:
            return []  # the whole check says what is wrong
        return [_as_json(each) for each in islice(clashes(slots), MAX_CLASHES)]


def _slot_of(edit: Edit, after: Settings) -> SlotSettings | None:
    """The slot that the edit adds or changes."""
    if edit.name != "slots" or edit.entry is None:
        return None
    return after.slots[-1 if edit.index is None else edit.index]


def _refuse_wordless_credits(rule: SlotSettings) -> None:
    for role, credit in (("intro", rule.intro), ("outro", rule.outro)):
        try:
            if credit and credit.text:
                credit_passage(credit.text)
        except BroadcastError as error:
            cause = str(error)
            raise DetailedRefusal("bad_settings", cause, {"field": role, "cause": cause}) from error


def _as_json(clash: Clash) -> Json:
    times = {"start": str(clash.start), "second_start": str(clash.second_start)}
    return clash._asdict() | times | {"on": clash.on and str(clash.on)}


async def in_thread(work: Callable[[], T]) -> T:
    """A slow disk must not hold up the daemon's loop."""
    try:
        return await asyncio.to_thread(work)
    except Refusal:
        raise
    except BroadcastError as error:
        raise Refusal("bad_settings", str(error)) from error
    except OSError as error:
        message = msg(
            "The edit could not be written to {filename}: {cause}.",
            filename=error.filename,
            cause=term(error.strerror),
        )
        raise Refusal("not_saved", message) from error


def _parsed(value: object, model: type[Model]) -> Model:
    try:
        parsed = model.model_validate(value)
        parsed.model_dump_json()  # fails on half a surrogate pair, which no file could hold
    except ValidationError as error:
        raise Refusal(
            "bad_request", msg("In this request, {cause}", cause=explain(error, model))
        ) from error
    except ValueError as error:
        raise Refusal("bad_request", msg("The request holds text that is not Unicode.")) from error
    return parsed


def _log(event: str, edit: SavedEdit, request: web.Request) -> None:
    facts = edit.model_dump(mode="json", include={"name", "before", "after", "file"})
    log.info(event, **facts, by=request.remote)

"""Any programme or coming slot, made for listening. Nothing that is made here can go on air."""

import asyncio
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from broadcastd.console.api import JsonReply, look_up, read_object
from broadcastd.console.jobs import run_job
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.preparation.job import Job, Work
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.daemon.slots import Slot
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

FOLDER = "previews"
MOST_KEPT = 3  # a weather report takes 100 MB


@dataclass(frozen=True)
class _Preview:
    made_from: object
    parts: dict[str, Edition]  # the programme, and any intro and outro, in order

    @property
    def name(self) -> str:
        return self.parts["programme"].folder.name

    def script(self) -> Json:
        sentences = [
            sentence if role == "programme" else _of_credit(sentence, role)
            for role, part in self.parts.items()
            for sentence in part.sentences
        ]
        return {"programme": self.name, "sentences": sentences}

    def places(self) -> list[tuple[Path, int]]:
        parts = self.parts.values()
        return [(part.folder, index) for part in parts for index in range(len(part.sentences))]


class Previews:
    def __init__(self, commands: CommandHandler, outlook: Outlook) -> None:
        self._commands, self._outlook = commands, outlook
        self._kept: list[_Preview] = []
        self._one_job = asyncio.Lock()

    async def choices(self, _: web.Request) -> web.Response:
        outlook = self._outlook
        slots = [
            {
                "id": each.id,
                "starts_at": outlook.clock.iso(each.starts_at),
                "programme": each.programme,
            }
            for each in outlook.coming()
        ]
        programmes = outlook.programmes(outlook.settings())
        return JsonReply({"ok": True, "programmes": programmes, "slots": slots})

    async def make(self, request: web.Request) -> web.Response:
        """The script of a `slot`, or of a `programme` as it would air now."""
        body = await read_object(request)
        async with self._one_job:
            jobs = await self._jobs(body)
            made_from = self._outlook.settings(), list(jobs), [_subject(j) for j in jobs.values()]
            preview = next((each for each in self._kept if each.made_from == made_from), None)
            if preview is None:
                preview = _Preview(made_from, await _made(jobs))
                self._kept.append(preview)
                await self._keep_only(MOST_KEPT)
        return JsonReply({"ok": True, "script": preview.script()})

    async def sentence_asked_for(self, request: web.Request) -> tuple[Path, int]:
        """Its programme's folder and its index there, in a preview or else in the coming script."""
        name, index = request.query.get("programme"), int(request.match_info["index"])
        for preview in self._kept:
            if preview.name == name and index < len(places := preview.places()):
                return places[index]
        script: Json | None = await look_up(self._commands, "script")
        if not script or script["programme"] != name:
            raise Refusal("not_found", msg("That script has been replaced."))
        return Path(script["folder"]), index

    async def close(self, _: web.Application) -> None:
        if self._kept:
            await self._keep_only(0)

    @property
    def _parent(self) -> Path:
        return self._outlook.settings().state_dir / FOLDER

    async def _jobs(self, body: Json) -> dict[str, Job]:
        outlook, settings = self._outlook, self._outlook.settings()
        slot = next((each for each in outlook.coming() if each.id == body.get("slot")), None)
        if slot:
            recipe = outlook.recipe(slot.programme, slot.starts_at)
        elif body.get("programme") in outlook.programmes(settings):
            recipe = outlook.recipe(body["programme"], outlook.clock.now())
        else:
            raise Refusal("no_slot", msg("It is no longer to come. Choose another."))
        jobs = {"programme": Job.under(settings, Work.PREPARE, recipe, self._parent)}
        jobs |= await self._credit_jobs(slot) if slot else {}
        return {role: jobs[role] for role in ("intro", "programme", "outro") if role in jobs}

    async def _credit_jobs(self, slot: Slot) -> dict[str, Job]:
        outlook = self._outlook
        booking = outlook.booking(slot)
        unheard = ("bed", *await outlook.credits_left_out(booking, slot.duration))
        jobs: dict[str, Job] = {}
        start = outlook.clock.local(slot.starts_at)
        for role, sound in booking.sounds().items():
            with suppress(BroadcastError):  # it is left out on air too, with the alarm `credit`
                if role not in unheard:
                    jobs[role] = sound.job(outlook.settings(), start, self._parent)
        return jobs

    async def _keep_only(self, count: int) -> None:
        """What a crash left behind is deleted too."""
        while len(self._kept) > count:
            for part in self._kept.pop(0).parts.values():
                await asyncio.to_thread(shutil.rmtree, part.folder, ignore_errors=True)
        kept = {part.folder for each in self._kept for part in each.parts.values()}
        for folder in set(self._parent.glob("broadcastd-*")) - kept:
            await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)


async def _made(jobs: dict[str, Job]) -> dict[str, Edition]:
    reply = await run_job("programme", jobs={r: j.model_dump_json() for r, j in jobs.items()})
    return {
        role: await asyncio.to_thread(Edition.open, Path(folder), None)
        for role, folder in reply["folders"].items()
    }


def _subject(job: Job) -> object:
    return job.recipe.name, job.recipe.passage, job.recipe.sound_file


def _of_credit(sentence: Json, role: str) -> Json:
    """A sound file has no words."""
    return {"text": "", "kana": "", **sentence, "item": role, "credit": role}

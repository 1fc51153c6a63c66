"""Pictures and sound for the browser: the chart, a sentence before it airs, and airchecks."""

import asyncio
from pathlib import Path

from aiohttp import web

from broadcastd.console.api import JsonReply, look_up
from broadcastd.console.jobs import run_job
from broadcastd.console.previews import Previews
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.playout.programme import Programme
from broadcastd.soundfiles import wav_bytes

# On air, the pacer chooses the pauses.
_BREATH_SECONDS, _VALUE_PAUSE_SECONDS = 0.15, 0.4
# No script runs in an image. This keeps that true when the chart is opened in a tab of its own.
_NO_SCRIPTS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox"}


class ChartRoutes:
    """The chart is drawn once for each programme, however many pages ask."""

    def __init__(self, commands: CommandHandler) -> None:
        self._commands = commands
        self._programme: str | None = None
        self._drawing: asyncio.Task[Json] | None = None
        self._lock = asyncio.Lock()

    async def picture(self, _: web.Request) -> web.Response:
        svg = (await self._chart())["svg"]
        return web.Response(text=svg, content_type="image/svg+xml", headers=_NO_SCRIPTS)

    async def layout(self, _: web.Request) -> web.Response:
        """The picture's size, and where each item is on it."""
        return JsonReply({"ok": True, "chart": (await self._chart())["layout"]})

    async def close(self, _: web.Application) -> None:
        if self._drawing:
            self._drawing.cancel()
            await asyncio.gather(self._drawing, return_exceptions=True)

    async def _chart(self) -> Json:
        async with self._lock:
            script = await look_up(self._commands, "script")
            if not script or not script["bulletin_file"]:
                raise Refusal("no_bulletin", msg("There is no bulletin to draw."))
            if not self._drawing or script["programme"] != self._programme:
                self._programme = script["programme"]
                self._drawing = asyncio.create_task(
                    run_job("chart", document=script["bulletin_file"], folder=script["repertoire"])
                )
            try:
                chart: Json = (await asyncio.shield(self._drawing))["chart"]  # a page may leave
            except Refusal:
                self._drawing = None  # so installing matplotlib needs no restart
                raise
        if not chart:
            raise Refusal("no_bulletin", msg("This programme has no chart."))
        return chart


class SoundRoutes:
    def __init__(self, commands: CommandHandler, previews: Previews) -> None:
        self._commands, self._previews = commands, previews

    async def sentence(self, request: web.Request) -> web.Response:
        folder, index = await self._previews.sentence_asked_for(request)
        try:
            sound = await asyncio.to_thread(_sentence_wav, folder, index)
        except (BroadcastError, IndexError, OSError) as error:
            raise Refusal(
                "not_found", msg("Sentence {index} has no sound.", index=index)
            ) from error
        return web.Response(body=sound, content_type="audio/wav")

    async def aircheck(self, request: web.Request) -> web.FileResponse:
        """The request only picks a slot from the daemon's own list: it never becomes a path."""
        wanted = request.match_info["slot"]
        day = f"{wanted[:4]}-{wanted[4:6]}-{wanted[6:8]}"
        for slot in (await self._commands.handle({"command": "slots", "day": day})).get(
            "slots", ()
        ):
            if slot["id"] == wanted and slot["aircheck"]:
                return web.FileResponse(slot["aircheck"])
        raise Refusal("not_found", msg("That slot has no aircheck."))


def _sentence_wav(folder: Path, index: int) -> bytes:
    programme = Programme.open(folder)
    audio, pcm = programme.map_audio(), b""
    for clause in programme.sentences[index].clauses:
        pause_seconds = _VALUE_PAUSE_SECONDS if clause.value else _BREATH_SECONDS
        pcm += audio[clause.start :][: clause.frames + clause.tail].tobytes()
        pcm += bytes(2 * round(pause_seconds * SAMPLE_RATE))
    return wav_bytes(pcm, SAMPLE_RATE)

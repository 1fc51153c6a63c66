"""The words of the coming script, and how one would sound with another reading."""

import asyncio
import base64
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path

from aiohttp import web

from broadcastd.config.editor import SettingsEditor
from broadcastd.console.api import JsonReply, script_asked_for
from broadcastd.console.editing import in_thread
from broadcastd.console.jobs import run_job
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.errors import BroadcastError
from broadcastd.japanese.corrections import Correction, correct, corrected_words, is_correctable
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.playout.programme import Programme


class ReadingRoutes:
    def __init__(self, commands: CommandHandler, editor: SettingsEditor) -> None:
        self._commands, self._editor = commands, editor
        self._one_job = asyncio.Lock()

    async def words(self, request: web.Request) -> web.Response:
        """The words of each phrase of a sentence."""
        phrases, settings = await self._phrases(request), await in_thread(self._editor.load)
        listed = [_words_of(phrase, settings.readings) for phrase in phrases]
        return JsonReply({"ok": True, "phrases": listed})

    async def preview(self, request: web.Request) -> web.Response:
        """One phrase in the station's voice, as it would air if the query's reading were saved."""
        phrases, settings = await self._phrases(request), await in_thread(self._editor.load)
        try:
            phrase = phrases[int(request.match_info["phrase"])]
            trial = Correction(*(request.query[key] for key in ("word", "reading", "replaces")))
        except (LookupError, ValueError) as error:
            raise Refusal(
                "bad_request", msg("That cannot be spoken: {error}.", error=error)
            ) from error
        readings = [*settings.readings, trial]
        if correct(phrase, readings) == correct(phrase, settings.readings):
            readings.pop()  # nothing is changed yet, so it is heard as it is on air
        async with self._one_job:
            reply = await run_job(
                "preview",
                phrase=phrase.as_json(),
                readings=[astuple(each) for each in readings],
                voice=settings.voice.path and str(settings.voice.path),
                repertoire=str(settings.voice.repertoire),
                lean=settings.lean_voice,
            )
        return web.Response(body=base64.b64decode(reply["wav"]), content_type="audio/wav")

    async def _phrases(self, request: web.Request) -> list[Phrase]:
        """As they were before any correction."""
        script = await script_asked_for(self._commands, request)
        index = int(request.match_info["index"])
        try:
            programme = await asyncio.to_thread(Programme.open, Path(script["folder"]))
            return [Phrase.from_json(each) for each in programme.info["phrases"][index]]
        except (BroadcastError, LookupError, OSError) as error:
            raise Refusal(
                "not_found", msg("Sentence {index} has no words to correct.", index=index)
            ) from error


def _words_of(phrase: Phrase, readings: Sequence[Correction]) -> list[Json]:
    return [
        {
            "text": word.text,
            "kana": word.kana,
            "accent": word.accent,
            "guessed": word.guessed,
            "doubtful": word.doubtful,
            "correctable": is_correctable(word.text),
            "uncorrected": "".join(each.kana for each in originals),
            "correction": correction and readings.index(correction),
        }
        for word, originals, correction in corrected_words(phrase, readings)
    ]

"""The words of a script, and how any word would sound with another reading."""

import asyncio
import base64
from collections.abc import Sequence
from dataclasses import astuple, replace

from aiohttp import web

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.settings import Settings
from broadcastd.console.api import JsonReply
from broadcastd.console.editing import in_thread
from broadcastd.console.jobs import run_job
from broadcastd.console.previews import Previews
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.errors import BroadcastError
from broadcastd.japanese.corrections import Correction, correct, corrected_words, is_correctable
from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.messages import msg
from broadcastd.playout.programme import Programme

# A fall after a word's last mora is heard only in what follows it.
_AFTER_A_WORD = Word("です", "デス", accent=1, joins=True)


class ReadingRoutes:
    def __init__(self, editor: SettingsEditor, previews: Previews) -> None:
        self._editor, self._previews = editor, previews
        self._one_job = asyncio.Lock()

    async def words(self, request: web.Request) -> web.Response:
        """The words of each phrase of a sentence."""
        phrases, settings = await self._phrases(request), await in_thread(self._editor.load)
        listed = [_words_of(phrase, settings.readings) for phrase in phrases]
        return JsonReply({"ok": True, "phrases": listed})

    async def preview(self, request: web.Request) -> web.Response:
        """One phrase in the station's voice, as it would air if the query's reading were saved."""
        phrases, settings = await self._phrases(request), await in_thread(self._editor.load)
        if (number := int(request.match_info["phrase"])) >= len(phrases):
            raise Refusal("bad_request", msg("That sentence has no such phrase."))
        phrase, readings = phrases[number], [*settings.readings, _trial_in(request)]
        if correct(phrase, readings) == correct(phrase, settings.readings):
            readings.pop()  # nothing is changed yet, so it is heard as it is on air
        return await self._spoken(phrase, readings, settings)

    async def preview_word(self, request: web.Request) -> web.Response:
        """The query's word by itself, since it need be in no script."""
        trial = replace(_trial_in(request), replaces="")
        phrase = Phrase((trial.spoken, _AFTER_A_WORD), Break.STOP)
        return await self._spoken(phrase, [trial], await in_thread(self._editor.load))

    async def _spoken(
        self, phrase: Phrase, readings: Sequence[Correction], settings: Settings
    ) -> web.Response:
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
        folder, index = await self._previews.sentence_asked_for(request)
        try:
            programme = await asyncio.to_thread(Programme.open, folder)
            return [Phrase.from_json(each) for each in programme.info["phrases"][index]]
        except (BroadcastError, LookupError, OSError) as error:
            raise Refusal(
                "not_found", msg("Sentence {index} has no words to correct.", index=index)
            ) from error


def _trial_in(request: web.Request) -> Correction:
    try:
        return Correction(*(request.query[key] for key in ("word", "reading", "replaces")))
    except (LookupError, ValueError) as error:
        raise Refusal("bad_request", msg("That cannot be spoken: {error}.", error=error)) from error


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

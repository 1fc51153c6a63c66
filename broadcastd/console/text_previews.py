"""The reading and the sound of a text that has not aired, made one at a time."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from aiohttp import web

from broadcastd.config.settings import CurrentSettings
from broadcastd.console.api import JsonReply
from broadcastd.console.jobs import run_job
from broadcastd.console.notices.limits import RateLimit
from broadcastd.console.notices.preview import Preview
from broadcastd.daemon.protocol import Refusal
from broadcastd.messages import msg

MAX_PREVIEWS = 3  # one is being made, and the others wait


class TextPreviews:
    def __init__(self, settings: CurrentSettings) -> None:
        self._settings, self._limit = settings, RateLimit(20, 5)
        self._one_job, self._jobs = asyncio.Lock(), 0

    async def make(
        self,
        job: str,
        request: web.Request,
        sentences: Callable[[], Awaitable[Sequence[str]]],
        style_class: str,
    ) -> web.Response:
        """`job` is "reading" or "sound". The sentences are asked for only within the limits."""
        self._limit.take()
        if self._jobs >= MAX_PREVIEWS:
            raise Refusal("too_often", msg("Other previews are being made. Try again shortly."))
        self._jobs += 1
        try:
            preview = Preview.under(self._settings(), list(await sentences()), style_class)
            async with self._one_job:
                if request.transport is None:  # the page gave up while this waited
                    raise web.HTTPRequestTimeout
                made = await run_job(job, preview=preview.model_dump(mode="json"))
        finally:
            self._jobs -= 1
        return JsonReply({"ok": True} | made)

"""A month's report, for the browser to save."""

import asyncio

from aiohttp import web

from broadcastd.config.settings import CurrentSettings
from broadcastd.console.jobs import run_job
from broadcastd.daemon.protocol import Refusal
from broadcastd.messages import msg

_TYPES = {"csv": "text/csv", "html": "text/html"}


class ReportRoute:
    def __init__(self, settings: CurrentSettings) -> None:
        self._settings = settings
        self._lock = asyncio.Lock()  # one job at a time, however many pages ask

    async def download(self, request: web.Request) -> web.Response:
        form, language = request.query.get("format", "csv"), request.query.get("language", "en")
        if form not in _TYPES or language not in ("en", "ja"):
            raise Refusal("bad_request", msg("A report is csv or html, in the language en or ja."))
        async with self._lock:
            made = await run_job(
                "report",
                state_dir=str(self._settings().state_dir),
                timezone=self._settings().timezone,
                month=request.query.get("month", ""),
                form=form,
                language=language,
                areas=self._settings().areas,
            )
        headers = {"Content-Disposition": "attachment"}
        return web.Response(text=made["text"], content_type=_TYPES[form], headers=headers)

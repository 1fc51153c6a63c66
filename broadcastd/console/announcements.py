"""An operator's announcement before it airs: its reading, and its sound."""

from aiohttp import web

from broadcastd.config.settings import CurrentSettings
from broadcastd.console.api import read_object
from broadcastd.console.text_previews import TextPreviews
from broadcastd.daemon.break_in.sources import sentences_in
from broadcastd.daemon.protocol import Announce, Refusal, parse_request
from broadcastd.errors import BroadcastError
from broadcastd.script.model import ANNOUNCEMENT


def announcement_routes(settings: CurrentSettings) -> list[web.RouteDef]:
    previews = TextPreviews(settings)

    async def preview(request: web.Request) -> web.Response:
        said = parse_request(await read_object(request) | {"command": "announce"}, Announce)

        async def sentences() -> list[str]:
            try:
                return sentences_in(said.text)
            except BroadcastError as error:
                raise Refusal("bad_text", str(error)) from error

        return await previews.make(request.match_info["job"], request, sentences, ANNOUNCEMENT)

    return [web.post("/api/announcement/{job:reading|sound}", preview)]

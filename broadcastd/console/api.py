"""Requests and refusals over HTTP, in the same JSON as on the control socket."""

import json
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.messages import messages_in, msg
from broadcastd.translation import in_japanese

_STATUSES = {
    "token_needed": 401,
    "foreign_host": 403,
    "foreign_origin": 403,
    "not_found": 404,
    "no_bulletin": 404,
    "no_matplotlib": 503,
    "chart_failed": 503,
    "stale": 409,
    "not_saved": 503,
    "preview_failed": 503,
    "programme_failed": 503,
    "question": 409,
    "too_many_pages": 503,
    "too_often": 429,
    "reading_failed": 503,
    "sound_failed": 503,
}


class JsonReply(web.Response):
    """It keeps the reply as it was made, because JSON text has lost the ids of its messages."""

    def __init__(self, reply: Json, status: int = 200) -> None:
        super().__init__(text=json.dumps(reply), status=status, content_type="application/json")
        self.reply = reply


@web.middleware
async def refusals_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Refusal as refusal:
        return JsonReply(refusal.reply(), status=_STATUSES.get(refusal.code, 400))
    except web.HTTPRequestEntityTooLarge as error:
        limit = msg(
            "That is too long. At most {kib} KiB can be sent at once. Shorten it.",
            kib=request.client_max_size // 1024,
        )
        return JsonReply(Refusal("too_large", limit).reply(), status=error.status)


@web.middleware
async def offer_japanese(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Only for the page, which asks by a header. Any other client gets what the socket gives."""
    response = await handler(request)
    if "X-Translations" in request.headers and isinstance(response, JsonReply):
        response.text = json.dumps(with_japanese(response.reply))
    return response


def with_japanese(reply: Json) -> Json:
    """Adds `japanese`: each message in the reply, with its translation."""
    return reply | {"japanese": {text: in_japanese(text) for _, text in messages_in(reply)}}


async def read_object(request: web.Request) -> Json:
    # No form can send this type, and no foreign script can without a CORS preflight.
    if request.content_type != "application/json":
        raise Refusal("bad_request", msg("Send the request as application/json."))
    try:
        body = json.loads(await request.read())
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise Refusal("bad_request", msg("Send one JSON object."))
    return body


async def look_up(commands: CommandHandler, command: str) -> Any:
    """What a read-only command answers, which is under the command's own name."""
    reply = await commands.handle({"command": command})
    if not reply["ok"]:
        raise Refusal(reply["error"]["code"], reply["error"]["message"])
    return reply[command]

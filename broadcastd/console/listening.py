"""Sound for the browser: a sentence before it airs, and the aircheck of a past slot."""

import asyncio
import wave
from io import BytesIO
from pathlib import Path

from aiohttp import web

from broadcastd.console.replies import Station, look_up
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.playout.programme import Programme

_BREATH, _AFTER_VALUE = 0.15, 0.4  # seconds; on air the pacer chooses


class Listening:
    def __init__(self, station: Station) -> None:
        self._station = station

    async def sentence(self, request: web.Request) -> web.Response:
        script = await look_up(self._station, "script")
        if not script or script["programme"] != request.query.get("programme"):
            raise Refusal("not_found", "That script has been replaced.")
        index = int(request.match_info["index"])
        try:
            sound = await asyncio.to_thread(_wav, Path(script["folder"]), index)
        except (BroadcastError, IndexError, OSError) as error:
            raise Refusal("not_found", f"Sentence {index} has no sound.") from error
        return web.Response(body=sound, content_type="audio/wav")

    async def aircheck(self, request: web.Request) -> web.FileResponse:
        """The request only picks a slot from the station's own list: it never becomes a path."""
        for slot in await look_up(self._station, "slots"):
            if slot["id"] == request.match_info["slot"] and slot["aircheck"]:
                return web.FileResponse(slot["aircheck"])
        raise Refusal("not_found", "That slot has no aircheck.")


def _wav(folder: Path, index: int) -> bytes:
    programme = Programme.open(folder)
    audio, file = programme.map_audio(), BytesIO()
    with wave.open(file, "wb") as wav:
        wav.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
        for clause in programme.sentences[index].clauses:
            pause = _AFTER_VALUE if clause.value else _BREATH
            wav.writeframes(audio[clause.start :][: clause.frames + clause.tail].tobytes())
            wav.writeframes(bytes(2 * round(pause * SAMPLE_RATE)))
    return file.getvalue()

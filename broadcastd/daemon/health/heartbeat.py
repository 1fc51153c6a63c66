"""Fetches `alarms.heartbeat` every minute while the station could air a warning.

A monitor elsewhere then notices what the daemon cannot tell: its own death, or a lost network.
"""

import asyncio
from collections.abc import Callable

import structlog

from broadcastd.config.settings import CurrentSettings, Settings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.outputs.drop_folder import NO_BREAK_INS, has_only_folders
from broadcastd.daemon.protocol import Json
from broadcastd.messages import msg, term
from broadcastd.network.client import failure_to_reach

log = structlog.get_logger()

BEAT_SECONDS = 60
FIRST_BEAT_SECONDS = 15  # the card has been tried by then, and a crash loop never gets so far
LOOK_SECONDS = 5  # while it is stopped
FAILURES_BEFORE_ALARM = 3


def obstacle(settings: Settings, status: Json, *, is_stalled: bool) -> str | None:
    """Why a warning that came now would not air. On a standby: even if it took the air."""
    alarms = {each["code"]: each["message"] for each in status["alarms"]}
    if is_stalled:
        return msg("It has stalled, or no frames go out.")
    if status["practice"]:
        return msg("This is a rehearsal, with made-up weather.")
    if deaf := next((each for each in status["sources"] if not each["current"]), None):
        return msg("The source {name} is not current.", name=deaf["name"])
    if has_only_folders(settings) and settings.breaks_in:
        return NO_BREAK_INS
    if not settings.audio.has_card:  # with a card, the other outputs only follow it
        kind = "folder" if has_only_folders(settings) else "icecast"
        if not any(each["ok"] for each in status["outputs"] if each["type"] == kind):
            return msg("No output works.")
    codes = [Code.DEVICE, Code.TASK, *([Code.ETCD] if status["role"] == "standby" else [])]
    return next((alarms[code] for code in codes if code in alarms), None)


class Heartbeat:
    def __init__(
        self,
        settings: CurrentSettings,
        alarms: Alarms,
        status: Callable[[], Json],
        is_stalled: Callable[[], bool],
    ) -> None:
        self._settings, self._alarms = settings, alarms
        self._status, self._is_stalled = status, is_stalled
        self._obstacle: str | None = None
        self._failures = 0

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        await asyncio.sleep(FIRST_BEAT_SECONDS)
        while True:
            next_at = loop.time() + BEAT_SECONDS
            if (url := self._settings().alarms.heartbeat) is None:
                self._alarms.clear(Code.HEARTBEAT)
                await asyncio.sleep(FIRST_BEAT_SECONDS)
                continue
            self._note(obstacle(self._settings(), self._status(), is_stalled=self._is_stalled()))
            if self._obstacle is None:
                await self._beat(url)
            await asyncio.sleep(LOOK_SECONDS if self._obstacle else next_at - loop.time())

    def _note(self, found: str | None) -> None:
        if found and not self._obstacle:
            log.warning("the heartbeat has stopped", cause=found)
        elif self._obstacle and not found:
            log.info("the heartbeat goes on")
        self._obstacle = found

    async def _beat(self, url: str) -> None:
        cause = await failure_to_reach("GET", url)
        self._failures = self._failures + 1 if cause else 0
        advice = msg(
            "alarms.heartbeat cannot be fetched ({cause}), so its monitor may report the station "
            "as down. Check the address and the network.",
            cause=term(cause),
        )
        self._alarms.set(
            Code.HEARTBEAT, advice if self._failures >= FAILURES_BEFORE_ALARM else None
        )

"""What an engineer must look at: held for the status, logged, and sent to the webhook."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Literal

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.network.client import failure_to_reach

log = structlog.get_logger()

WEBHOOK_WAITS = (0, 2, 10, 60)  # before each attempt
MAX_UNSENT = 100

Change = Literal["raised", "cleared"]


class Code(StrEnum):
    NO_BULLETIN = auto()
    BULLETIN_LAPSED = auto()
    BULLETIN_FLAWED = auto()
    FEED = auto()
    PREPARATION = auto()
    VOICE = auto()
    FILL = auto()
    DEVICE = auto()
    BACKUP_DEVICE = auto()
    SILENCE = auto()
    SLOT_MISSED = auto()
    DISK = auto()
    STATE = auto()
    CLOCK = auto()
    HOOK = auto()
    SETTINGS = auto()
    FALLBACK = auto()
    TASK = auto()
    STREAM = auto()
    DROP_FOLDER = auto()
    STANDBY = auto()
    ETCD = auto()
    JMA_FEED = auto()
    NO_TELEGRAM = auto()
    TELEGRAM_FLAWED = auto()
    BREAK_IN = auto()
    CHIME = auto()
    CREDIT = auto()
    UNCONFIRMED = auto()
    NOTICE = auto()
    NOTICE_FOLDER = auto()
    NOTICE_REMINDER = auto()
    NOTIFY = auto()
    HEARTBEAT = auto()


# These report a past event, so they stay until an operator acknowledges them.
ACKNOWLEDGEABLE = (
    Code.SLOT_MISSED,
    Code.STATE,
    Code.CLOCK,
    Code.HOOK,
    Code.SETTINGS,
    Code.BREAK_IN,
    Code.TELEGRAM_FLAWED,
    Code.NOTICE_REMINDER,
)


@dataclass(frozen=True, slots=True)
class Alarm:
    code: Code
    message: str
    since: str

    def as_json(self) -> dict[str, str]:
        return {"code": self.code.value, "message": self.message, "since": self.since}


class Alarms:
    def __init__(
        self, settings: CurrentSettings, clock: Clock, changed: Callable[[], None]
    ) -> None:
        self.active: dict[Code, Alarm] = {}
        self._settings, self._clock, self._changed = settings, clock, changed
        self._unsent: asyncio.Queue[dict[str, str]] = asyncio.Queue()
        self.listeners: list[Callable[[Change, Alarm], None]] = [self._send]

    def sound(self, code: Code, message: str) -> None:
        """Listeners hear of a lasting cause once, and of a past event each time."""
        known = self.active.get(code)
        if known and known.message == message:
            return
        lasting = known if code not in ACKNOWLEDGEABLE else None
        since = lasting.since if lasting else self._clock.iso(self._clock.now())
        self.active[code] = Alarm(code, message, since)
        log.error("alarm", code=code.value, message=message)
        self._changed()
        if not lasting:
            self._tell("raised", self.active[code])

    def clear(self, code: Code) -> None:
        if alarm := self.active.pop(code, None):
            log.info("alarm cleared", code=code.value)
            self._changed()
            self._tell("cleared", alarm)

    def set(self, code: Code, message: str | None) -> None:
        if message:
            self.sound(code, message)
        else:
            self.clear(code)

    def acknowledge(self) -> None:
        for code in ACKNOWLEDGEABLE:
            self.clear(code)

    async def deliver(self) -> None:
        """Post to the webhook, in order, for as long as the daemon runs."""
        while True:
            notice = await self._unsent.get()
            for wait in WEBHOOK_WAITS:
                await asyncio.sleep(wait)
                url = self._settings().alarms.webhook
                if url is None or await _posted(url, notice):
                    break

    def _tell(self, event: Change, alarm: Alarm) -> None:
        for listener in self.listeners:
            listener(event, alarm)

    def _send(self, event: Change, alarm: Alarm) -> None:
        if self._settings().alarms.webhook is None:
            return
        if self._unsent.qsize() >= MAX_UNSENT:
            self._unsent.get_nowait()
        text = f"broadcastd alarm {event} ({alarm.code}): {alarm.message}"  # what chat tools show
        self._unsent.put_nowait({"event": event, **alarm.as_json(), "text": text})


async def _posted(url: str, notice: dict[str, str]) -> bool:
    if cause := await failure_to_reach("POST", url, notice):
        log.warning("webhook failed", code=notice["code"], cause=cause)
    return cause is None

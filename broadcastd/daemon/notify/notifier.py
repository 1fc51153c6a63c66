"""An outbox and a task for each address of `alarms.notify`, so that a dead one delays no other.

The outboxes are saved. So a daemon that keeps crashing sends no flood, and no news is lost with it.
"""

import asyncio
import json
from contextlib import suppress
from socket import gethostname
from typing import Literal

import structlog
from pydantic import BaseModel

from broadcastd.alerts.model import short_id
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings, Settings
from broadcastd.daemon.alarms import ACKNOWLEDGEABLE, Alarm, Alarms, Change, Code
from broadcastd.daemon.notify.outbox import News, Outbox
from broadcastd.daemon.notify.sending import Result, Send
from broadcastd.daemon.notify.wording import Letter
from broadcastd.daemon.tasks import Wakeup, run_for_each
from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.messages import joined, msg, packed, unpacked

log = structlog.get_logger()

GATHER_SECONDS = 3  # for the news that comes with the first, and for a call to get under way
RETRY_SECONDS = (10, 30, 60, 300)
FAILURES_BEFORE_ALARM = 3
SETTLE_SECONDS = 180  # after a start; by then an alarm whose cause remains has been raised again


class _Saved(BaseModel):
    version: Literal[1] = 1
    outboxes: dict[str, Outbox] = {}  # by a digest of the address


def station_name(settings: Settings) -> str:
    machine = settings.standby.name if settings.standby else gethostname()
    return " ".join([*settings.areas[:1], machine])


class Notifier:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        writer: RecordWriter,
        send: Send,
        *,
        practice: bool,
    ) -> None:
        self._settings, self._clock, self._alarms, self._writer = settings, clock, alarms, writer
        self._send, self._practice = send, practice
        self._path = settings().state_dir / ("practice-notify.json" if practice else "notify.json")
        self._outboxes: dict[str, Outbox] = {}
        with suppress(OSError, ValueError):  # at worst, something is told twice
            self._outboxes = _Saved.model_validate_json(self._path.read_bytes()).outboxes
        self._wakeups: dict[str, Wakeup] = {}
        self._faults: dict[str, Result] = {}
        self.reload = Wakeup()
        alarms.listeners.append(self._alarm_changed)

    def broke_in(self, subject: str, name: str, words: str) -> None:
        name, words = _encodable(name), _encodable(words)
        self._add(News(event="break_in", subject=subject, at=self._now(), name=name, text=words))

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._tell_what_ended_unseen())
            await run_for_each(lambda: self._settings().alarms.notify, self._serve, self.reload)

    def _alarm_changed(self, event: Change, alarm: Alarm) -> None:
        self._add(self._news_of(event, alarm))

    def _news_of(self, event: Change, alarm: Alarm) -> News:
        at = alarm.since if event == "raised" else self._now()
        text, is_state = _encodable(alarm.message), alarm.code not in ACKNOWLEDGEABLE
        return News(event=event, subject=alarm.code, at=at, text=text, is_state=is_state)

    def _add(self, news: News) -> None:
        for url in self._settings().alarms.notify:
            self._keep(url, self._outbox(url).with_news(news, self._clock.now()))

    async def _tell_what_ended_unseen(self) -> None:
        await asyncio.sleep(SETTLE_SECONDS)
        owed = {code for each in self._outboxes.values() for code in each.standing}
        for code in sorted(owed - self._alarms.active.keys()):
            text = msg("Raised before the daemon was last started.")
            self._add(News(event="cleared", subject=code, at=self._now(), text=text, is_state=True))

    async def _serve(self, url: str) -> None:
        wakeup = self._wakeups[url] = Wakeup()
        try:
            for alarm in list(self._alarms.active.values()):  # a reload may have added the address
                if (news := self._news_of("raised", alarm)).is_state:
                    self._keep(url, self._outbox(url).with_news(news, self._clock.now()))
            if await self._send(url, None) is Result.BAD_ADDRESS:
                self._report(url, Result.BAD_ADDRESS)
                await asyncio.Event().wait()
            while True:
                while (seconds := self._outbox(url).seconds_to_wait(self._clock.now())) != 0:
                    await wakeup.wait(seconds)
                await asyncio.sleep(GATHER_SECONDS)
                await self._deliver(url)
        finally:
            del self._wakeups[url]
            if url not in self._settings().alarms.notify:
                self._report(url, Result.DONE)

    async def _deliver(self, url: str) -> None:
        """A refusal is given up: it may be for one recipient, while the others get every try."""
        failures = refusals = 0
        while True:
            letter = self._letter(self._outbox(url))
            result = await self._send(url, letter)
            if result is not Result.DONE:
                failures, refusals = failures + 1, refusals + (result is Result.REFUSED)
                log.warning("a message was not sent", cause=self._advice(url, result))
            if result is Result.DONE or failures >= FAILURES_BEFORE_ALARM:
                self._report(url, result)
            if result is Result.DONE or refusals >= FAILURES_BEFORE_ALARM:
                break
            await asyncio.sleep(RETRY_SECONDS[min(failures, len(RETRY_SECONDS)) - 1])
        now = self._clock.now()
        self._keep(url, self._outbox(url).having_told(letter.news, letter.left_out, now))

    def _letter(self, outbox: Outbox) -> Letter:
        settings = self._settings()
        return Letter(
            station=station_name(settings),
            language=settings.alarms.language,
            news=outbox.waiting,
            left_out=outbox.left_out,
            standing=tuple(self._alarms.active),
            practice=self._practice,
        )

    def _report(self, url: str, result: Result) -> None:
        self._faults[url] = result
        results = ((each, self._faults.get(each)) for each in self._settings().alarms.notify)
        faults = (self._advice(u, r) for u, r in results if r and r is not Result.DONE)
        self._alarms.set(Code.NOTIFY, joined(" ", faults))

    def _advice(self, url: str, result: Result) -> str:
        numbers = {each: n for n, each in enumerate(self._settings().alarms.notify, 1)}
        return result.advice(numbers.get(url, 0), url)

    def _outbox(self, url: str) -> Outbox:
        return self._outboxes.get(short_id(url), Outbox())

    def _keep(self, url: str, outbox: Outbox) -> None:
        if outbox == self._outbox(url):
            return
        outboxes = self._outboxes | {short_id(url): outbox}
        names = map(short_id, self._settings().alarms.notify)
        self._outboxes = {name: outboxes[name] for name in names if name in outboxes}
        saved = _Saved(outboxes=self._outboxes)
        self._writer.write_until_done("notify", lambda: save(self._path, saved.model_dump_json()))
        if url in self._wakeups:
            self._wakeups[url]()

    def _now(self) -> str:
        return self._clock.iso(self._clock.now())


def _encodable(text: str) -> str:
    """It may quote a file's name that is not Unicode, which would block the outbox."""
    return unpacked(
        json.loads(json.dumps(packed(text), ensure_ascii=False).encode(errors="replace"))
    )

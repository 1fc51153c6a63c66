"""The daemon's own station, with telegrams that are handed to it and records that stay in memory.

Only its break-ins run: it has no slots, hooks, outputs, socket or standby.
"""

import asyncio
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from broadcastd.alerts.model import Nature
from broadcastd.config.settings import AudioSettings, Settings
from broadcastd.daemon.preparation.jobs import Worker
from broadcastd.daemon.preparation.telegrams import TelegramInbox
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records.recorder import Recorder
from broadcastd.daemon.replay.leaping import LeapingLoop, SimulatedClock
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.station import Equipment, RadioStation
from broadcastd.messages import msg
from broadcastd.playout import events
from broadcastd.playout.player.simulation import SimulatedPlayer
from broadcastd.programmes import TELEGRAM_KIND, kind_named
from broadcastd.programmes.kind import Document, Occasion

WARM_UP_SECONDS = 30  # the station starts so long before the first telegram
AFTER_SECONDS = 15 * 60  # it goes on so long after the last one, and before a long pause
LONG_PAUSE_SECONDS = 24 * 3600  # between two telegrams; the rest of such a pause is passed over
LAST_ROUND_SECONDS = 300  # at most, for the words on air to end
STEP_SECONDS = 0.25  # of the player, while it has something to say
QUIET_TICK_SECONDS = 600  # while no warning stands

_KEPT_EVENTS = ("break_in", "sentence", "break_in_end")


@dataclass(frozen=True)
class Audience:
    note: Callable[[Json], None]  # is given each event, in the form of the as-run log
    hear: Callable[[events.Played], None] | None = None  # without it, no sound is made


def replay(
    settings: Settings,
    documents: Sequence[Document[Any]],
    new_worker: Callable[[], Worker],
    audience: Audience,
    *,
    rehearsal: bool = False,
) -> None:
    """Each telegram arrives at the moment it was sent. In a rehearsal, only drills air."""
    if not documents:
        return
    with tempfile.TemporaryDirectory(prefix="broadcastd-replay-") as folder:
        clock = SimulatedClock(min(map(_sent_at, documents)) - WARM_UP_SECONDS)

        async def run() -> None:
            harmless = _harmless(settings, Path(folder))
            await _Station(harmless, clock, new_worker, audience, rehearsal).live(documents)

        loop = LeapingLoop(clock)
        try:
            loop.run_until_complete(run())
        finally:
            loop.close()


def _sent_at(document: Document[Any]) -> float:
    sent_at: datetime = document.content.sent_at
    return sent_at.timestamp()


def _harmless(settings: Settings, state_dir: Path) -> Settings:
    """Only what decides the words and their sound is taken, so a later setting is left out too."""
    assert settings.jma
    audio = settings.audio
    taken = ("timezone", "break_in", "voice", "pacing", "readings")
    return Settings().model_copy(
        update={name: getattr(settings, name) for name in taken}
        | {
            "state_dir": state_dir,
            "jma": settings.jma.model_copy(update={"feed": None}),
            "break_in": settings.break_in.model_copy(update={"test_day": None}),
            "audio": AudioSettings(
                loudness_lufs=audio.loudness_lufs, true_peak_dbtp=audio.true_peak_dbtp
            ),
        }
    )


class _Inbox(TelegramInbox):
    rehearsal = False
    _documents: Sequence[Document[Any]] = ()

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return self._subscription.still_needed(self._documents, now)

    def occasion(self, programme: str | None, now: datetime) -> Occasion:
        return replace(super().occasion(programme, now), rehearsal=self.rehearsal)

    def receive(self, documents: Sequence[Document[Any]]) -> None:
        self._documents = (*self.held(self._clock.local()), *documents)
        self._forget_answers()

    @property
    def has_tripped(self) -> bool:
        return self._has_tripped


class _Recorder(Recorder):
    audience: Audience

    def note(self, event: str, at: float | None = None, /, **facts: object) -> None:
        if event in _KEPT_EVENTS:
            known = {name: value for name, value in facts.items() if value is not None}
            self.audience.note(
                {"at": self._clock.iso(at or self._clock.now()), "event": event} | known
            )

    def _played(self, played: events.Played) -> None:
        if self.audience.hear:
            self.audience.hear(played)


class _Station(RadioStation):
    clock: SimulatedClock

    def __init__(
        self,
        settings: Settings,
        clock: SimulatedClock,
        new_worker: Callable[[], Worker],
        audience: Audience,
        rehearsal: bool,
    ) -> None:
        self._audience, self._rehearsal = audience, rehearsal
        self._told_alarms: set[str] = set()
        super().__init__(settings, clock, Equipment(self._open_simulated_player, new_worker))

    async def live(self, documents: Sequence[Document[Any]]) -> None:
        speech = asyncio.create_task(self._alert_speech.run())
        try:
            for sent_at, group in groupby(sorted(documents, key=_sent_at), key=_sent_at):
                if sent_at - self.clock.now() > LONG_PAUSE_SECONDS:
                    await self._wind_down()
                    self._note("pause", until=self.clock.iso(sent_at))
                    self.clock.elapsed += sent_at - self.clock.now()
                await self._run_until(sent_at)
                self._receive(list(group))
            await self._wind_down()
        finally:
            speech.cancel()
            await asyncio.gather(speech, return_exceptions=True)
            self.playback.close()
            self.break_in.close()
            await self.writer.close()
        warnings = (each for each in self.break_in.alerts() if each.nature is Nature.WARNING)
        self._note("end", standing=[{"kind": each.kind, "area": each.area} for each in warnings])

    def _receive(self, documents: Sequence[Document[Any]]) -> None:
        self._inbox.receive(documents)
        for each in documents:
            facts = self._inbox.kind.describe([each]).facts["telegrams"][0]
            self._note("telegram", **facts, problems=list(each.problems))

    async def _wind_down(self) -> None:
        await self._run_until(self.clock.now() + AFTER_SECONDS)
        deadline = self.clock.now() + LAST_ROUND_SECONDS
        while self._player.busy and self.clock.now() < deadline:
            await self._run_until(self.clock.now() + STEP_SECONDS)

    async def _run_until(self, until: float) -> None:
        while (left := until - self.clock.now()) > 0.001:
            self._player.advance()
            self.break_in.tick()
            self._note_alarms()
            seconds = self._equipment.tick_seconds
            if self._player.busy:
                seconds = STEP_SECONDS
            elif not any(each.is_news(self.clock.now()) for each in self.break_in.alerts()):
                seconds = QUIET_TICK_SECONDS
            await self._wakeup.wait(min(seconds, left))

    def _note_alarms(self) -> None:
        messages = [each.message for each in self.alarms.active.values()]
        if self._inbox.has_tripped:
            messages.append(
                msg(
                    "The telegrams that are held could not be understood. "
                    "See the log, and report it."
                )
            )
        for message in messages:
            if message not in self._told_alarms:
                self._told_alarms.add(message)
                self._note("alarm", message=message)

    def _note(self, event: str, **facts: object) -> None:
        self._audience.note({"at": self.clock.iso(self.clock.now()), "event": event} | facts)

    def _open_simulated_player(self, on_event: Callable[[events.Event], None]) -> SimulatedPlayer:
        self._player = SimulatedPlayer(on_event, self.clock, sound=bool(self._audience.hear))
        return self._player

    def _open_telegrams(self, folder_seconds: float) -> TelegramInbox:
        kind = kind_named(TELEGRAM_KIND)
        self._inbox = _Inbox(kind, self.current_settings, self.clock, lambda _: None)
        self._inbox.rehearsal = self._rehearsal
        self._inbox.configure()
        return self._inbox

    def _new_recorder(self, slot: Slot) -> Recorder:
        recorder = _Recorder(
            slot, self.settings, self.clock, self.alarms, self.writer, self.counters, lambda: False
        )
        recorder.audience = self._audience
        return recorder

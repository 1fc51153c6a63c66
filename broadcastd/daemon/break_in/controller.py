"""Decides what breaks in. At every tick it compares what is due with what the player has.

The player does the rest: it lets the value on air finish, sounds the chime, puts a higher
priority before a lower one, and gives the slot back in time.
"""

import asyncio
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator
from itertools import count

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.break_in.interruption import (
    Ending,
    Interruption,
    InterruptionRecords,
    Origin,
    slot_namer,
)
from broadcastd.daemon.break_in.ledger import Ledger, Turn
from broadcastd.daemon.break_in.offers import AlertOffers, announcement
from broadcastd.daemon.break_in.speech import AlertSpeech
from broadcastd.daemon.control.protocol import Json, Refusal
from broadcastd.daemon.health.alarms import Alarms, Code
from broadcastd.daemon.records.recorder import Recorder
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.slots import Slot
from broadcastd.daemon.state import SavedState
from broadcastd.errors import BroadcastError
from broadcastd.playout import events
from broadcastd.programmes.kind import Alert

RETRY_SECONDS = 10  # after a break-in could not be made, or could not be played to its end
REPLY_SECONDS = 30  # for which `announce` waits to learn whether its text can be spoken


class BreakInController:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        alarms: Alarms,
        offers: AlertOffers,
        speech: AlertSpeech,
        playback: Playback,
        hooks: Hooks,
        new_recorder: Callable[[Slot], Recorder],
        counters: Counter[str],
        changed: Callable[[], None],
    ) -> None:
        self._settings, self._clock, self._saved, self._alarms = settings, clock, saved, alarms
        self._offers, self._speech, self._playback, self._hooks = offers, speech, playback, hooks
        self._new_recorder, self._counters, self._changed = new_recorder, counters, changed
        self._live: dict[str, Interruption] = {}  # due, and not yet over
        self._on_air: Interruption | None = None
        self._failed: dict[str, float] = {}  # when each subject last failed, on the monotonic clock
        self._refusals: dict[str, str] = {}  # why an operator's text cannot be spoken, by subject
        self._keys, self._new_slot = map(str, count()), slot_namer(clock)
        self._own_slot: Slot | None = None  # for the hooks, and for the first one's records
        self._own_slot_is_used = False
        self._tasks: set[asyncio.Task[None]] = set()
        playback.on_break_in = self._receive

    @property
    def slot(self) -> Slot | None:
        """While the player has a break-in: what stands in for a slot, if none is on air."""
        if not any(each.sent for each in self._live.values()):
            return None
        return self._own_slot

    def tick(self, *, may_begin: bool = True) -> None:
        """A daemon that is handing over ends what it has begun, and a standby begins nothing."""
        offered = {(alert.identity, alert.details) for _, alert in self._offers.all(self._ledger)}
        for each in list(self._live.values()):
            entries = [self._ledger.entry_of(alert) for alert in each.alerts]
            if any(entry and entry.dismissed for entry in entries):
                self._take_off(each, Ending.DISMISSED)
            elif not offered.issuperset((alert.identity, alert.details) for alert in each.alerts):
                self._take_off(each, Ending.REPLACED)
        if may_begin:
            self._drop_stale_announcements()
            for each in list(self._newly_due()):
                self._live[each.key] = each
                self._spawn(self._make(each))
        waiting = [each for each in self._live.values() if not each.taken_off]
        for place, each in enumerate(sorted(waiting, key=lambda each: -each.priority)):
            self._send(each, is_first=place == 0)

    async def run(self) -> None:
        try:
            await self._speech.run()
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    def close(self) -> None:
        """After the player is closed. What was not said to its end is due at the next start."""
        for each in list(self._live.values()):
            self._end(each, each.taken_off or Ending.CUT, None)

    def status(self) -> Json:
        standing = [
            {
                "kind": alert.kind,
                "area": alert.area,
                "issued_at": self._clock.iso(alert.issued_at.timestamp()),
                "aired_at": entry and self._clock.iso(entry.aired_at),
                "dismissed": bool(entry and entry.dismissed),
            }
            for _, alert in self._offers.all(self._ledger)
            if alert.standing
            for entry in [self._ledger.entry_of(alert)]
        ]
        status: Json = {"break_in": None, "alerts": standing}
        if (on_air := self._on_air) and on_air.records:
            heard = on_air.records.recorder
            status |= {"break_in": on_air.as_json(self._clock), "sentence": heard.sentence}
            if not self._playback.air:
                level_dbfs = round(heard.level_dbfs, 1)
                status |= {"rate": heard.rate, "level_dbfs": level_dbfs, "device": heard.device}
        return status

    def measures(self) -> dict[str, float]:
        status = self.status()
        return {"break_in": status["break_in"] is not None, "alerts": len(status["alerts"])}

    # Commands

    async def announce(self, text: str) -> None:
        """It returns once the words are with the player, or have been found unspeakable."""
        alert = announcement(text, self._clock.local())
        self._save(self._ledger.with_announcements([*self._ledger.announcements, alert]))
        self.tick()
        deadline = self._clock.monotonic() + REPLY_SECONDS
        while self._clock.monotonic() < deadline and any(
            alert in each.alerts and not each.sent for each in self._live.values()
        ):
            await asyncio.sleep(0.05)
        if cause := self._refusals.pop(alert.subject, None):
            raise Refusal("bad_text", f"That was not announced. {cause}")

    def dismiss(self) -> None:
        """The one on air or next to air. Between two airings, every warning that is repeating."""
        waiting = (each for each in self._live.values() if not each.taken_off)
        first = max(waiting, key=lambda each: (each is self._on_air, each.priority), default=None)
        alerts = first.alerts if first else self._offers.repeating(self._ledger)
        if not alerts:
            raise Refusal("no_break_in", "Nothing has broken in, and nothing is being repeated.")
        self._note(alerts, dismissed=True)

    # From what is due to the player

    @property
    def _ledger(self) -> Ledger:
        return self._saved.state.break_in

    def _save(self, ledger: Ledger) -> None:
        self._saved.update(break_in=ledger)

    def _note(self, alerts: tuple[Alert, ...], **changes: float) -> None:
        self._save(self._ledger.noting(alerts, self._clock.now(), **changes))

    def _newly_due(self) -> Iterator[Interruption]:
        """A repeat waits until no other break-in is in hand, so it never interrupts news."""
        monotonic, live = self._clock.monotonic(), self._live.values()
        busy = {alert.subject for each in live if not each.taken_off for alert in each.alerts}
        busy |= {subject for subject, at in self._failed.items() if monotonic - at < RETRY_SECONDS}
        due = [each for each in self._offers.due(self._ledger) if each.alert.subject not in busy]
        if self._live or any(each.turn is Turn.FIRST for each in due):
            due = [each for each in due if each.turn is Turn.FIRST]
        together: dict[tuple[object, ...], list[Alert]] = {}
        origins = {each.alert.subject: each for each in due}
        for origin, alert, _ in due:
            news = origin, alert.kind, alert.priority, alert.ends, alert.issued_at
            together.setdefault(news, []).append(alert)
        for alerts in together.values():
            origin, first, turn = origins[alerts[0].subject]
            is_urgent = origin is Origin.TELEGRAM and turn is Turn.FIRST and not first.ends
            is_urgent &= first.subject not in self._failed  # or it would chime again and again
            key = next(self._keys)
            yield Interruption(key, origin, tuple(alerts), turn is Turn.REPEAT, is_urgent)

    async def _make(self, interruption: Interruption) -> None:
        try:
            await self._speech.make(interruption, self._changed)
        except BroadcastError as error:
            if interruption.origin is Origin.OPERATOR:
                self._refusals = {interruption.alerts[0].subject: str(error)}
            self._fail(interruption, f"A break-in could not be spoken. {error}")
            self._take_off(interruption, Ending.CUT)
        if interruption.key not in self._live:
            await self._discard_speech(interruption)
        self._changed()

    def _send(self, each: Interruption, *, is_first: bool) -> None:
        """Give the player what there is. Only the first in line chimes before it can speak."""
        speech = each.programme or (each.opening if each.is_urgent else None)
        is_new = each.sent is None or each.sent.programme != speech
        if not is_new or not (speech or (each.is_urgent and is_first)):
            return
        if self.slot is None:
            self._own_slot, self._own_slot_is_used = self._new_slot(), False
        settings = self._settings()
        each.sent = events.BreakIn(
            each.key,
            speech,
            each.priority,
            settings.audio.output,
            settings.pacing,
            self._speech.chime,
            each.is_warning,
            settings.audio.loudness_lufs,
            is_opening=each.programme is None,
        )
        self._playback.break_in(each.sent)

    def _take_off(self, interruption: Interruption, why: Ending) -> None:
        if interruption.taken_off or interruption.key not in self._live:
            return
        interruption.taken_off = why
        if interruption.sent:
            self._playback.dismiss(interruption.key)
        else:
            self._end(interruption, why, None)

    def _drop_stale_announcements(self) -> None:
        now, waiting = self._clock.local(), self._ledger.announcements
        in_hand = {alert for each in self._live.values() for alert in each.alerts}
        fresh = [alert for alert in waiting if now < alert.news_until or alert in in_hand]
        if len(fresh) < len(waiting):
            self._save(self._ledger.with_announcements(fresh))
            advice = "An announcement could not air in time, and was dropped. Announce it again."
            self._alarms.sound(Code.BREAK_IN, advice)

    # From the player

    def _receive(self, wrapped: events.BreakInEvent) -> None:
        each, event = self._live[wrapped.key], wrapped.event
        if isinstance(event, events.Finished):
            self._finish(each, event)
        else:
            self._records_of(each).record(event)
        if isinstance(event, events.Started):
            self._on_air = each
            self._hooks.break_in(
                "on_break_in", self._records_of(each).slot, each.facts(self._clock)
            )
            if not each.taken_off:
                self._note(each.alerts, aired_at=self._clock.now(), whole=False)
        if not isinstance(event, events.Played):
            self._changed()

    def _records_of(self, each: Interruption) -> InterruptionRecords:
        if each.records is None:
            own = self._own_slot if not self._own_slot_is_used else None
            slot = air.slot if (air := self._playback.air) else own or self._new_slot()
            self._own_slot_is_used = True
            recorder = self._new_recorder(slot)
            each.records = InterruptionRecords(each, slot, recorder, self._clock, self._counters)
        return each.records

    def _finish(self, each: Interruption, finished: events.Finished) -> None:
        if not each.taken_off and not finished.complete and each.sent and not each.sent.is_whole:
            each.sent, each.is_urgent = None, False  # it starts again when all of it is made
            self._on_air = None if each is self._on_air else self._on_air
            return
        is_whole = finished.complete and not (
            each.records and each.records.recorder.unsent_sentences
        )
        if not each.taken_off and is_whole:
            self._note(each.alerts, whole=True)
            for alert in each.alerts:
                self._failed.pop(alert.subject, None)
        elif not each.taken_off:
            kind = each.alerts[0].kind
            self._fail(each, f"The break-in ({kind}) was not heard to its end. See its as-run log.")
        ending = each.taken_off or (Ending.AIRED if is_whole else Ending.CUT)
        self._end(each, ending, finished.last_sound)

    def _fail(self, interruption: Interruption, message: str) -> None:
        """A telegram is tried again. An operator decides for themselves."""
        self._alarms.sound(Code.BREAK_IN, message)
        if interruption.origin is Origin.TELEGRAM:
            self._failed |= {
                alert.subject: self._clock.monotonic() for alert in interruption.alerts
            }
        else:
            self._note(interruption.alerts, dismissed=True)

    def _end(self, each: Interruption, ending: Ending, last_sound_at: float | None) -> None:
        del self._live[each.key]
        self._on_air = None if each is self._on_air else self._on_air
        if each.records:
            each.records.close(ending, last_sound_at)
            self._hooks.break_in("on_break_in_end", each.records.slot, each.facts(self._clock))
        self._spawn(self._discard_speech(each))

    async def _discard_speech(self, interruption: Interruption) -> None:
        for folder in filter(None, (interruption.opening, interruption.programme)):
            await self._speech.discard(folder)

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

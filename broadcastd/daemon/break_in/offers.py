"""What could break in now: telegrams, an operator's words and the monthly test."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from broadcastd.clock import Clock
from broadcastd.config.settings import BreakInSettings, CurrentSettings
from broadcastd.daemon.break_in.interruption import Origin
from broadcastd.daemon.break_in.ledger import Ledger, Turn
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.daemon.preparation.telegrams import TelegramInbox
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.errors import BroadcastError
from broadcastd.programmes import TELEGRAM_KIND, TEXT_KIND, kind_named
from broadcastd.programmes.kind import Alert

MAX_CHARACTERS = 1000  # about three minutes of speech
ANNOUNCEMENT_PRIORITY = 20  # below every warning, and above a lifting
ANNOUNCEMENT_WAITS = timedelta(minutes=10)  # behind warnings, or through a restart
TEST_LASTS = timedelta(minutes=1)  # at most
ROOM_SECONDS = 30  # a lifting or a test does not begin so soon before a slot's start or end
AFTER_SLOT_SECONDS = 5  # nor so soon after its end
EARLY_REPEAT = 0.75  # of the interval: such a repeat joins one that is due, to interrupt only once


class DueAlert(NamedTuple):
    origin: Origin
    alert: Alert
    turn: Turn


class AlertOffers:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        inbox: TelegramInbox,
        timetable: Timetable,
        playback: Playback,
    ) -> None:
        self._settings, self._clock, self._inbox = settings, clock, inbox
        self._timetable, self._playback = timetable, playback
        self._from_before_start = {alert.identity for alert in inbox.alerts()}
        self._slot_ends_at = 0.0

    def all(self, ledger: Ledger) -> Iterator[tuple[Origin, Alert]]:
        """Whatever is not among these must not be on air."""
        from_telegrams = self._inbox.alerts()
        yield from ((Origin.TELEGRAM, alert) for alert in from_telegrams)
        yield from ((Origin.OPERATOR, alert) for alert in ledger.announcements)
        test = monthly_test(self._settings().break_in, self._clock.local())
        if test and not from_telegrams:  # in an emergency a test would confuse
            yield Origin.TEST, test

    def due(self, ledger: Ledger) -> list[DueAlert]:
        if air := self._playback.air:
            self._slot_ends_at = air.slot.ends_at
        repeat_seconds = 60 * self._settings().break_in.repeat_minutes
        due = list(self._due(ledger, repeat_seconds))
        if due and all(each.turn is Turn.REPEAT for each in due):
            return list(self._due(ledger, EARLY_REPEAT * repeat_seconds))
        return due

    def repeating(self, ledger: Ledger) -> tuple[Alert, ...]:
        standing = (alert for alert in self._inbox.alerts() if alert.standing)
        return tuple(a for a in standing if (entry := ledger.entry_of(a)) and not entry.dismissed)

    def _due(self, ledger: Ledger, repeat_seconds: float) -> Iterator[DueAlert]:
        now, is_current = self._clock.now(), self._inbox.is_current
        for origin, alert in self.all(ledger):
            turn = ledger.turn_of(alert, now, repeat_seconds, source_is_current=is_current)
            if turn and not self._must_wait(origin, alert, now):
                yield DueAlert(origin, alert, turn)

    def _must_wait(self, origin: Origin, alert: Alert, now: float) -> bool:
        if alert.identity in self._from_before_start and not self._inbox.has_polled:
            return True  # it may have been lifted while the station was off
        near_end = -AFTER_SLOT_SECONDS < self._slot_ends_at - now < ROOM_SECONDS
        if origin is Origin.TEST:
            slot = self._timetable.upcoming
            near_start = slot is not None and slot.starts_at - now < ROOM_SECONDS
            return near_start or near_end or self._playback.air is not None
        return alert.ends and near_end


def announcement(text: str, now: datetime) -> Alert:
    try:
        if len(text) > MAX_CHARACTERS:
            raise BroadcastError(f"It is longer than {MAX_CHARACTERS} characters. Divide it.")
        kind_named(TEXT_KIND).parse(text.encode(errors="replace"))
    except BroadcastError as error:
        raise Refusal("bad_text", f"That was not announced. {error}") from error
    subject = f"announcement {now.isoformat()}"
    return Alert(
        subject=subject,
        identity=subject,
        priority=ANNOUNCEMENT_PRIORITY,
        kind="announcement",
        area="",
        issued_at=now,
        since=now,
        news_until=now + ANNOUNCEMENT_WAITS,
        standing=False,
        ends=False,
        details=text,
    )


def monthly_test(settings: BreakInSettings, now: datetime) -> Alert | None:
    """The test, for a while after its time has come."""
    if settings.test_day is None:
        return None
    day = now.date().replace(day=settings.test_day)
    at = datetime.combine(day, settings.test_time, now.tzinfo)
    if now.date() != day or now < at:
        return None
    test = kind_named(TELEGRAM_KIND).test_alert(at)
    return test if now < test.news_until + TEST_LASTS else None

"""Where alerts come from: telegrams, a town's orders, an operator's words and the monthly test."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Protocol, Self

from broadcastd.alerts.ledger import Announcement
from broadcastd.alerts.model import LEVEL_RANKS, NEWS_SECONDS, Alert, Call, Coverage, Nature, Words
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.protocol import Refusal
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import next_day_of_month
from broadcastd.daemon.state import SavedState
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes import subscribe
from broadcastd.script.plain_text import decoded, paragraphs_of
from broadcastd.script.statements import Passage, quote

MAX_CHARACTERS = 1000  # about three minutes of speech
ANNOUNCEMENT_WAITS = timedelta(minutes=10)  # behind warnings, or through a restart
TEST_SECONDS = 60  # at most
ROOM_SECONDS = 30  # a lifting or a test does not begin so soon before a slot's start or end
AFTER_SLOT_SECONDS = 5  # nor so soon after its end


class AlertSource(Protocol):
    def alerts(self) -> Sequence[Alert]:
        """Whatever is not among these must not be on air."""

    def coverage(self) -> Mapping[str, Coverage]:
        """By the names in its alerts' `sources`."""


class SlotEdges:
    """What may not pass the end of a slot waits when there is too little room."""

    def __init__(self, timetable: Timetable, playback: Playback) -> None:
        self._timetable, self._playback = timetable, playback
        self._ends_at = 0.0  # of the latest slot

    def follow(self) -> None:
        if air := self._playback.air:
            self._ends_at = air.slot.ends_at

    def holds_back(self, alert: Alert, now: float) -> bool:
        is_near_end = -AFTER_SLOT_SECONDS < self._ends_at - now < ROOM_SECONDS
        if isinstance(alert.words, _Text) or alert.nature is not Nature.OWN:
            return alert.nature is Nature.ENDING and is_near_end
        slot = self._timetable.upcoming
        is_near_start = slot is not None and slot.starts_at - now < ROOM_SECONDS
        return is_near_start or is_near_end or self._playback.air is not None


class IssuedAlerts:
    """The town's and the agency's. Among equals, the town's order comes first."""

    def __init__(self, clock: Clock, orders: AlertSource, telegrams: AlertSource) -> None:
        self._clock, self._orders, self._telegrams = clock, orders, telegrams

    def alerts(self) -> Sequence[Alert]:
        return [*self._orders.alerts(), *self._telegrams.alerts()]

    def forbid_drills(self) -> bool:
        """In an emergency, listeners might take the real call for a drill too."""
        grave = (a for a in self.alerts() if a.orders_evacuation or a.rank >= LEVEL_RANKS[4])
        return any(each.is_news(self._clock.now()) for each in grave)

    def coverage(self) -> Mapping[str, Coverage]:
        return self._telegrams.coverage()


class Announcements:
    def __init__(self, saved: SavedState) -> None:
        self._saved = saved

    def alerts(self) -> Sequence[Alert]:
        return [alert_of(each) for each in self._saved.state.break_in.announcements]

    def coverage(self) -> Mapping[str, Coverage]:
        return {}


def new_announcement(text: str, now: datetime) -> Announcement:
    try:
        sentences_in(text)
    except BroadcastError as error:
        raise Refusal("bad_text", msg("That was not announced. {error}", error=error)) from error
    subject = msg("announcement {now}", now=now.isoformat())
    return Announcement(
        subject=subject,
        identity=subject,
        details=text,
        issued_at=now,
        since=now,
        news_until=now + ANNOUNCEMENT_WAITS,
    )


@lru_cache(maxsize=64)
def alert_of(announcement: Announcement) -> Alert:
    at = announcement.issued_at.timestamp()
    return Alert(
        subject=announcement.subject,
        news="",
        version=at,
        nature=Nature.OWN,
        rank=announcement.priority,
        words=_Text(announcement.subject, announcement.details),
        kind=announcement.kind,
        area=announcement.area,
        issued_at=at,
        since=at,
        news_seconds=announcement.news_until.timestamp() - at,
    )


@dataclass(frozen=True)
class _Text(Words):
    subject: str
    text: str

    @property
    def group(self) -> Hashable:
        return self.subject

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        statements = tuple(map(quote, sentences_in(together[0].text)))
        return Call(Passage(None, "text", statements, is_warning=False))


def text_of(alert: Alert) -> str | None:
    """The operator's words, if it is an announcement."""
    return alert.words.text if isinstance(alert.words, _Text) else None


def sentences_in(text: str) -> list[str]:
    try:
        raw = text.encode()
    except UnicodeEncodeError as error:
        raise BroadcastError(
            msg("It is not text in UTF-8. Check the terminal's encoding.")
        ) from error
    paragraphs = paragraphs_of(decoded(raw), MAX_CHARACTERS)
    return [each for paragraph in paragraphs for each in paragraph]


class MonthlyTest:
    def __init__(self, settings: CurrentSettings, clock: Clock, real: AlertSource) -> None:
        self._settings, self._clock, self._real = settings, clock, real

    def alerts(self) -> Sequence[Alert]:
        """The test, for a while after its time has come. In an emergency it would confuse."""
        settings, now = self._settings().break_in, self._clock.local()
        if not settings.test_day or next_day_of_month(settings.test_day, now.date()) != now.date():
            return ()
        at = datetime.combine(now.date(), settings.test_time, now.tzinfo)
        is_time = 0 <= now.timestamp() - at.timestamp() < NEWS_SECONDS + TEST_SECONDS
        if not is_time or any(alert.is_news(now.timestamp()) for alert in self._real.alerts()):
            return ()
        return (_test_at(at),)

    def coverage(self) -> Mapping[str, Coverage]:
        return {}


@lru_cache(maxsize=1)
def _test_at(at: datetime) -> Alert:
    return subscribe(()).test_alert(at)

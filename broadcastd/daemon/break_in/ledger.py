"""What has broken in and what was dismissed, and from that, what is due. Pure functions."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import Self

from pydantic import BaseModel, ConfigDict

from broadcastd.programmes.kind import Alert

KEPT_SECONDS = 7 * 24 * 3600
# When a repeat is this much overdue, the station was off, and may have missed the lifting.
LONG_ABSENCE_SECONDS = 3600


class Turn(Enum):
    FIRST = auto()
    REPEAT = auto()


class Announced(BaseModel):
    """The latest that was said of one subject."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    identity: str
    issued_at: float
    aired_at: float  # when its chime last began
    ends: bool = False  # it was a lifting or a withdrawal
    whole: bool = False  # that airing reached its end
    dismissed: bool = False

    def is_of(self, alert: Alert) -> bool:
        """False for a warning that was lifted and has been issued again."""
        return self.identity == alert.identity and alert.since.timestamp() <= self.issued_at


class Ledger(BaseModel):
    """All that break-in remembers. It is saved, and a standby can be given it as it is."""

    model_config = ConfigDict(frozen=True)

    subjects: dict[str, Announced] = {}
    announcements: tuple[Alert, ...] = ()  # by an operator, and not yet said

    def entry_of(self, alert: Alert) -> Announced | None:
        entry = self.subjects.get(alert.subject)
        return entry if entry and entry.is_of(alert) else None

    def turn_of(
        self, alert: Alert, now: float, repeat_seconds: float, *, source_is_current: bool
    ) -> Turn | None:
        """Why the alert should air now, if it should."""
        last, is_news = self.subjects.get(alert.subject), now < alert.news_until.timestamp()
        if last is None:
            return Turn.FIRST if is_news and not alert.ends else None
        if last.is_of(alert):
            if last.dismissed:
                return None
            if is_news and not last.whole:
                return Turn.FIRST
        elif alert.issued_at.timestamp() < last.issued_at and not alert.standing:
            return None  # something later has been said
        elif is_news:
            return None if alert.ends and last.ends else Turn.FIRST
        elif last.ends:
            return None
        overdue_seconds = abs(now - last.aired_at) - repeat_seconds  # the clock may have gone back
        is_trusted = source_is_current or overdue_seconds < LONG_ABSENCE_SECONDS
        is_due = overdue_seconds >= 0 or not last.whole
        return Turn.REPEAT if alert.standing and is_due and is_trusted else None

    def noting(self, alerts: Iterable[Alert], now: float, **changes: float) -> Self:
        """With these changes to each alert's entry. Old entries are forgotten."""
        subjects = {
            subject: entry
            for subject, entry in self.subjects.items()
            if now - max(entry.aired_at, entry.issued_at) < KEPT_SECONDS
        }
        for alert in alerts:
            issued_at = alert.issued_at.timestamp()
            new = Announced(
                identity=alert.identity, issued_at=issued_at, aired_at=now, ends=alert.ends
            )
            entry = self.entry_of(alert) or new
            subjects[alert.subject] = entry.model_copy(update={"issued_at": issued_at} | changes)
        over = {subject for subject, entry in subjects.items() if entry.whole or entry.dismissed}
        unsaid = tuple(each for each in self.announcements if each.subject not in over)
        return self.model_copy(update={"subjects": subjects, "announcements": unsaid})

    def with_announcements(self, announcements: Iterable[Alert]) -> Self:
        return self.model_copy(update={"announcements": tuple(announcements)})

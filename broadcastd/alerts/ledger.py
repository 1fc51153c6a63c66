"""What was said and what was dismissed. It is saved, and a standby takes it as it is.

A standby may run an earlier release, so fields are only ever added, each with a default.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from broadcastd.alerts.model import Alert, Nature

KEPT_SECONDS = 7 * 24 * 3600
DISMISSAL_KEPT_SECONDS = 31 * 24 * 3600  # longer than any warning is taken to stand
KEPT_LONG_CHIMES = 50


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Said(_Stored):
    """The latest that was said of one subject."""

    identity: str
    issued_at: float
    aired_at: float  # when its call last began
    ends: bool = False  # it was a lifting or a withdrawal
    whole: bool = False  # its call has been heard to its end
    dismissed: bool = False
    version: float | None = None  # None in an entry of an earlier release
    additions: frozenset[str] = frozenset()
    owes_details: bool = False
    dismissed_as: str | None = None  # the id that the operator gave
    may_last_years: bool = False
    rank: int | None = None  # None in an entry of an earlier release

    def is_of(self, alert: Alert) -> bool:
        """False for a warning that was lifted and has been issued again."""
        is_same = self.identity == alert.identity or any(
            self.identity == f"{subject} {alert.news}" for subject in alert.other_subjects
        )
        return is_same and alert.since <= self.issued_at

    def is_later_than(self, alert: Alert) -> bool:
        return alert.version < (self.version or self.issued_at)

    def lacks_additions_of(self, alert: Alert) -> bool:
        if self.version is None:  # an earlier release said all that its telegram held
            return bool(alert.additions) and alert.issued_at > self.issued_at
        return not alert.additions <= self.additions


class Announcement(_Stored):
    """An operator's words. Earlier releases require the fields that have defaults."""

    subject: str
    identity: str
    details: str  # the text
    issued_at: datetime
    since: datetime
    news_until: datetime
    priority: int = 20
    kind: str = "announcement"
    area: str = ""
    standing: bool = False
    ends: bool = False


class Ledger(_Stored):
    subjects: dict[str, Said] = {}
    announcements: tuple[Announcement, ...] = ()  # not yet said
    long_chimed: tuple[str, ...] = ()  # the latest alerts for which the long chime began

    def last_said(self, alert: Alert) -> Said | None:
        """Of its subject, whether or not that was this alert."""
        return self.subjects.get(self._last_subject(alert))

    def entry_of(self, alert: Alert) -> Said | None:
        said = self.last_said(alert)
        return said if said and said.is_of(alert) else None

    def is_dismissed(self, alert: Alert) -> bool:
        said = self.entry_of(alert)
        return said is not None and said.dismissed

    def beginning(self, alerts: Iterable[Alert], now: float) -> Self:
        """Their call has begun."""
        ledger = self
        for alert in alerts:
            said = self.entry_of(alert)
            is_older = said is not None and said.is_later_than(alert)
            latest = {} if is_older else {"version": alert.version, "issued_at": alert.issued_at}
            if said and said.version is None and not said.lacks_additions_of(alert):
                ledger = ledger._changing([alert], now, additions=alert.additions)
            ledger = ledger._changing([alert], now, aired_at=now, owes_details=True, **latest)
        return ledger._without_old_entries(now)

    def has_long_chimed(self, alert: Alert) -> bool:
        return f"{alert.id} {alert.since}" in self.long_chimed

    def long_chiming(self, alerts: Iterable[Alert]) -> Self:
        """It is kept before a word is said, so that crash after crash cannot air only chimes."""
        names = dict.fromkeys((*self.long_chimed, *(f"{a.id} {a.since}" for a in alerts)))
        return self.model_copy(update={"long_chimed": tuple(names)[-KEPT_LONG_CHIMES:]})

    def having_called(self, alerts: Iterable[Alert], now: float) -> Self:
        """Their call has been heard to its end."""
        ledger = self
        for alert in filter(self.entry_of, alerts):
            ledger = ledger._changing([alert], now, whole=True, additions=alert.additions)
            unsaid = (each for each in ledger.announcements if each.subject != alert.subject)
            ledger = ledger.with_announcements(unsaid)
        return ledger

    def having_detailed(self, alerts: Iterable[Alert], now: float) -> Self:
        return self._changing(filter(self.entry_of, alerts), now, owes_details=False)

    def dismissing(self, alerts: Iterable[Alert], now: float, id: str | None) -> Self:
        return self._changing(alerts, now, dismissed=True, dismissed_as=id)

    def following(self, alerts: Iterable[Alert], now: float) -> Self:
        """A dismissal holds for later telegrams too, when the one that it was for is forgotten."""
        ledger = self
        for alert in alerts:
            said = self.entry_of(alert)
            if said and said.dismissed and said.issued_at < alert.issued_at:
                ledger = ledger._changing([alert], now, issued_at=alert.issued_at)
        return ledger

    def undismissing(self, alerts: Iterable[Alert], now: float) -> Self:
        """A warning is due again at once, and so is anything that the dismissal cut short."""
        ledger = self
        for alert in filter(self.is_dismissed, alerts):
            said = self.entry_of(alert)
            assert said
            whole = said.whole and not said.owes_details and alert.nature is not Nature.WARNING
            ledger = ledger._changing([alert], now, dismissed=False, dismissed_as=None, whole=whole)
        return ledger

    def with_announcements(self, announcements: Iterable[Announcement]) -> Self:
        return self.model_copy(update={"announcements": tuple(announcements)})

    def _last_subject(self, alert: Alert) -> str:
        if not alert.other_subjects:
            return alert.subject
        known = filter(self.subjects.__contains__, reversed(alert.subjects))
        return max(known, key=lambda each: self.subjects[each].aired_at, default=alert.subject)

    def _changing(self, alerts: Iterable[Alert], now: float, **changes: Any) -> Self:
        subjects = dict(self.subjects)
        for alert in alerts:
            # Two events that are taken for one may prove to be two. The later one brought the news.
            subject = self._last_subject(alert) if self.entry_of(alert) else alert.subjects[-1]
            said = self.entry_of(alert) or Said(
                identity=f"{subject} {alert.news}".rstrip(),
                issued_at=alert.issued_at,
                version=alert.version,
                aired_at=now,
                may_last_years=alert.may_last_years,
                rank=alert.rank,
                ends=alert.nature is Nature.ENDING,
            )
            subjects[subject] = said.model_copy(update=changes)
        return self.model_copy(update={"subjects": subjects})

    def _without_old_entries(self, now: float) -> Self:
        subjects = {
            subject: said
            for subject, said in self.subjects.items()
            if said.may_last_years
            or now - max(said.aired_at, said.issued_at)
            < (DISMISSAL_KEPT_SECONDS if said.dismissed else KEPT_SECONDS)
        }
        return self.model_copy(update={"subjects": subjects})

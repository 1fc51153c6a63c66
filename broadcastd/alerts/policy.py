"""What is due to break in, why, and in what order. The rules' numbers are those of docs/alerts.md.

Rule 2 and the wording of rules 5, 8 and 9 are each source's own, since the words are its own.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import NamedTuple

from broadcastd.alerts.ledger import Ledger, Said
from broadcastd.alerts.model import NEWS_SECONDS, Alert, Coverage, Nature, Words

CONFIRMED_SECONDS = 7 * 24 * 3600  # an older warning needs an unbroken watch since its telegram
FRESH_SECONDS = 600  # a first call for a newer telegram need not say as of when it speaks
OVERDUE_SECONDS = 20  # a new call that has waited this long goes before ordinary repeats
LEAD_SECONDS = 4  # to finish the value on air, and to sound the chime
EARLY_REPEAT = 0.75  # of the interval: such a repeat joins a round, to interrupt only once

_CALLS, _PUT_OFF_REPEATS = 2000, 1000  # added to a rank; details add nothing


class Reason(StrEnum):
    NEW = auto()
    CHANGED = auto()  # raised, lowered, corrected, or issued again
    ENDED = auto()
    UNFINISHED = auto()  # a fault or a restart cut it
    ADDITION = auto()
    REPEAT = auto()


_FIRST_CALLS = (Reason.NEW, Reason.CHANGED)


class Due(NamedTuple):
    alert: Alert
    reason: Reason

    @property
    def words(self) -> Words:
        words = self.alert.words
        return words.for_additions() if self.reason is Reason.ADDITION else words


@dataclass(frozen=True)
class Moment:
    """All that the policy knows besides the alerts and the ledger."""

    now: float
    repeat_seconds: float
    urgent_repeat_seconds: float
    coverage: Mapping[str, Coverage]
    # A repeat cuts no call and no sentence. If it does not go next, it must wait this long.
    wait_seconds: float = 0.0
    called_here: Container[str] = ()  # subjects, since this daemon took the air
    queued: Container[str] = ()  # subjects whose call is waiting already
    share_of_interval: float = 1.0  # after which an ordinary repeat is due


def due(alerts: Sequence[Alert], ledger: Ledger, moment: Moment) -> list[Due]:
    """The calls to make now, gravest first."""
    found = _due(alerts, ledger, moment)
    if found:
        # Rule 5: repeats that are nearly due share the chime, and calls to flee are all one call.
        is_fleeing = any(each.alert.calls_to_flee for each in found)
        sooner = replace(
            moment,
            share_of_interval=EARLY_REPEAT,
            urgent_repeat_seconds=0 if is_fleeing else moment.urgent_repeat_seconds,
        )
        found = _due(alerts, ledger, sooner)
    return sorted(found, key=lambda each: -each.alert.rank)


def _due(alerts: Sequence[Alert], ledger: Ledger, moment: Moment) -> list[Due]:
    reasons = ((alert, reason_to_air(alert, ledger.last_said(alert), moment)) for alert in alerts)
    return [Due(alert, reason) for alert, reason in reasons if reason]


def reason_to_air(alert: Alert, said: Said | None, moment: Moment) -> Reason | None:
    """`said` is the latest that was said of the alert's subject."""
    if not is_confirmed(alert, moment.coverage, moment.now):
        return None  # Rule 1: it is not known to be in force.
    if _is_unread(alert, moment):
        return None  # Rule 7: its lifting may be among the telegrams that are being read.
    if said is None:
        # Rule 1: a warning airs however late we learn of it.
        follows_up = alert.nature is Nature.ENDING or alert.is_follow_up
        return Reason.NEW if alert.is_news(moment.now) and not follows_up else None
    if said.is_of(alert):
        return _reason_to_air_again(alert, said, moment)
    if said.is_later_than(alert):
        return None  # Rule 7: listeners have heard something later.
    if alert.nature is not Nature.ENDING:
        return Reason.CHANGED if alert.is_news(moment.now) or alert.is_correction else None
    if alert.is_correction and alert.identity != said.identity:
        return Reason.ENDED  # Rule 7: what aired is put right, however late.
    return Reason.ENDED if not said.ends and _is_on_peoples_minds(alert, said, moment) else None


def _reason_to_air_again(alert: Alert, said: Said, moment: Moment) -> Reason | None:
    if said.dismissed:
        return None  # Rule 12.
    if not _is_on_peoples_minds(alert, said, moment):
        return None
    is_cut_by_restart = said.owes_details and alert.subject not in moment.called_here
    if not said.whole or (is_cut_by_restart and alert.nature is Nature.WARNING):
        return Reason.UNFINISHED  # Rule 1.
    if said.lacks_additions_of(alert) and not said.is_later_than(alert):
        return Reason.ADDITION  # Rule 6: it is said afterwards.
    if alert.nature is not Nature.WARNING:
        return None
    if alert.subject in moment.queued:
        return Reason.REPEAT
    silent_seconds = abs(moment.now - said.aired_at)  # the clock may have gone back
    if not alert.calls_to_flee:
        interval = moment.share_of_interval * (alert.repeat_seconds or moment.repeat_seconds)
        return Reason.REPEAT if silent_seconds >= interval else None
    # Rule 3: the call to flee comes early rather than late, and at once after a restart.
    interval = moment.urgent_repeat_seconds
    is_time = silent_seconds + moment.wait_seconds + min(LEAD_SECONDS, interval / 10) >= interval
    return Reason.REPEAT if is_time or alert.subject not in moment.called_here else None


def _is_unread(alert: Alert, moment: Moment) -> bool:
    return any(alert.version < each.unread_before for each in _coverage_of(alert, moment.coverage))


def _is_on_peoples_minds(alert: Alert, said: Said, moment: Moment) -> bool:
    """A lifting that we learn of late is still news to those who have just heard the warning."""
    return alert.is_news(moment.now) or moment.now < said.aired_at + NEWS_SECONDS


def owes_details(alert: Alert, ledger: Ledger, moment: Moment, is_calling: bool) -> bool:
    """They follow a call that is under way or was heard, while people remember it."""
    said = ledger.entry_of(alert)
    if said is None or said.dismissed or not said.owes_details:
        return False
    is_restarted = alert.subject not in moment.called_here
    if is_restarted and (alert.nature is Nature.WARNING or _is_unread(alert, moment)):
        return False  # A warning is called again first. An event is told once, so it is not.
    return (said.whole or is_calling) and moment.now < said.aired_at + NEWS_SECONDS


def is_confirmed(alert: Alert, coverage: Mapping[str, Coverage], now: float) -> bool:
    if alert.nature is not Nature.WARNING:
        return True
    return is_still_known(alert.version, _coverage_of(alert, coverage), now)


def is_still_known(version: float, sources: Iterable[Coverage], now: float) -> bool:
    """Rule 1: whether a state that was last told of at that time can be taken to hold."""
    return now - version <= CONFIRMED_SECONDS or all(
        each.watched_since is not None
        and each.watched_since <= version
        and (each.is_current or now - (each.known_until or 0) <= CONFIRMED_SECONDS)
        for each in sources
    )


def as_of(together: Sequence[Due], moment: Moment) -> float | None:
    """Rule 9: the time as of which a call speaks, if it must say so."""
    warnings = [each for each in together if each.alert.nature is Nature.WARNING]
    if any(r in _FIRST_CALLS and moment.now - a.version <= FRESH_SECONDS for a, r in warnings):
        return None  # It has only just come, and the call needs its time for the advice.
    times = [
        max(source.known_until or 0, alert.version)
        for alert, _ in warnings
        for source in _coverage_of(alert, moment.coverage)
        if not source.is_current
    ]
    return min(times, default=None)


def must_stop(on_air: Alert, latest: Alert | None) -> bool:
    """Rule 6: only if its words have become false, or the hazard graver."""
    return latest is None or latest.news != on_air.news or not on_air.additions <= latest.additions


def priority_of_call(together: Sequence[Due], longest_wait_seconds: float) -> int:
    """Any call outranks any details (rule 4), and a repeat has its warning's rank (rule 3).

    But ordinary repeats give way to a new call that has waited long, so that it cannot starve.
    """
    gravest = together[0].alert
    may_wait = is_repeat(together) and not gravest.calls_to_flee
    is_put_off = may_wait and longest_wait_seconds >= OVERDUE_SECONDS
    return gravest.rank + (_PUT_OFF_REPEATS if is_put_off else _CALLS)


def priority_of_details(alerts: Sequence[Alert]) -> int:
    return alerts[0].rank


def may_cut_a_call(together: Sequence[Due], *, was_cut_before: bool) -> bool:
    """Whether it stops a less grave call. One that was cut once gives way only to a tsunami."""
    if all(reason in (Reason.REPEAT, Reason.ADDITION) for _, reason in together):
        return False  # Rule 6.
    return together[0].alert.calls_to_flee or not was_cut_before  # Rule 4.


def is_repeat(together: Sequence[Due]) -> bool:
    return all(each.reason is Reason.REPEAT for each in together)


def _coverage_of(alert: Alert, coverage: Mapping[str, Coverage]) -> list[Coverage]:
    return [coverage[name] for name in alert.sources if name in coverage]

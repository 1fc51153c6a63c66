"""What an alert does to the station's other sound: its credits, and its long chime."""

from collections.abc import Iterable, Mapping

from broadcastd.alerts.ledger import Ledger
from broadcastd.alerts.model import NEWS_SECONDS, Alert, Coverage, Nature
from broadcastd.alerts.policy import is_confirmed

LEVEL_5_RANK = 70


def is_emergency(alerts: Iterable[Alert], coverage: Mapping[str, Coverage], now: float) -> bool:
    """Whether a warning stands that calls people to flee. A dismissal does not end the danger."""
    return any(
        alert.nature is Nature.WARNING
        and (alert.calls_to_flee or alert.orders_evacuation or alert.rank >= LEVEL_5_RANK)
        and is_confirmed(alert, coverage, now)
        for alert in alerts
    )


def is_first_airing(alert: Alert, ledger: Ledger) -> bool:
    """Whether it is a new or graver hazard, of which listeners have not heard a word."""
    if alert.nature not in (Nature.WARNING, Nature.EVENT) or ledger.entry_of(alert):
        return False
    said = ledger.last_said(alert)
    if said is None or said.ends or (said.rank is not None and alert.rank > said.rank):
        return True
    if alert.adds_places:
        return True
    # What takes the place of a warning that was just heard lowers it, or corrects it.
    is_revision = alert.nature is Nature.WARNING and alert.version < said.aired_at + NEWS_SECONDS
    return alert.since > said.issued_at and not (is_revision or alert.is_correction)

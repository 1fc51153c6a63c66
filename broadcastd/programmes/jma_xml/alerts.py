"""Which of the things that stand deserve to break in, and what is said of each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from broadcastd.programmes.jma_xml.areas import AreaType
from broadcastd.programmes.jma_xml.model import INTENSITIES, Telegram
from broadcastd.programmes.jma_xml.script import hazards
from broadcastd.programmes.jma_xml.script.compose import drill_notice
from broadcastd.programmes.jma_xml.script.draft import (
    Calendar,
    DraftItem,
    Statement,
    items_of,
    named,
    say,
)
from broadcastd.programmes.jma_xml.state import Situation, Standing, Tremor
from broadcastd.programmes.kind import Alert
from broadcastd.script.filling import Filling
from broadcastd.script.model import ANNOUNCEMENT, Script
from broadcastd.script.repertoire import Repertoire

# How long after its telegram something may still break in for the first time.
WARNING_IS_NEWS = timedelta(minutes=60)
EVENT_IS_NEWS = timedelta(minutes=30)  # an earthquake, a lifting or a withdrawal
REPEATS_FOR = timedelta(hours=24)  # after the last telegram that confirmed it

_WARNING_PRIORITIES = {2: 30, 3: 40, 4: 50, 5: 70}
_TSUNAMI_PRIORITIES = {2: 65, 3: 80, 4: 90}
_EARTHQUAKE_PRIORITY, _ENDING_PRIORITY = 55, 10  # an earthquake adds its grade, 0 to 8

# An alert may be repeated past midnight, so it names every day by its date.
_CALENDAR = Calendar(today=None)


class Thresholds(NamedTuple):
    """As in the settings' [break_in]."""

    warning_level: int = 3
    intensity: str = "5-"
    tsunami: str = "advisory"

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Thresholds":
        return cls(**{key: settings[key] for key in cls._fields if key in settings})


class _Words(NamedTuple):
    """What is said of one alert, in the parts that let several be said as one."""

    section: str
    naming: Statement  # the hazard and the place
    details: list[Statement]  # of this place
    after: Sequence[Statement] = ()  # the advice and the issuer, which places share
    drill: Sequence[Statement] = ()


_WORDS = TypeAdapter(_Words)


def alerts_in(state: Situation, now: datetime, thresholds: Thresholds) -> tuple[Alert, ...]:
    found = [_of_warning(history, now, thresholds) for history in state.histories]
    found += [_of_earthquake(tremor, thresholds) for tremor in state.tremors]
    current = (
        alert
        for alert in found
        if alert and now < (alert.issued_at + REPEATS_FOR if alert.standing else alert.news_until)
    )
    return tuple(sorted(current, key=lambda alert: (-alert.priority, alert.subject)))


def monthly_test(at: datetime) -> Alert:
    words = _Words(ANNOUNCEMENT, say("test_opening"), [say("test_body"), say("test_closing")])
    return Alert(
        subject="試験放送",
        identity=f"試験放送 {at.isoformat()}",
        priority=0,
        kind="試験放送",
        area="",
        issued_at=at,
        since=at,
        news_until=at + EVENT_IS_NEWS,
        standing=False,
        ends=False,
        details=_WORDS.dump_json(words).decode(),
    )


def script_of(alerts: Sequence[Alert], repertoire: Repertoire) -> Script:
    """People look up at the first sentence, so it is said again at the end."""
    each = [_WORDS.validate_json(alert.details) for alert in alerts]
    first = each[0]
    naming = _named_together([words.naming for words in each])
    details = first.details
    if any(words.details != details for words in each):
        details = [
            said for words in each if words.details for said in (words.naming, *words.details)
        ]
    after = dict.fromkeys(said for words in each for said in words.after)
    again = [say("again"), *naming] * (alerts[0].priority > _ENDING_PRIORITY)
    statements = (*first.drill, *naming, *details, *after, *again, *first.drill)
    drafts = (DraftItem(first.section, (said,), essential=True) for said in statements)
    practice = bool(first.drill) or first.section == ANNOUNCEMENT
    return Script(items_of(drafts, repertoire), issued_at=alerts[0].issued_at, practice=practice)


def _named_together(namings: Sequence[Statement]) -> list[Statement]:
    """Statements that differ only in their places become one, or a few if there are many."""
    alike: dict[Statement, list[Filling]] = defaultdict(list)
    for template, fillings in namings:
        placeless = say(template, *(each for each in fillings if each[0] != "place"))
        alike[placeless] += [each for each in fillings if each[0] == "place"]
    together = []
    for (template, others), places in alike.items():
        for start in range(0, len(places) or 1, hazards.MOST_PLACES):
            some = places[start : start + hazards.MOST_PLACES]
            hazard_first = template.startswith("alert")
            together.append(
                say(template, *((*others, *some) if hazard_first else (*some, *others)))
            )
    return together


def _of_warning(history: Sequence[Standing], now: datetime, limits: Thresholds) -> Alert | None:
    last = history[-1]
    on_coast = last.place.type is AreaType.COAST
    threshold = (2 if limits.tsunami == "advisory" else 3) if on_coast else limits.warning_level
    subject = f"{last.hazard} {last.place.type} {last.place.code}"
    if last.level < threshold:
        # Later telegrams may only repeat what it was lowered to.
        end = next((s for s in reversed(history) if s.level_of(s.previous) >= threshold), None)
        if end is None:
            return None
        (naming,) = hazards.ended([end.place], end._replace(name=last.name))
        return _ending(subject, end.previous, end.place.name, end.telegram, naming)
    if last.expired(now):
        return None
    lowered = last.level_of(last.previous) > last.level
    details = [
        *hazards.details(last, _CALENDAR),
        *(hazards.ended([last.place], last) if lowered else ()),
    ]
    naming = say("alert", ("hazard", last.name), named(last.place))
    *_, began = takewhile(lambda each: _news(each) == _news(last), reversed(history))
    priorities = _TSUNAMI_PRIORITIES if on_coast else _WARNING_PRIORITIES
    return Alert(
        subject=subject,
        identity=f"{subject} {_news(last)}",
        priority=priorities[min(max(last.level, 2), max(priorities))],
        kind=last.name,
        area=last.place.name,
        issued_at=last.telegram.issued_at,
        since=began.telegram.issued_at,
        news_until=last.telegram.sent_at + WARNING_IS_NEWS,
        standing=True,
        ends=False,
        details=_details(last.telegram, naming, details, hazards.advice([last], _CALENDAR)),
    )


def _news(standing: Standing) -> str:
    """A tsunami that is expected higher is news, even under the same warning."""
    return (
        f"{standing.name} {standing.tsunami.height}".strip() if standing.tsunami else standing.name
    )


def _of_earthquake(tremor: Tremor, limits: Thresholds) -> Alert | None:
    strongest = max(tremor.shaking, key=lambda row: row.grade, default=None)
    if strongest is None or strongest.grade < INTENSITIES.index(limits.intensity):
        return None
    telegram, name = tremor.telegram, hazards.intensity_name(INTENSITIES[strongest.grade])
    subject, place = f"地震 {' '.join(telegram.events)}", strongest.place
    if tremor.withdrawal:
        naming = say("withdrawn", named(place), ("hazard", telegram.title))
        return _ending(subject, name, place.name, tremor.withdrawal, naming)
    felt = list(hazards.shaking(tremor))
    if strongest.intensity == INTENSITIES[strongest.grade]:
        *places, intensity = felt.pop(0).fillings
        naming = say("alert_shaking", intensity, *places)
    else:
        naming = felt.pop()  # it is only presumed, which that sentence says
    return Alert(
        subject=subject,
        identity=f"{subject} {name}",
        priority=_EARTHQUAKE_PRIORITY + strongest.grade,
        kind=name,
        area=place.name,
        issued_at=telegram.issued_at,
        since=tremor.since,
        news_until=telegram.sent_at + EVENT_IS_NEWS,
        standing=False,
        ends=False,
        details=_details(telegram, naming, [*felt, *hazards.occurrence(telegram, _CALENDAR)]),
    )


def _ending(subject: str, kind: str, area: str, telegram: Telegram, naming: Statement) -> Alert:
    return Alert(
        subject=subject,
        identity=f"{subject} {'withdrawn' if telegram.withdraws else 'lifted'}",
        priority=_ENDING_PRIORITY,
        kind=kind,
        area=area,
        issued_at=telegram.issued_at,
        since=telegram.issued_at,
        news_until=telegram.sent_at + EVENT_IS_NEWS,
        standing=False,
        ends=True,
        details=_details(telegram, naming, []),
    )


def _details(
    telegram: Telegram,
    naming: Statement,
    details: list[Statement],
    advice: Sequence[Statement] = (),
) -> str:
    after = (*advice, *_CALENDAR.source(telegram))
    words = _Words(telegram.subject, naming, details, after, drill_notice([telegram]))
    return _WORDS.dump_json(words).decode()

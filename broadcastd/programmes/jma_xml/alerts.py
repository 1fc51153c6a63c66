"""Which of the things that stand deserve to break in, and what is said of each."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from broadcastd.programmes.jma_xml.areas import AreaType
from broadcastd.programmes.jma_xml.model import INTENSITIES, Subject, Telegram
from broadcastd.programmes.jma_xml.script import hazards
from broadcastd.programmes.jma_xml.script.compose import drill_notice
from broadcastd.programmes.jma_xml.script.draft import (
    Calendar,
    DraftItem,
    Statement,
    announcement,
    items_of,
    say,
)
from broadcastd.programmes.jma_xml.state import Situation, Standing, Tremor
from broadcastd.programmes.kind import Alert
from broadcastd.script.model import Script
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


def alerts(state: Situation, now: datetime, thresholds: Thresholds) -> tuple[Alert, ...]:
    found = [_of_warning(history, now, thresholds) for history in state.histories()]
    found += [_of_earthquake(tremor, thresholds) for tremor in state.tremors()]
    current = (
        alert
        for alert in found
        if alert and now < (alert.issued_at + REPEATS_FOR if alert.standing else alert.news_until)
    )
    return tuple(sorted(current, key=lambda alert: (-alert.priority, alert.subject)))


def script_of(alert: Alert, repertoire: Repertoire) -> Script:
    details = json.loads(alert.details)
    statements = [say(name, *map(tuple, fillings)) for name, fillings in details["statements"]]
    drafts = (DraftItem(details["section"], (each,), essential=True) for each in statements)
    return Script(
        items_of(drafts, repertoire), issued_at=alert.issued_at, practice=details["drill"]
    )


def test_announcement(repertoire: Repertoire) -> Script:
    drafts = (announcement(say(f"test_{part}")) for part in ("opening", "body", "closing"))
    return Script(items_of(drafts, repertoire), practice=True)


def _of_warning(history: Sequence[Standing], now: datetime, limits: Thresholds) -> Alert | None:
    last = history[-1]
    on_coast = last.place.type is AreaType.COAST
    threshold = (2 if limits.tsunami == "advisory" else 3) if on_coast else limits.warning_level
    subject = f"{last.hazard} {last.place.type} {last.place.code}"
    if last.level < threshold:
        # Later telegrams may only repeat what it was lowered to.
        end = next((s for s in reversed(history) if s.level_of(s.previous) >= threshold), None)
        if end is None or last.level > end.level:
            return None
        end = end._replace(name=last.name)
        naming = list(hazards.ended([end.place], end))
        news = "withdrawn" if end.telegram.withdraws else "lifted"
        return _alert(subject, news, end.previous, end.place.name, end.telegram, naming)
    if last.expired(now):
        return None
    naming = list(hazards.in_force([last.place], [last.name]))
    lowered = last.level_of(last.previous) > last.level
    said = [
        *naming,
        *(hazards.ended([last.place], last) if lowered else ()),
        *hazards.details(last, _CALENDAR),
        *hazards.advice([last], _CALENDAR),
    ]
    priorities = _TSUNAMI_PRIORITIES if on_coast else _WARNING_PRIORITIES
    return _alert(
        subject,
        " ".join((last.name, last.tsunami.height)) if last.tsunami else last.name,
        last.name,
        last.place.name,
        last.telegram,
        said,
        priority=priorities[min(max(last.level, 2), max(priorities))],
        standing=True,
    )


def _of_earthquake(tremor: Tremor, limits: Thresholds) -> Alert | None:
    strongest = max(tremor.shaking, key=lambda row: row.grade, default=None)
    if strongest is None or strongest.grade < INTENSITIES.index(limits.intensity):
        return None
    telegram, name = tremor.telegram, hazards.intensity_name(INTENSITIES[strongest.grade])
    subject, area = f"地震 {' '.join(telegram.events)}", strongest.place.name
    if tremor.withdrawal:
        said = [
            say(
                "withdrawn",
                *next(hazards.in_handfuls([strongest.place])),
                ("hazard", telegram.title),
            )
        ]
        return _alert(subject, "withdrawn", name, area, tremor.withdrawal, said)
    said = [*hazards.shaking(tremor), *hazards.occurrence(telegram, _CALENDAR)]
    priority = _EARTHQUAKE_PRIORITY + strongest.grade
    return _alert(subject, name, name, area, telegram, said, priority=priority)


def _alert(
    subject: str,
    news: str,
    kind: str,
    area: str,
    telegram: Telegram,
    said: Sequence[Statement],
    priority: int = _ENDING_PRIORITY,
    standing: bool = False,
) -> Alert:
    ends = priority == _ENDING_PRIORITY
    details = {
        "section": Subject(telegram.subject),
        "drill": telegram.drill,
        "statements": list(_framed(said, telegram, repeated=not ends)),
    }
    return Alert(
        subject=subject,
        identity=f"{subject} {news}".strip(),
        priority=priority,
        kind=kind,
        area=area,
        issued_at=telegram.issued_at,
        news_until=telegram.sent_at + (WARNING_IS_NEWS if standing else EVENT_IS_NEWS),
        standing=standing,
        ends=ends,
        details=json.dumps(details, ensure_ascii=False),
    )


def _framed(said: Sequence[Statement], telegram: Telegram, repeated: bool) -> Iterator[Statement]:
    """People look up at the first sentence, so it is said again at the end."""
    drill = drill_notice([telegram])
    yield from (*drill, *said, *_CALENDAR.source(telegram))
    if repeated:
        yield from (say("again"), said[0])
    yield from drill

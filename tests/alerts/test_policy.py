"""The policy alone: one case for each of its reasons to air, and to keep silent."""

from dataclasses import replace

import pytest

from broadcastd.alerts import policy
from broadcastd.alerts.ledger import Ledger
from broadcastd.alerts.model import Alert, Coverage, Nature
from broadcastd.alerts.policy import Due, Moment, Reason

NOW, MINUTE, HOUR, DAY = 1_900_000_000, 60, 3600, 86400


def warning(news="3", ago=0, subject="rain", **more):
    at = NOW - ago
    plain = Alert(subject, news, at, Nature.WARNING, 40, None, news, "town", at, at, ("feed",))
    return replace(plain, **more)


def event(ago=0, **more):
    return warning("5+", ago, "quake", nature=Nature.EVENT, **more)


def lifting(ago=0, **more):
    return warning("lifted", ago, nature=Nature.ENDING, **more)


def told(*alerts, ago=0):
    at = NOW - ago
    return Ledger().beginning(alerts, at).having_called(alerts, at).having_detailed(alerts, at)


def moment(**more):
    return replace(Moment(NOW, 600, 60, {}, called_here={"rain", "quake", "wind"}), **more)


def watched(since, is_current=True, **more):
    return {"coverage": {"feed": Coverage(is_current, watched_since=NOW - since, **more)}}


OLD, FLEE = warning(ago=8 * DAY), warning(ago=HOUR, calls_to_flee=True)
STANDING = warning(ago=HOUR)
CASES = {
    "a warning on its third day": (warning(ago=3 * DAY), Ledger(), {}, Reason.NEW),
    "one of last week": (OLD, Ledger(), watched(DAY), None),
    "one of last week, watched since": (OLD, Ledger(), watched(9 * DAY), Reason.NEW),
    "one whose watch ended a week ago": (
        OLD,
        Ledger(),
        watched(9 * DAY, False, known_until=NOW - 7.5 * DAY),
        None,
    ),
    "one whose lifting may be unread": (STANDING, Ledger(), watched(0, unread_before=NOW), None),
    "a fresh event": (event(29 * MINUTE), Ledger(), {}, Reason.NEW),
    "an old event": (event(31 * MINUTE), Ledger(), {}, None),
    "an event that was told": (event(), told(event()), {}, None),
    "an old change of an event": (
        event(HOUR),
        told(replace(event(2 * HOUR), news="5-"), ago=2 * HOUR),
        {},
        None,
    ),
    "an old event that was cut": (
        event(HOUR),
        Ledger().beginning([event(HOUR)], NOW - HOUR),
        {},
        None,
    ),
    "a lifting of what never aired": (lifting(), Ledger(), {}, None),
    "a lifting of what aired": (lifting(), told(STANDING), {}, Reason.ENDED),
    "a late lifting of what has just aired": (
        lifting(50 * MINUTE),
        told(STANDING),
        {},
        Reason.ENDED,
    ),
    "a late lifting of what aired long ago": (
        lifting(50 * MINUTE),
        told(STANDING, ago=HOUR),
        {},
        None,
    ),
    "a late withdrawal": (
        lifting(50 * MINUTE, is_correction=True),
        told(STANDING, ago=HOUR),
        {},
        Reason.ENDED,
    ),
    "a second lifting": (lifting(), told(lifting(HOUR)), {}, None),
    "a raise": (warning("4"), told(STANDING), {}, Reason.CHANGED),
    "an advisory older than the raise that aired": (STANDING, told(warning("4")), {}, None),
    "a warning older than the lifting that aired": (STANDING, told(lifting()), {}, None),
    "a warning that was lifted and issued again": (warning(), told(STANDING), {}, Reason.CHANGED),
    "a call that was cut": (STANDING, Ledger().beginning([STANDING], NOW), {}, Reason.UNFINISHED),
    "a repeat too soon": (STANDING, told(STANDING, ago=599), {}, None),
    "a repeat": (STANDING, told(STANDING, ago=600), {}, Reason.REPEAT),
    "a repeat after the clock went back": (STANDING, told(STANDING, ago=-HOUR), {}, Reason.REPEAT),
    "a dismissed warning": (
        STANDING,
        told(STANDING, ago=HOUR).dismissing([STANDING], NOW, "x"),
        {},
        None,
    ),
    "a call to flee too soon": (FLEE, told(FLEE, ago=40), {}, None),
    "a call to flee that would be late": (
        FLEE,
        told(FLEE, ago=40),
        {"wait_seconds": 20},
        Reason.REPEAT,
    ),
    "a call to flee after a restart": (FLEE, told(FLEE), {"called_here": ()}, Reason.REPEAT),
    "a verdict": (event(additions=frozenset("v")), told(event()), {}, Reason.ADDITION),
    "a verdict older than what aired": (
        event(60, additions=frozenset("v")),
        told(event()),
        {},
        None,
    ),
}


@pytest.mark.parametrize(("alert", "ledger", "known", "reason"), CASES.values(), ids=CASES)
def test_the_reason_to_air(alert, ledger, known, reason):
    assert policy.reason_to_air(alert, ledger.last_said(alert), moment(**known)) is reason


def test_a_repeat_that_is_nearly_due_joins_a_round_and_the_gravest_is_first():
    wind = warning(ago=HOUR, subject="wind", rank=30)
    ledger = told(wind, ago=500)
    assert policy.due([wind], ledger, moment()) == []
    assert [each.alert for each in policy.due([wind, warning()], ledger, moment())] == [
        warning(),
        wind,
    ]


def test_only_a_repeat_or_an_old_warning_says_as_of_when_it_speaks():
    behind = moment(**watched(DAY, False, known_until=NOW - 300))
    assert policy.as_of([Due(warning(), Reason.NEW)], behind) is None
    assert policy.as_of([Due(STANDING, Reason.NEW)], behind) == NOW - 300
    assert policy.as_of([Due(warning(ago=100), Reason.REPEAT)], behind) == NOW - 100
    assert policy.as_of([Due(STANDING, Reason.REPEAT)], moment(**watched(DAY))) is None


def test_a_call_stops_only_when_its_words_are_false():
    comforting = event(additions=frozenset("v"))
    assert not policy.must_stop(STANDING, warning()) and not policy.must_stop(event(), comforting)
    assert policy.must_stop(STANDING, lifting()) and policy.must_stop(STANDING, None)
    assert policy.must_stop(comforting, event())


def test_ordinary_repeats_give_way_to_a_call_that_has_waited_long():
    lifted, repeat, flee = (
        [Due(lifting(rank=10), Reason.ENDED)],
        *([Due(a, Reason.REPEAT)] for a in (STANDING, FLEE)),
    )
    assert policy.priority_of_call(repeat, 0) > policy.priority_of_call(lifted, 0)
    priorities = [policy.priority_of_call(each, 20) for each in (flee, lifted, repeat)]
    assert priorities == sorted(priorities, reverse=True)
    assert priorities[-1] > policy.priority_of_details([warning(rank=90)])


def test_details_that_waited_half_an_hour_are_not_told():
    for ago, is_owed in ((29 * MINUTE, True), (31 * MINUTE, False)):
        ledger = Ledger().beginning([event()], NOW - ago).having_called([event()], NOW)
        assert policy.owes_details(event(), ledger, moment(), False) == is_owed


def test_two_earthquakes_that_were_taken_for_one_are_not_told_again_apart():
    ledger, later = told(event(other_subjects=("later",))), replace(event(), subject="later")
    assert policy.due([later], ledger, moment()) == []

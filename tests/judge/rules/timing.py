"""Rules 1, 3, 4 and 10: all that is owed is said, in time and often enough, whatever has failed."""

from math import inf

from tests.judge import limits
from tests.judge.duties import last_told
from tests.judge.record import Trouble
from tests.judge.spans import touches
from tests.judge.standing import URGENT


def check(case, duties):
    for duty in duties:
        _news(case, duty)
    for spell in case.alerts:
        _repeats(case, spell)
        _unconfirmed(case, spell)
    for sample in case.record.samples:
        if not sample.is_healthy:
            case.find(10, sample.at, "The daemon took itself for stalled, and would have exited.")


def _seconds_of(calls, start, end):
    return sum(min(c.end, end) - max(c.at, start) for c in calls if c.end > start and c.at < end)


def _rule_under_faults(case, rule, start, end):
    """What is late while another part has failed counts against rule 10."""
    if touches(case.frozen + case.record.spans(Trouble.EXCEPTION), start, end):
        case.tried(10, start)
        return 10
    return rule


def _news(case, duty):
    for start, end in duty.waits(case):
        case.tried(duty.rule, start)
        if any(each.at < end and each.end > start for each in case.heard.passages):
            case.tried(4, start)
        is_told = duty.told_at < inf
        rule = _rule_under_faults(case, 4 if is_told else duty.rule, start, end)
        waited = end - start - _seconds_of(case.heard.new_calls, start, end)
        if waited > limits.LONGEST_WAIT + limits.JITTER:
            outcome = "before it was told" if is_told else "and was never told"
            case.find(rule, start, f"{duty.what} waited {end - start:.0f} s {outcome}.")
        elif touches(case.frozen, start, end):
            silent = end - start - _seconds_of(case.heard.passages, start, end)
            if silent > limits.OTHER_VOICE + limits.REACTION:
                case.find(10, start, f"{duty.what} waited {silent:.0f} s for a frozen worker.")


def _repeats(case, spell):
    station, is_urgent = case.station, spell.name in URGENT
    minutes = station.repeat_minutes
    if is_urgent:
        minutes = min(minutes, station.urgent_repeat_minutes)
    calls = [call.at for call in case.calls_of[spell] if call.is_whole or is_urgent]
    told, told_at = last_told(case, spell)
    if told and told.name == spell.name:
        calls.insert(0, told_at)
    elif is_urgent:
        calls.insert(0, spell.start)
    until = min(spell.end, spell.unconfirmed_at)
    for last, following in zip(calls, [*calls[1:], inf], strict=False):
        since, ends = max(last, spell.start), min(following, until)
        for start, end in case.able(spell.family, since, ends, case.dismissed[spell]):
            was_dismissed = any(start == until for _, until in case.dismissed[spell])
            due_at = max(
                (start if was_dismissed else last) + 60 * minutes, start + case.reaction(start)
            )
            rule = _rule_under_faults(
                case, 12 if was_dismissed else 3 if is_urgent else 1, start, end
            )
            if is_urgent:
                case.tried(3, start)
                # A call that is cut before it has named the coast still came in time.
                begun = [
                    c.at
                    for c in case.heard.calls
                    if c.is_urgent and not c.is_whole and c.at > start
                ]
                due_at = max([due_at, *(at + limits.LONGEST_CALL for at in begun if at <= due_at)])
            else:
                due_at += limits.LONGEST_WAIT + _seconds_of(case.heard.calls, due_at, end)
            if end > due_at + limits.JITTER:
                sentence = f"{spell.name} for {spell.place} went unsaid for {end - start:.0f} s."
                case.find(rule, due_at, sentence)


def _unconfirmed(case, spell):
    for sample in case.record.samples:
        since = sample.at - case.station.poll_seconds - limits.DOWNLOAD
        is_settled = case.able(spell.family, since, sample.at) == [(since, sample.at)]
        if spell.unconfirmed_at < since and sample.at < spell.end and is_settled:
            case.tried(1, spell.unconfirmed_at)
            if "unconfirmed" not in (alarm["code"] for alarm in sample.status["alarms"]):
                case.find(1, sample.at, f"{spell.name} is over seven days old, with no alarm.")
                return
    for call in case.calls_of[spell]:
        if call.at > spell.unconfirmed_at:
            case.find(1, call.at, f"{spell.name} broke in, though it is not known to be in force.")

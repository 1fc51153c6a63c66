"""Rule 11: the air goes to whoever can serve it, and the router follows the sound."""

from dataclasses import replace
from itertools import pairwise
from math import inf

from tests.judge import limits
from tests.judge.case import Case
from tests.judge.heard import Heard
from tests.judge.members import ReceptionAlone, absences, logs_by_lease, time_of
from tests.judge.record import Trouble
from tests.judge.rules import truth
from tests.judge.spans import touches, without
from tests.judge.telegrams import FEEDS


def check(case, record):
    _someone_has_the_air(case, record)
    for tenure in record.pair.tenures:
        _deafness(case, record, tenure)
    for tenure, following in pairwise(record.pair.tenures):
        _cause(case, record, tenure, following)
    _without_the_lease(case, record)
    _router_is_ours(case, record)
    _router_is_released(case, record)


def _someone_has_the_air(case, record):
    pauses = case.off[:-1]
    for member in record.pair.members:
        for start, end in without(record.start, record.end, absences(record, member)):
            for first, last in pauses:
                if (seconds := min(end, last - limits.SHARING) - max(start, first)) > 0:
                    case.tried(11, first)
                if seconds > limits.TAKEOVER:
                    sentence = f"Nobody had the air for {seconds:.1f} s, though {member} was well."
                    case.find(11, first, sentence)


def _deafness(case, record, tenure):
    own = case.reception.members[tenure.member]
    others = [m for name, m in case.reception.members.items() if name != tenure.member]
    away = absences(record, tenure.member)
    for at in (each.at for each in record.samples):
        since = at - limits.PASSING_ON
        if since < tenure.start or at > tenure.end or touches(away, since, at):
            continue
        deaf_to = [feed for feed in FEEDS.values() if own.is_surely_behind(feed, since, at)]
        if deaf_to and any(other.are_all_surely_current(since, at) for other in others):
            case.find(11, at, f"{tenure.member} kept the air, though only it missed {deaf_to[0]}.")


def _cause(case, record, tenure, following):
    own = case.reception.members[tenure.member]
    since = tenure.end - limits.PASSING_ON
    if following.member != tenure.member and own.are_all_surely_current(since, tenure.end):
        case.find(11, tenure.end, f"{tenure.member} lost the air, and nothing was wrong with it.")


def _partitions(record, member):
    """When `keep` lets it sound beside the other."""
    spans = record.spans(Trouble.CUT_OFF, None, member) if record.pair.keeps_air else ()
    return [(start, end + limits.JITTER) for start, end in spans]


def _without_the_lease(case, record):
    strays = logs_by_lease(record)[1]
    for member in record.pair.members:
        logs = {name: lines for name, lines in strays.items() if name.startswith(f"{member}/")}
        allowed = _partitions(record, member)
        for sentence in Heard(replace(record, logs=logs)).sentences:
            if not touches(allowed, sentence.at, sentence.at):
                case.find(11, sentence.at, f"{member} said {sentence.text} without the lease.")
        for start, end in allowed:
            alone = Case(replace(record, logs=logs), ReceptionAlone(record, member, start))
            for sentence in (s for s in alone.heard.sentences if start <= s.at <= end):
                case.tried(11, start)
                truth.check_sentence(alone, sentence)
            for finding in alone.verdict().findings:
                case.find(7, finding.at, f"{member}, cut off: {finding.sentence}")


def _router_is_ours(case, record):
    switches = record.pair.switches
    partitions = [span for m in record.pair.members for span in _partitions(record, m)]
    for sentence in case.heard.sentences:
        since = sentence.at + limits.SWITCHING
        last_at, is_ours = [(-inf, False), *(each for each in switches if each[0] <= since)][-1]
        ends_at = min([sentence.end, *(at for at, _ in case.off if at >= sentence.at)])
        away = [at for at, ours in switches if since < at < ends_at - limits.SWITCHING and not ours]
        if not is_ours and since < ends_at:
            away.append(last_at)
        case.tried(11, sentence.at // 60 * 60)
        # A member that is cut off cannot know that the other is sounding.
        if any(not touches(partitions, at, at) for at in away):
            case.find(11, sentence.at, f"The router was not ours during {sentence.text}")


def _router_is_released(case, record):
    sounds = [(s.at, s.end) for s in Heard(record).sentences]
    sounds += [(at, at + case.reaction(at)) for at in case.heard.chimes]
    lines = (line for lines in record.logs.values() for line in lines if line["event"] == "slot")
    slots = (line for line in lines if "break-in" not in line["id"])
    sounds += [(time_of(record, s, "starts_at"), time_of(record, s, "ends_at")) for s in slots]
    partitions = [span for m in record.pair.members for span in _partitions(record, m)]
    excused = [(a - limits.RELEASE, b + limits.RELEASE) for a, b in sounds + case.off + partitions]
    for (start, is_ours), (end, _) in pairwise([*record.pair.switches, (record.end, False)]):
        # A call can be overtaken between its on_start and its chime.
        if is_ours and end - start > limits.JITTER and (idle := without(start, end, excused)):
            case.find(11, idle[0][0], "The router stayed ours, and nothing sounded.")

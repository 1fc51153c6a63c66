"""Rules 1 and 7 for news that is told once, and rule 8 for tsunamis that have been observed."""

import re
from math import inf

from tests.judge import limits
from tests.judge.duties import Duty
from tests.judge.spans import touches
from tests.judge.standing import ENDING_RANK
from tests.judge.telegrams import OBSERVED, TOLD_ONCE


def duties_of(case):
    for name, (rank, _) in TOLD_ONCE.items():
        came, ended = _arrivals(case, name)
        if not came:
            continue
        at, first = came[0]
        end = min([first.sent_at + limits.NEWS, *(at for at, _ in ended)])
        told, endings = _calls(case, name)
        yield Duty(name, 1, first.family, rank, at, end, told)
        for at, telegram in ended[:1]:
            if any(call.is_whole for call in told):
                until = telegram.sent_at + limits.NEWS
                what, edges = f"The end of {name}", case.slot_edges()
                yield Duty(what, 7, first.family, ENDING_RANK, at, until, endings, edges)


def check(case, duties):
    for name in TOLD_ONCE:
        came, ended = _arrivals(case, name)
        told, _ = _calls(case, name)
        true_from = min((at for at, _ in came), default=inf) - limits.JITTER
        true_until = min((at for at, _ in ended), default=inf) + limits.REACTION
        for call in told:
            case.tried(7, call.at)
            if not true_from <= call.at <= true_until:
                case.find(7, call.at, f"{call.texts[0]} is not what the latest telegram says.")
        whole = [call for call in told if call.is_whole]
        for first in whole[:-1]:
            if not touches(case.off, first.at, first.end + limits.JITTER):
                case.find(7, first.at, f"{name} was told twice.")
    _observations(case)


def _arrivals(case, name):
    """Of the telegrams that tell the station of it, and of those that end it."""
    own = ((case.reception.received_at(t), t) for t in case.reception.wanted if t.event == name)
    own = sorted((each for each in own if each[0] < inf), key=lambda each: each[0])
    return [e for e in own if not e[1].is_ending], [e for e in own if e[1].is_ending]


def _calls(case, name):
    own = [call for call in case.heard.calls if name in call.texts[0]]
    endings = [call for call in own if re.search("取り消し|解除", call.texts[0])]
    return [call for call in own if call not in endings], endings


def _observations(case):
    received = [t for t in case.reception.wanted if t.family == OBSERVED]
    for sentence in case.heard.sentences:
        if found := re.search(r"([\d.]+)メートルの津波を観測", sentence.text):
            case.tried(8, sentence.at)
            known = (t for t in received if case.reception.received_at(t) <= sentence.at)
            if not any(f"{found[1]}m" in each.heights.values() for each in known):
                case.find(7, sentence.at, f"{sentence.text} is in no telegram.")
            if "さらに高く" not in sentence.text:
                case.find(8, sentence.at, f"{sentence.text} may sound like comfort.")

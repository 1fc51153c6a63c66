"""Says which of the rules for listeners a station broke. It knows nothing of the daemon's code.

`record` is what it is given, `limits` has every number, and `rules` has the rules.
"""

from tests.judge.case import Case
from tests.judge.duties import duties_of
from tests.judge.members import PairReception, as_one_station
from tests.judge.rules import (
    advice,
    comfort,
    events,
    finishing,
    notices,
    operators,
    order,
    serving,
    timing,
    truth,
    unknown,
)

RULES = range(1, 13)


def judge(record):
    case = Case(as_one_station(record), PairReception(record)) if record.pair else Case(record)
    duties = [*duties_of(case), *events.duties_of(case), *notices.duties_of(case)]
    for rules in (timing, advice, order, finishing, truth, events, comfort, unknown, operators):
        rules.check(case, duties)
    notices.check(case, duties)
    if record.pair:
        serving.check(case, record)
    return case.verdict()

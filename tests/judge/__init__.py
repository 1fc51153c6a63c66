"""Says which of the rules for listeners a station broke. It knows nothing of the daemon's code.

`record` is what it is given, `limits` has every number, and `rules` has the rules.
Rule 11 is about a pair of stations, and is not judged.
"""

from tests.judge.case import Case
from tests.judge.duties import duties_of
from tests.judge.rules import advice, comfort, finishing, operators, order, timing, truth, unknown

RULES = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12)


def judge(record):
    case = Case(record)
    duties = duties_of(case)
    for rules in (timing, advice, order, finishing, truth, comfort, unknown, operators):
        rules.check(case, duties)
    return case.verdict()

"""Divides a sentence that is too long for one take. The paper records every sentence whole."""

from collections.abc import Container, Sequence

from broadcastd.japanese.words import Break, Phrase
from broadcastd.templates.duration import seconds_of

LONGEST_SECONDS = 17.0  # so that a slow reader stays within 20

_TAKE_SECONDS = 2.0  # what one more take costs the announcer
_CUT_SECONDS = {Break.MARK: 20.0, Break.COMMA: 0.0, Break.STOP: 0.0}  # at a mark only if need be


def parts(sentence: Sequence[Phrase], needed: Container[int]) -> list[range]:
    """The quickest parts that hold the needed phrases. A sentence that fits is left whole."""
    if seconds_of(sentence) <= LONGEST_SECONDS:
        whole = range(len(sentence))
        return [whole] if any(at in needed for at in whole) else []
    best: list[tuple[float, list[range]]] = [(0.0, [])]
    for stop in range(1, len(sentence) + 1):
        ways = []
        for start in reversed(range(stop)):
            seconds = seconds_of(sentence[start:stop])
            if seconds > LONGEST_SECONDS and ways:
                break
            cost, before = best[start]
            cost += _CUT_SECONDS[sentence[stop - 1].end]
            if any(at in needed for at in range(start, stop)):
                ways.append((cost + seconds + _TAKE_SECONDS, [*before, range(start, stop)]))
            else:
                ways.append((cost, before))
        best.append(min(ways, key=lambda way: way[0]))
    return best[-1][1]

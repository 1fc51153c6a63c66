"""Divides a sentence into takes. The paper records every sentence whole, however long."""

from collections.abc import Container, Sequence
from itertools import accumulate

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg
from broadcastd.templates.duration import seconds_of

LONGEST_SECONDS = 17.0  # so that a slow reader stays within 20

# The cost of a cut. It is highest at a mark, where a reader finds it hard to stop or start.
CUT_SECONDS = {Break.MARK: 2.0, Break.COMMA: 0.5, Break.STOP: 0.0}


def parts(sentence: Sequence[Phrase], needed: Container[int]) -> list[range]:
    """The parts, none too long for a take, that hold the needed phrases in the least time."""
    elapsed = [0, *accumulate(seconds_of([phrase]) for phrase in sentence)]
    best: list[tuple[float, list[range]]] = [(0.0, [])]
    for stop in range(1, len(sentence) + 1):
        ways = []
        for start in reversed(range(stop)):
            part, (cost, before) = range(start, stop), best[start]
            cost += CUT_SECONDS[sentence[stop - 1].end]
            if not any(at in needed for at in part):
                ways.append((cost, before))
            elif (seconds := elapsed[stop] - elapsed[start]) <= LONGEST_SECONDS:
                ways.append((cost + seconds, [*before, part]))
        if not ways:
            raise BroadcastError(
                msg(
                    "「{text}…」 is too long for one take. Put a mark in its template.",
                    text=sentence[stop - 1].text[:20],
                )
            )
        best.append(min(ways, key=lambda way: way[0]))
    return best[-1][1]

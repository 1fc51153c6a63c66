"""Divides a sentence into the fewest usable phoneme sequences (Segi et al. 2004, 2.2.1)."""

from collections.abc import Iterable
from typing import NamedTuple


class Division(NamedTuple):
    spans: tuple[range, ...] = ()
    backed_off: int = 0  # phonemes that no usable sequence holds
    evenness: int = 1  # the paper's E: the product of the lengths

    def then(self, span: range, usable: bool) -> "Division":
        return Division(
            (*self.spans, span), self.backed_off + (not usable), self.evenness * len(span)
        )

    def rank(self) -> tuple[int, int, int]:
        return self.backed_off, len(self.spans), -self.evenness


def divide(phonemes: int, usable: Iterable[range]) -> Division:
    """The fewest spans, and of those the most even. A phoneme may always stand alone."""
    ending_at: list[list[range]] = [[] for _ in range(phonemes + 1)]
    for span in usable:
        ending_at[span.stop].append(span)
    best = [Division()]
    for stop in range(1, phonemes + 1):
        ways = [best[span.start].then(span, usable=True) for span in ending_at[stop]]
        ways.append(best[-1].then(range(stop - 1, stop), usable=False))
        best.append(min(ways, key=Division.rank))
    return best[-1]

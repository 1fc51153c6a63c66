"""Few phrases that hold every unit of consecutive variables (Segi et al. 2013, IV-C)."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from broadcastd.japanese.accent import accent_phrases, nucleus
from broadcastd.japanese.lexicon import Words
from broadcastd.japanese.words import Break, Phrase
from broadcastd.templates.graph import Form
from broadcastd.templates.units import Unit, units
from broadcastd.templates.variables import Variable

_Item = TypeVar("_Item", bound=Hashable)


def sequential_greedy(offers: Sequence[frozenset[_Item]]) -> list[int]:
    """Which offers to take so as to have all that they hold.

    A pass takes each offer that adds more than the one taken before it. Passes repeat until
    nothing is added.
    """
    missing = set[_Item]().union(*offers)
    # An offer's gain only falls, so each waits under the gain that it had when last looked at.
    waiting: dict[int, list[int]] = defaultdict(list)
    for index, offer in enumerate(offers):
        waiting[len(offer)].append(index)
    taken = []
    while missing:
        most, index = 0, -1
        while candidates := list(_next_of_each(waiting, after=index, above=most)):
            index, ceiling, position = min(candidates)
            del waiting[ceiling][position]
            gain = len(offers[index] & missing)
            if gain > most:
                most = gain
                taken.append(index)
                missing -= offers[index]
            elif gain:
                insort(waiting[gain], index)
    return taken


def _next_of_each(
    waiting: dict[int, list[int]], after: int, above: int
) -> Iterator[tuple[int, int, int]]:
    """For each gain over `above`: the next offer that waits under it, that gain and its place."""
    for ceiling, indices in waiting.items():
        if ceiling > above and (position := bisect(indices, after)) < len(indices):
            yield indices[position], ceiling, position


class Choice(NamedTuple):
    """One way to fill a form."""

    phrase: Phrase
    units: frozenset[int]  # as an Inventory numbers them


class _Opening(NamedTuple):
    """The first words of a phrase."""

    words: Words
    units: tuple[Unit, ...]  # as if it ended here
    tail: Hashable  # all that decides how it and the next word sound together


class Inventory:
    """For each form, a few fillings that together hold all its units."""

    def __init__(self, forms: Iterable[Form]) -> None:
        self.numbers: dict[Unit, int] = {}
        self._openings: dict[tuple[Variable, ...], list[_Opening]] = {(): [_Opening((), (), None)]}
        self.choices = {form: self._choices(form) for form in dict.fromkeys(forms)}

    def offer(self, form: Form, phrase: Phrase) -> None:
        """One more filling to choose from. It adds no unit, but may have them in a better set."""
        said = frozenset(self.numbers[unit] for unit in units(phrase))
        self.choices[form].append(Choice(phrase, said))

    def _choices(self, form: Form) -> list[Choice]:
        choices = []
        node = form.node
        for opening in self._covering(tuple(slot.variable for slot in form.slots)):
            phrase = Phrase(opening.words, form.end, node)
            said = units(phrase) if form.end is Break.STOP else opening.units
            numbers = (
                self.numbers.setdefault(Unit(node, *unit[1:]), len(self.numbers)) for unit in said
            )
            choices.append(Choice(phrase, frozenset(numbers)))
        return choices

    def _covering(self, variables: tuple[Variable, ...]) -> list[_Opening]:
        """As in the paper, variables once covered count as one, to which the next is added."""
        if variables not in self._openings:
            *before, last = variables
            endings = [element.words or () for element in last.elements]
            openings = self._covering(tuple(before))
            if any(endings):
                openings = [_opening(words) for words in _pairings(openings, endings)]
            if len(endings) > 1:
                offers = [frozenset((*opening.units, opening.tail)) for opening in openings]
                openings = [openings[index] for index in sorted(sequential_greedy(offers))]
            self._openings[variables] = openings
        return self._openings[variables]


def _pairings(openings: Sequence[_Opening], endings: Sequence[Words]) -> Iterable[Words]:
    """Uses every opening once, and puts every ending after each kind of last sound."""
    by_tail = defaultdict(list)
    for opening in openings:
        by_tail[opening.tail].append(opening.words)
    for alike in by_tail.values():
        for turn in range(max(len(alike), len(endings))):
            yield alike[turn % len(alike)] + endings[turn % len(endings)]


def _opening(words: Words) -> _Opening:
    said = units(Phrase(words))
    has_fallen = bool(nucleus(accent_phrases(words)[-1]))
    return _Opening(words, said, (said[-1], words[-1].accent, words[-1].text.isdigit(), has_fallen))

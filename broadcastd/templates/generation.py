"""The sentences to record, so that a voice has every unit (Segi et al. 2013, IV-D and IV-E)."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from statistics import fmean

from broadcastd.japanese.words import Phrase
from broadcastd.templates.cover import Choice, Inventory, sequential_greedy
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.flow import Demands, fewest_paths
from broadcastd.templates.graph import END, START, Form, Template
from broadcastd.templates.units import Unit

Sentence = tuple[Phrase, ...]


def covering_sentences(
    templates: Sequence[Template], inventory: Inventory, have: Iterable[Unit] = ()
) -> list[Sentence]:
    """The demands are a floor, since one phrase may not serve two of them at once. Whatever a
    round leaves unsaid is the demand of the next."""
    choices = {form: inventory.choices[form] for each in templates for form in each.forms}
    seconds = {form: fmean(seconds_of([c.phrase]) for c in choices[form][:20]) for form in choices}
    unsaid = _Unsaid(choices, {inventory.numbers.get(unit, -1) for unit in have})
    sentences: list[Sentence] = []
    while demands := unsaid.demands():
        sentences += unsaid.said_along(fewest_paths(templates, demands, seconds))
    return sentences


def random_sentences(templates: Sequence[Template], random: Random) -> Iterator[Sentence]:
    """The paper's baseline (V): a template, a path through it and its elements, all by chance."""
    while templates:
        template, junction, phrases = random.choice(templates), START, []
        while junction != END:
            _, junction, form = random.choice(template.leaving[junction])
            phrases.append(form.filled(random.choice(s.variable.elements) for s in form.slots))
        yield tuple(phrases)


class _Unsaid:
    """The units that no sentence has yet, and the forms that could say each."""

    def __init__(self, choices: dict[Form, list[Choice]], have: set[int]) -> None:
        self._choices = choices
        carriers = defaultdict(set)
        for form, its_choices in choices.items():
            for unit in set[int]().union(*(choice.units for choice in its_choices)) - have:
                carriers[unit].add(form)
        self._carriers = {unit: frozenset(forms) for unit, forms in carriers.items()}
        self._missing = set(carriers)

    def demands(self) -> Demands:
        """For each set of forms, how many phrases the units that only they can say need."""
        by_carriers = defaultdict(set)
        for unit in self._missing:
            by_carriers[self._carriers[unit]].add(unit)
        demands = {}
        for forms in by_carriers:
            theirs = set[int]().union(*(own for some, own in by_carriers.items() if some <= forms))
            offers = {choice.units & theirs for form in forms for choice in self._choices[form]}
            ordered = sorted(offers, key=lambda offer: (-len(offer), sorted(offer)))
            demands[forms] = len(sequential_greedy(ordered))
        return demands

    def said_along(self, paths: Sequence[Sequence[Form]]) -> list[Sentence]:
        phrases: dict[Form, list[Phrase]] = defaultdict(list)
        turns: dict[Form, int] = defaultdict(int)
        for path in paths:
            for form in path:
                turns[form] += 1
        for form in sorted(turns, key=turns.__getitem__):
            phrases[form] = self._best(form, turns[form])[::-1]
        return [tuple(phrases[form].pop() for form in path) for path in paths]

    def _best(self, form: Form, count: int) -> list[Phrase]:
        """Units that few other forms could say come first."""
        choices = self._choices[form]
        chosen: list[Phrase] = []
        # Worth only falls, so a choice is weighed again only when it comes to the top.
        queue = sorted((-self._worth(choice), index) for index, choice in enumerate(choices))
        while queue and len(chosen) < count:
            promised, index = heapq.heappop(queue)
            if not (worth := self._worth(choices[index])):
                continue
            if worth < -promised:
                heapq.heappush(queue, (-worth, index))
                continue
            self._missing -= choices[index].units
            chosen.append(choices[index].phrase)
        spare = range(count - len(chosen))
        return chosen + [choices[turn * len(choices) // len(spare)].phrase for turn in spare]

    def _worth(self, choice: Choice) -> float:
        return sum(len(self._carriers[unit]) ** -2 for unit in sorted(choice.units & self._missing))

"""The sentences to record, so that a voice has every unit (Segi et al. 2013, IV-D and IV-E)."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random
from statistics import fmean

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from broadcastd.japanese.words import Phrase
from broadcastd.templates.cover import Choice, Inventory, sequential_greedy
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.graph import END, START, Arc, Form, Template
from broadcastd.templates.units import Unit

Sentence = tuple[Phrase, ...]

# The cost of one more sentence. It is so high that time only breaks ties.
SENTENCE_SECONDS = 1000.0
GAP = 1e-3  # from the optimum: less than one sentence in a script of a thousand

Demands = Mapping[frozenset[Form], int]  # how often these forms must be said, between them


def covering_sentences(
    templates: Sequence[Template], inventory: Inventory, have: Iterable[Unit] = ()
) -> list[Sentence]:
    """Solves in rounds until every unit is said: one round's counts can fall a little short."""
    choices = {form: inventory.choices[form] for each in templates for form in each.forms}
    seconds = {form: fmean(seconds_of([c.phrase]) for c in choices[form][:20]) for form in choices}
    missing = _MissingUnits(choices, {inventory.numbers.get(unit, -1) for unit in have})
    sentences: list[Sentence] = []
    while demands := missing.demands():
        sentences += missing.said_along(fewest_paths(templates, demands, seconds))
    return sentences


def random_sentences(templates: Sequence[Template], random: Random) -> Iterator[Sentence]:
    """The paper's baseline (V): a template, a path through it and its elements, all by chance."""
    while templates:
        template, junction, phrases = random.choice(templates), START, []
        while junction != END:
            _, junction, form = random.choice(template.leaving[junction])
            phrases.append(form.filled(random.choice(s.variable.elements) for s in form.slots))
        yield tuple(phrases)


class _MissingUnits:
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
        """For each set of forms, how many phrases it takes to say the units that only they have."""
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
        # A choice's worth never rises, so it is computed again only when it reaches the top.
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


def fewest_paths(
    templates: Sequence[Template], demands: Demands, seconds: Mapping[Form, float]
) -> list[list[Form]]:
    """The fewest paths from start to end that meet the demands; of those, the quickest to say."""
    arcs = [(index, arc) for index, template in enumerate(templates) for arc in template.arcs]
    cost = [seconds[arc.form] + SENTENCE_SECONDS * (arc.source == START) for _, arc in arcs]
    constraints = [_conservation(arcs), _sufficiency(arcs, demands)]
    # Forms share demands, so the optimum may have fractions. Only those are left to round.
    floors = np.floor(milp(cost, constraints=constraints).x + 1e-6)
    solution = milp(
        cost,
        constraints=constraints,
        bounds=Bounds(floors),
        integrality=np.ones(len(arcs)),
        options={"mip_rel_gap": GAP},
    )
    counts: list[dict[Arc, int]] = [{} for _ in templates]
    for (index, arc), count in zip(arcs, np.rint(solution.x), strict=True):
        if count:
            counts[index][arc] = int(count)
    return [path for flow in counts for path in _paths(flow)]


def _conservation(arcs: Sequence[tuple[int, Arc]]) -> LinearConstraint:
    """As many sentences leave a junction as reach it (equation 3)."""
    rows: dict[tuple[int, int], int] = {}
    matrix = lil_array((len(arcs), len(arcs)))
    for column, (index, arc) in enumerate(arcs):
        for junction, sign in ((arc.source, -1), (arc.target, 1)):
            if junction not in (START, END):
                matrix[rows.setdefault((index, junction), len(rows)), column] = sign
    return LinearConstraint(matrix.tocsr()[: len(rows)], 0, 0)


def _sufficiency(arcs: Sequence[tuple[int, Arc]], demands: Demands) -> LinearConstraint:
    """A phrase is said at least as often as its variables need (equation 2)."""
    columns = defaultdict(list)
    for column, (_, arc) in enumerate(arcs):
        columns[arc.form].append(column)
    # Sorted, because the order of the rows decides the solver's ties, and runs must agree.
    rows = sorted(
        (sorted(column for form in forms for column in columns[form]), count)
        for forms, count in demands.items()
    )
    matrix = lil_array((len(rows), len(arcs)))
    for row, (carriers, _) in enumerate(rows):
        matrix[row, carriers] = 1
    return LinearConstraint(matrix.tocsr(), [count for _, count in rows])


def _paths(flow: dict[Arc, int]) -> Iterator[list[Form]]:
    """Each sentence takes the first arc that has not yet been used its number of times (IV-E)."""
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc, count in reversed(flow.items()):
        leaving[arc.source] += [arc] * count
    while leaving[START]:
        path, junction = [], START
        while junction != END:
            _, junction, form = leaving[junction].pop()
            path.append(form)
        yield path

"""The sentences to record, so that a voice has every unit (Segi et al. 2013, IV-D and IV-E).

Unlike the paper, the linear programme minimises reading time, a line may begin or end at a break,
and each phrase gets the filling that adds most. It is solved twice: for the usual units, each in a
sentence as it is really said, and then for the rest. A repeated part is recorded at most three
times in a sentence. The script is the same on every run.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from random import Random
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from broadcastd.japanese.words import Break, Phrase
from broadcastd.templates.cover import Choice, Inventory, sequential_greedy
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.graph import END, START, Form, Template
from broadcastd.templates.parts import CUT_SECONDS
from broadcastd.templates.units import Unit

Sentence = tuple[Phrase, ...]
Demands = Mapping[frozenset[Form], int]  # how often these forms must be said, between them
_Counts = NDArray[np.float64]

# The cost of beginning one more path. The paper's is so high that time only breaks ties.
SENTENCE_SECONDS = 1000.0
LINE_SECONDS = 1.0
GAP = 1e-3  # from the optimum: less than one sentence in a script of a thousand
LIST_LENGTH = (
    4  # of rare values read in a row, as in 55キロで|56キロで|57キロで|58キロで|進んでいます
)
_LATER_WORTH = 0.05  # of a unit that is not wanted yet


class Clauses(NamedTuple):
    """Consecutive phrases of a sentence."""

    phrases: Sentence
    continues: bool  # they begin in the middle of it


class _Step(NamedTuple):
    """An arc of one of the templates, as the linear programme sees it."""

    graph: int
    source: int
    target: int
    form: Form | None  # None leads from the start to the middle of a sentence
    cost: float
    times: int = 1  # how many fillings of the form are read in a row


def covering_clauses(
    templates: Sequence[Template],
    inventory: Inventory,
    have: Iterable[Unit] = (),
    usual: Collection[Unit] = (),
    *,
    whole: bool = False,
) -> list[Clauses]:
    """Phrases with every unit in the least time: first the `usual` units, then the rest.

    The rest are read in short lists, which saves the wording around them.
    With `whole` they are the fewest whole sentences, as in the paper.
    """
    choices = {form: inventory.choices[form] for each in templates for form in each.forms}
    seconds = {form: fmean(seconds_of([c.phrase]) for c in choices[form][:20]) for form in choices}
    steps = list(_steps(templates, seconds, whole))
    missing = _MissingUnits(choices, {inventory.numbers.get(unit, -1) for unit in have})
    drawn: list[Clauses] = []
    for stage in (usual, inventory.numbers):
        if usual and stage is not usual:
            steps += _list_steps(steps, choices, seconds)
        missing.wanted = {inventory.numbers.get(unit, -1) for unit in stage}
        # One round's counts can fall a little short, so it is solved again for what is left.
        while demands := missing.demands():
            drawn += missing.said_along(_cheapest_paths(steps, demands))
    return drawn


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
        self.wanted: set[int] = set()  # in this stage

    def demands(self) -> Demands:
        """For each set of forms, how many phrases it takes to say the units that only they have."""
        by_carriers = defaultdict(set)
        for unit in self._missing & self.wanted:
            by_carriers[self._carriers[unit]].add(unit)
        demands = {}
        for forms in by_carriers:
            theirs = set[int]().union(*(own for some, own in by_carriers.items() if some <= forms))
            offers = {choice.units & theirs for form in forms for choice in self._choices[form]}
            ordered = sorted(offers, key=lambda offer: (-len(offer), sorted(offer)))
            demands[forms] = len(sequential_greedy(ordered))
        return demands

    def said_along(self, paths: Sequence[Sequence[Form | None]]) -> list[Clauses]:
        turns = Counter(form for path in paths for form in path if form)
        phrases = {
            form: self._best(form, turns[form])[::-1]
            for form in sorted(turns, key=turns.__getitem__)
        }
        return [
            Clauses(tuple(phrases[form].pop() for form in path if form), path[0] is None)
            for path in paths
        ]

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
        return sum(
            len(self._carriers[unit]) ** -2 * (1 if unit in self.wanted else _LATER_WORTH)
            for unit in sorted(choice.units & self._missing)
        )


def _steps(
    templates: Sequence[Template], seconds: Mapping[Form, float], whole: bool
) -> Iterator[_Step]:
    """Every arc; and unless `whole`, the ways to begin or stop at a break, with their cost."""
    for graph, template in enumerate(templates):
        opening = SENTENCE_SECONDS if whole else LINE_SECONDS
        cuts: dict[int, float] = {}
        for source, target, form in template.arcs:
            cost, cut = seconds[form] + opening * (source == START), CUT_SECONDS[form.end]
            yield _Step(graph, source, target, form, cost)
            if not whole and target != END:
                yield _Step(graph, source, END, form, cost + cut)
                cuts[target] = min(cuts.get(target, cut), cut)
        yield from (_Step(graph, START, at, None, opening + cut) for at, cut in cuts.items())


def _list_steps(
    steps: Sequence[_Step], choices: Mapping[Form, list[Choice]], seconds: Mapping[Form, float]
) -> list[_Step]:
    return [
        step._replace(cost=step.cost + (LIST_LENGTH - 1) * seconds[step.form], times=LIST_LENGTH)
        for step in steps
        if step.form and step.form.end is Break.MARK and len(choices[step.form]) > LIST_LENGTH
    ]


def _cheapest_paths(steps: Sequence[_Step], demands: Demands) -> list[list[Form | None]]:
    # Forms share demands, so the optimum may have fractions. Only those are left to round.
    relaxed = _solve(steps, demands, floors=None)
    used = np.flatnonzero(relaxed > 1e-6)
    steps = [steps[at] for at in used.tolist()]
    counts = _solve(steps, demands, floors=np.floor(relaxed[used] + 1e-6))
    return list(_paths(steps, np.rint(counts).astype(int).tolist()))


def _solve(steps: Sequence[_Step], demands: Demands, floors: _Counts | None) -> _Counts:
    """How often to take each step. With `floors`, in whole numbers no lower than those."""
    solution = milp(
        [step.cost for step in steps],
        constraints=[_conservation(steps), _sufficiency(steps, demands)],
        bounds=Bounds(0 if floors is None else floors),
        integrality=np.full(len(steps), floors is not None),
        options={"mip_rel_gap": GAP},
    )
    return np.asarray(solution.x)


def _conservation(steps: Sequence[_Step]) -> LinearConstraint:
    """As many sentences leave a junction as reach it (equation 3)."""
    rows: dict[tuple[int, int], int] = {}
    cells = [
        (rows.setdefault((step.graph, junction), len(rows)), column, sign)
        for column, step in enumerate(steps)
        for junction, sign in ((step.source, -1), (step.target, 1))
        if junction not in (START, END)
    ]
    return LinearConstraint(_matrix(cells, len(rows), len(steps)), 0, 0)


def _sufficiency(steps: Sequence[_Step], demands: Demands) -> LinearConstraint:
    """A phrase is said at least as often as its variables need (equation 2)."""
    columns = defaultdict(list)
    for column, step in enumerate(steps):
        columns[step.form].append(column)
    # Sorted, because the order of the rows decides the solver's ties, and runs must agree.
    rows = sorted(
        (sorted(column for form in forms for column in columns[form]), count)
        for forms, count in demands.items()
    )
    cells = [(row, at, steps[at].times) for row, (its, _) in enumerate(rows) for at in its]
    return LinearConstraint(_matrix(cells, len(rows), len(steps)), [count for _, count in rows])


def _matrix(cells: Sequence[tuple[int, int, int]], height: int, width: int) -> csr_array:
    rows, columns, values = np.array(cells, np.int32).reshape(-1, 3).T
    return csr_array((values, (rows, columns)), shape=(height, width))


def _paths(steps: Sequence[_Step], counts: Sequence[int]) -> Iterator[list[Form | None]]:
    """Each sentence takes the first arc that has not yet been used its number of times (IV-E)."""
    leaving: dict[tuple[int, int], list[_Step]] = defaultdict(list)
    for step, count in zip(steps[::-1], counts[::-1], strict=True):
        leaving[step.graph, step.source] += [step] * count
    for graph in sorted({step.graph for step in steps}):
        while leaving[graph, START]:
            path, junction = [], START
            while junction != END:
                step = leaving[graph, junction].pop()
                path += [step.form] * step.times
                junction = step.target
            yield path

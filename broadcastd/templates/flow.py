"""How many sentences must take each path (Segi et al. 2013, IV-D)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from broadcastd.templates.graph import END, START, Arc, Form, Template

# A sentence outweighs any time that it could save, so time only decides between equals.
SENTENCE_SECONDS = 1000.0
GAP = 1e-3  # from the optimum: less than one sentence in a script of a thousand

Demands = Mapping[frozenset[Form], int]  # how often these forms must be said, between them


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
    # A set's order changes from run to run, and the solver's choice among equals with it.
    rows = sorted(
        (sorted(column for form in forms for column in columns[form]), count)
        for forms, count in demands.items()
    )
    matrix = lil_array((len(rows), len(arcs)))
    for row, (carriers, _) in enumerate(rows):
        matrix[row, carriers] = 1
    return LinearConstraint(matrix.tocsr(), [count for _, count in rows])


def _paths(flow: dict[Arc, int]) -> Iterator[list[Form]]:
    """Each sentence takes the first arc that has not had its share (IV-E)."""
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc, count in reversed(flow.items()):
        leaving[arc.source] += [arc] * count
    while leaving[START]:
        path, junction = [], START
        while junction != END:
            _, junction, form = leaving[junction].pop()
            path.append(form)
        yield path

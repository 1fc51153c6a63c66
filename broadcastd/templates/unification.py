"""Merges templates that are alike, by dynamic programming (Segi et al. 2013, IV-B)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from broadcastd.templates.graph import END, START, Arc, Template

THRESHOLD = 0.3

_Column = list[Arc]  # the phrases that can stand at one depth of a template
_Pair = tuple[_Column, _Column]  # one of the two is empty at a deletion or an insertion


class Edits(NamedTuple):
    hits: int
    substitutions: int
    deletions: int
    insertions: int


def similarity(edits: Edits) -> float:
    """How alike two templates are, at most 1 (Segi et al. 2013, equation 1)."""
    return (edits.hits - edits.insertions) / (edits.hits + edits.substitutions + edits.deletions)


def unified(templates: Iterable[Template], threshold: float = THRESHOLD) -> list[Template]:
    """Each in turn joins the unified template that it is most like, or begins a new one."""
    merged: list[tuple[Template, list[_Column]]] = []
    for template in map(Template.minimal, templates):
        columns = _columns(template)
        alignments = [_aligned(others, columns) for _, others in merged]
        scores = [similarity(_edits(pairs)) for pairs in alignments]
        if scores and max(scores) > threshold:
            nearest = scores.index(max(scores))
            both = _merged(merged[nearest][0], template, alignments[nearest])
            merged[nearest] = both, _columns(both)
        else:
            merged.append((template, columns))
    return [template for template, _ in merged]


def _columns(template: Template) -> list[_Column]:
    depths = {START: 0}
    columns: dict[int, _Column] = defaultdict(list)
    for junction in template.junctions():
        for arc in template.leaving.get(junction, ()):
            columns[depths[junction]].append(arc)
            depths[arc.target] = max(depths.get(arc.target, 0), depths[junction] + 1)
    return [columns[depth] for depth in sorted(columns)]


def _aligned(old: Sequence[_Column], new: Sequence[_Column]) -> list[_Pair]:
    """With the fewest errors, and then the most hits."""
    old_nodes, new_nodes = [list(map(_nodes, columns)) for columns in (old, new)]
    best = {(0, 0): (0, 0, 0, 0)}  # errors, hits negated, and the cell before
    for i in range(len(old) + 1):
        for j in range(len(new) + 1):
            hit = bool(i and j and old_nodes[i - 1] & new_nodes[j - 1])
            steps = ((i - 1, j - 1, hit), (i - 1, j, False), (i, j - 1, False))
            if ways := [
                (best[a, b][0] + (not is_hit), best[a, b][1] - is_hit, a, b)
                for a, b, is_hit in steps
                if (a, b) in best
            ]:
                best[i, j] = min(ways)
    pairs: list[_Pair] = []
    i, j = len(old), len(new)
    while i or j:
        a, b = best[i, j][2:]
        pairs.append((old[a] if a < i else [], new[b] if b < j else []))
        i, j = a, b
    return pairs[::-1]


def _nodes(column: _Column) -> set[str]:
    return {arc.form.node for arc in column}


def _edits(pairs: Sequence[_Pair]) -> Edits:
    hits = sum(bool(_nodes(old) & _nodes(new)) for old, new in pairs)
    deletions = sum(not new for _, new in pairs)
    insertions = sum(not old for old, _ in pairs)
    return Edits(hits, len(pairs) - hits - deletions - insertions, deletions, insertions)


def _merged(old: Template, new: Template, pairs: Sequence[_Pair]) -> Template:
    """A sentence may cross from one to the other at a phrase that both have in the same place."""
    offset = max(old.junctions())

    def moved(arc: Arc) -> Arc:
        source, target = (at if at in (START, END) else at + offset for at in arc[:2])
        return Arc(source, target, arc.form)

    crossings: list[Arc] = []
    for old_column, new_column in pairs:
        # Only the first arc of each form is crossed, or every merger would square their number.
        firsts = {arc.form: arc for arc in reversed(old_column)}
        for theirs in map(moved, new_column):
            if ours := firsts.get(theirs.form):
                crossings += (
                    ours._replace(target=theirs.target),
                    theirs._replace(target=ours.target),
                )
    arcs = (*old.arcs, *map(moved, new.arcs), *crossings)
    return Template(f"{old.name}+{new.name}", arcs).minimal()

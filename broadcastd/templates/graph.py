"""A template as a graph: phrases lead from one junction to the next, from START to END."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

from broadcastd.japanese.words import Break, Phrase
from broadcastd.templates.variables import Element, Fixed, Variable

START, END = 0, 1


class Placeholder(NamedTuple):
    variable: Variable
    label: str | None  # its name among the values of a match; None if it is not one


@dataclass(frozen=True)
class Form:
    """One phrase of a template, with its variables not yet filled."""

    slots: tuple[Placeholder, ...]
    end: Break

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since the script generator looks forms up millions of times."""
        return hash((self.slots, self.end))

    @cached_property
    def node(self) -> str:
        """Forms that open with the same variable are one node, and share its recordings.

        The name depends on this form alone, so editing another template leaves its takes valid.
        """
        variables = [slot.variable for slot in self.slots]
        varying = [variable for variable in variables if not isinstance(variable, Fixed)]
        name = "".join(map(str, varying[:1] or variables))
        return name + self.end.value if self.end is Break.STOP else name

    def filled(self, elements: Iterable[Element]) -> Phrase:
        words = tuple(word for element in elements for word in element.words or ())
        return Phrase(words, self.end, self.node)


class Arc(NamedTuple):
    source: int
    target: int
    form: Form


@dataclass(frozen=True)
class Template:
    name: str
    arcs: tuple[Arc, ...]

    @cached_property
    def leaving(self) -> dict[int, list[Arc]]:
        arcs = defaultdict(list)
        for arc in self.arcs:
            arcs[arc.source].append(arc)
        return dict(arcs)

    @cached_property
    def forms(self) -> tuple[Form, ...]:
        return tuple(dict.fromkeys(arc.form for arc in self.arcs))

    def junctions(self) -> list[int]:
        """Each after all that lead to it. The repetitions must have been unrolled."""
        order: TopologicalSorter[int] = TopologicalSorter()
        for arc in self.arcs:
            order.add(arc.target, arc.source)
        return list(order.static_order())

    def minimal(self) -> "Template":
        """The same sentences, after merging junctions from which the same phrases follow."""
        same = {END: END}
        by_future: dict[frozenset[tuple[Form, int]], int] = {}
        for junction in reversed(self.junctions()):
            if junction != END:
                future = frozenset((arc.form, same[arc.target]) for arc in self.leaving[junction])
                same[junction] = by_future.setdefault(future, junction)
        arcs = (Arc(same[source], same[target], form) for source, target, form in self.arcs)
        return Template(self.name, tuple(dict.fromkeys(arcs)))

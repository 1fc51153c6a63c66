"""From a template's tree to its graph of phrases, by way of Glushkov's automaton."""

from collections.abc import Iterator
from typing import NamedTuple

from broadcastd.japanese.words import Break
from broadcastd.templates.graph import END, START, Arc, Form, Slot, Template
from broadcastd.templates.scope import Scope
from broadcastd.templates.syntax import (
    Group,
    Pattern,
    Reference,
    Repeat,
    Rule,
    TemplateError,
    Wording,
)
from broadcastd.templates.variables import Fixed

MAX_DEPTH = 100  # of groups, counting those inside definitions
MAX_STEPS = 200_000  # for one template; the largest of ours takes a few thousand

_WEAKEST_FIRST = (Break.MARK, Break.COMMA, Break.STOP)


class _Span(NamedTuple):
    """The positions at which a pattern can begin and end."""

    first: frozenset[int] = frozenset()
    last: frozenset[int] = frozenset()
    optional: bool = True


def compile_rule(rule: Rule, scope: Scope, rounds: int | None = None) -> Template:
    """With `rounds`, each repetition is unrolled that often, and the graph has no cycle."""
    return _Automaton(rule, scope, rounds).template()


class _Automaton:
    """Every slot and break of a template, with those that may follow it."""

    def __init__(self, rule: Rule, scope: Scope, rounds: int | None) -> None:
        self._rule, self._scope, self._rounds = rule, scope, rounds
        self._steps = 0
        self._symbols: list[Slot | Break] = []
        self._follow: list[set[int]] = []

    def template(self) -> Template:
        whole = self._then(self._span(self._rule.body, None, ()), self._symbol(Break.STOP))
        junctions = {whole.first: START, frozenset[int](): END}
        arcs: dict[Arc, None] = {}
        waiting = [whole.first]
        for ahead in waiting:
            for form, beyond in self._phrases(ahead):
                if beyond not in junctions:
                    junctions[beyond] = len(junctions)
                    waiting.append(beyond)
                arcs[Arc(junctions[ahead], junctions[beyond], form)] = None
        return Template(self._rule.name, tuple(arcs))

    def _span(self, pattern: Pattern, label: str | None, inside: tuple[str, ...]) -> _Span:
        """`inside` has an item for each enclosing group: the name of its definition, if any."""
        self._spend(1)
        match pattern:
            case Break():
                return self._symbol(pattern)
            case Wording():
                return self._symbol(Slot(self._scope.fixed(pattern), label))
            case Reference():
                return self._reference(pattern, label, inside)
            case Repeat():
                return self._repeat(pattern, label, inside)
            case Group():
                return self._group(pattern, pattern.label or label, (*inside, ""))

    def _reference(self, pattern: Reference, label: str | None, inside: tuple[str, ...]) -> _Span:
        meaning = self._scope.meaning(pattern)
        if not isinstance(meaning, Group):
            return self._symbol(Slot(meaning, label or pattern.name))
        if pattern.name in inside:
            raise TemplateError(
                pattern.place, f"[{pattern.name}] is defined by itself. To repeat a part, use +."
            )
        return self._group(meaning, label, (*inside, pattern.name))

    def _group(self, group: Group, label: str | None, inside: tuple[str, ...]) -> _Span:
        if len(inside) > MAX_DEPTH:
            raise self._error(f"nests over {MAX_DEPTH} deep. Simplify it")
        first: set[int] = set()
        last: set[int] = set()
        optional = group.optional
        for branch in group.branches:
            span = _Span()
            for pattern in branch:
                span = self._then(span, self._span(pattern, label, inside))
            first |= span.first
            last |= span.last
            optional |= span.optional
        return _Span(frozenset(first), frozenset(last), optional)

    def _repeat(self, repeat: Repeat, label: str | None, inside: tuple[str, ...]) -> _Span:
        once = self._span(repeat.pattern, label, inside)
        if not all(isinstance(self._symbols[position], Break) for position in once.last):
            raise TemplateError(repeat.place, "A repeated part must end in a break. Add | or 、.")
        if self._rounds is None:
            self._link(once, once)
            return once
        last = once.last
        before = once
        for _ in range(self._rounds - 1):
            again = self._span(repeat.pattern, label, inside)
            self._link(before, again)
            before, last = again, last | again.last
        return once._replace(last=last)

    def _symbol(self, symbol: Slot | Break) -> _Span:
        here = frozenset([len(self._symbols)])
        self._symbols.append(symbol)
        self._follow.append(set())
        return _Span(here, here, optional=False)

    def _then(self, left: _Span, right: _Span) -> _Span:
        self._link(left, right)
        return _Span(
            left.first | right.first if left.optional else left.first,
            left.last | right.last if right.optional else right.last,
            left.optional and right.optional,
        )

    def _link(self, left: _Span, right: _Span) -> None:
        self._spend(len(left.last) * len(right.first))
        for position in left.last:
            self._follow[position] |= right.first

    def _phrases(self, ahead: frozenset[int]) -> Iterator[tuple[Form, frozenset[int]]]:
        """Each way from these positions to a break, with the positions beyond that break."""
        paths: list[tuple[int, tuple[Slot, ...]]] = [(at, ()) for at in sorted(ahead, reverse=True)]
        while paths:
            at, slots = paths.pop()
            self._spend(1 + len(slots))
            symbol = self._symbols[at]
            if isinstance(symbol, Slot):
                paths += [(to, (*slots, symbol)) for to in sorted(self._follow[at], reverse=True)]
                continue
            if all(isinstance(slot.variable, Fixed) and not slot.variable.words for slot in slots):
                raise self._error("can reach a break with nothing said. Put wording before each")
            for end, beyond in self._breaks(at, symbol):
                yield Form(slots, end), beyond

    def _breaks(self, first: int, end: Break) -> Iterator[tuple[Break, frozenset[int]]]:
        """Breaks with nothing between them are one, and the strongest holds."""
        reached = [(first, end)]
        for at, strongest in reached:
            self._spend(len(reached))
            beyond = set()
            for following in sorted(self._follow[at]):
                symbol = self._symbols[following]
                if isinstance(symbol, Slot):
                    beyond.add(following)
                    continue
                merged = following, max(strongest, symbol, key=_WEAKEST_FIRST.index)
                if merged not in reached:
                    reached.append(merged)
            if beyond or not self._follow[at]:
                yield strongest, frozenset(beyond)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise self._error("has too many combinations. Add marks between its choices")

    def _error(self, complaint: str) -> TemplateError:
        return TemplateError(self._rule.place, f"The template {self._rule.name} {complaint}.")

"""From a template's tree to its graph of phrases, by way of Glushkov's automaton."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.lexicon import Lexicon, UnknownWord
from broadcastd.japanese.words import Break
from broadcastd.messages import msg
from broadcastd.templates.graph import END, START, Arc, Form, Placeholder, Template
from broadcastd.templates.parser import (
    Definition,
    FileLocation,
    FixedText,
    Group,
    Pattern,
    Ranges,
    Reference,
    Repeat,
    Rule,
    TemplateError,
)
from broadcastd.templates.variables import Fixed, Numbers, Variable, WordList

_INLINE_READING = re.compile(r"\{[^{}]*\}|/")

MAX_DEPTH = 100  # of groups, counting those inside definitions
MAX_STEPS = 200_000  # for one template; the largest of ours takes a few thousand

_SHORTEST_FIRST = (Break.MARK, Break.COMMA, Break.STOP)


class Scope:
    def __init__(
        self, definitions: Iterable[Definition], lists: Mapping[str, WordList], lexicon: Lexicon
    ) -> None:
        self._lexicon = lexicon
        self._wordings: dict[str, Fixed] = {}
        self._names: dict[str, Group | Numbers | WordList] = dict(lists)
        for definition in definitions:
            name, body = definition.name, definition.body
            if name in self._names:
                raise TemplateError(
                    definition.place,
                    msg("[{name}] is already a definition or a list. Rename one.", name=name),
                )
            self._names[name] = (
                Numbers(name, body.ranges, body.counter) if isinstance(body, Ranges) else body
            )

    def meaning(self, reference: Reference) -> Group | Numbers | WordList:
        name, place = reference.name, reference.place
        if name not in self._names:
            near = get_close_matches(name, self._names, n=1)
            remedy = (
                msg("Did you mean [{near}]?", near=near[0])
                if near
                else msg("Define it or add lists/{name}.txt.", name=name)
            )
            raise TemplateError(
                place, msg("[{name}] is not defined. {remedy}", name=name, remedy=remedy)
            )
        meaning = self._names[name]
        if isinstance(meaning, WordList) and not meaning.elements:
            raise TemplateError(
                place, msg("lists/{name}.txt is empty. Add a word to it.", name=name)
            )
        if not reference.unwritten:
            return meaning
        if not isinstance(meaning, Numbers) or meaning.counter != reference.unwritten:
            raise TemplateError(
                place,
                msg(
                    "[{name}] is not counted in {unwritten}. Write [{name}].",
                    name=name,
                    unwritten=reference.unwritten,
                ),
            )
        return replace(meaning, unwritten_counter=True)

    def fixed(self, wording: FixedText) -> Fixed:
        text, place = wording.text, wording.place
        if wording.silent:
            return Fixed(text, ())
        if text not in self._wordings:
            try:
                words = self._lexicon.words(text)
            except UnknownWord as error:
                at = replace(place, column=place.column + error.offset)
                raise TemplateError(at, str(error)) from error
            except BroadcastError as error:
                raise TemplateError(place, str(error)) from error
            self._wordings[text] = Fixed(_INLINE_READING.sub("", text), words)
        return self._wordings[text]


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
        self._symbols: list[Placeholder | Break] = []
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
        self._count_steps(1)
        match pattern:
            case Break():
                return self._symbol(pattern)
            case FixedText():
                return self._symbol(Placeholder(self._scope.fixed(pattern), label))
            case Reference():
                return self._reference(pattern, label, inside)
            case Repeat():
                return self._repeat(pattern, label, inside)
            case Group():
                return self._group(pattern, pattern.label or label, (*inside, ""))

    def _reference(self, pattern: Reference, label: str | None, inside: tuple[str, ...]) -> _Span:
        meaning = self._scope.meaning(pattern)
        if not isinstance(meaning, Group):
            return self._symbol(Placeholder(meaning, label or pattern.name))
        if pattern.name in inside:
            raise TemplateError(
                pattern.place,
                msg("[{name}] is defined by itself. To repeat a part, use +.", name=pattern.name),
            )
        return self._group(meaning, label, (*inside, pattern.name))

    def _group(self, group: Group, label: str | None, inside: tuple[str, ...]) -> _Span:
        if len(inside) > MAX_DEPTH:
            raise self._error(msg("nests over {max_depth} deep. Simplify it", max_depth=MAX_DEPTH))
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
            raise TemplateError(
                repeat.place, msg("A repeated part must end in a break. Add | or 、.")
            )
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

    def _symbol(self, symbol: Placeholder | Break) -> _Span:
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
        self._count_steps(len(left.last) * len(right.first))
        for position in left.last:
            self._follow[position] |= right.first

    def _phrases(self, ahead: frozenset[int]) -> Iterator[tuple[Form, frozenset[int]]]:
        """Each way from these positions to a break, with the positions beyond that break."""
        paths: list[tuple[int, tuple[Placeholder, ...]]] = [
            (at, ()) for at in sorted(ahead, reverse=True)
        ]
        while paths:
            at, slots = paths.pop()
            self._count_steps(1 + len(slots))
            symbol = self._symbols[at]
            if isinstance(symbol, Placeholder):
                paths += [(to, (*slots, symbol)) for to in sorted(self._follow[at], reverse=True)]
                continue
            if all(isinstance(slot.variable, Fixed) and not slot.variable.words for slot in slots):
                raise self._error(
                    msg("can reach a break with nothing said. Put wording before each")
                )
            for end, beyond in self._breaks(at, symbol):
                yield Form(slots, end), beyond

    def _breaks(self, first: int, end: Break) -> Iterator[tuple[Break, frozenset[int]]]:
        """Breaks with nothing between them are one, and the longest holds."""
        reached = [(first, end)]
        for at, longest in reached:
            self._count_steps(len(reached))
            beyond = set()
            for following in sorted(self._follow[at]):
                symbol = self._symbols[following]
                if isinstance(symbol, Placeholder):
                    beyond.add(following)
                    continue
                merged = following, max(longest, symbol, key=_SHORTEST_FIRST.index)
                if merged not in reached:
                    reached.append(merged)
            if beyond or not self._follow[at]:
                yield longest, frozenset(beyond)

    def _count_steps(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise self._error(msg("has too many combinations. Add marks between its choices"))

    def _error(self, complaint: str) -> TemplateError:
        return TemplateError(
            self._rule.place,
            msg("The template {name} {complaint}.", name=self._rule.name, complaint=complaint),
        )


def check_numbers(template: Template, place: FileLocation) -> None:
    for _, target, form in template.arcs:
        variables = [slot.variable for slot in form.slots]
        for first, second in pairwise(variables):
            if _ends_in_digit(first) and _begins_with_digit(second):
                raise TemplateError(
                    place,
                    msg(
                        "{first} and {second} are numbers side by side. Make them one range.",
                        first=first,
                        second=second,
                    ),
                )
        if form.end is not Break.MARK or not _ends_in_digit(variables[-1]):
            continue
        for second in (arc.form.slots[0].variable for arc in template.leaving[target]):
            if _begins_with_digit(second) or str(second).startswith(tuple(COUNTERS)):
                raise TemplateError(
                    place,
                    msg(
                        "The mark in {variables}|{second} stands inside a number or before its "
                        "counter. Take it out.",
                        variables=variables[-1],
                        second=second,
                    ),
                )


def _ends_in_digit(variable: Variable) -> bool:
    if isinstance(variable, Numbers):
        return variable.unwritten_counter or not variable.counter
    return isinstance(variable, Fixed) and variable.text[-1:].isdigit()


def _begins_with_digit(variable: Variable) -> bool:
    return isinstance(variable, Numbers) or str(variable)[:1].isdigit()

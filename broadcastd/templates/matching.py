"""Finds a sentence in the templates, trying every division of it into words.

Of a sentence that fits no template, `PartialReader` keeps every phrase that fits a node.

Unlike the paper, we match the templates as written. `voice.places` then finds each phrase's place
in the unified ones.
"""

import heapq
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import joined, msg
from broadcastd.templates.graph import END, START, Form, Placeholder, Template
from broadcastd.templates.variables import Element, Numbers, Variable

# Writers add and omit commas freely, so one is allowed at every break and needed at none.
_PAUSE = re.compile(r"\s*(、|,(?![0-9]{3}(?![0-9)])))?\s*")
_STOP = re.compile(r"\s*(?:。\s*|\.?\s*$)")
_EXPECTATIONS_SHOWN = 6

# Where a word surely begins: after punctuation or a particle. Anywhere else, 南東へ could be
# found in 東南東へ, or 5キロ in 1.5キロ.
_WORD_START = re.compile(r"^|(?<=[ぁ-ゖ])(?=[^\Wぁ-ゖー])|(?<=[、。])(?=\w)|\Z")
_WORD = re.compile(r"[^\W_]")
_PHRASE_COST = 0.01  # breaks ties in favour of fewer phrases


@dataclass(frozen=True)
class Value:
    name: str
    text: str
    number: int | None
    start: int
    end: int
    phrase: int  # the index of the phrase that says it


@dataclass(frozen=True)
class Match:
    template: str
    phrases: tuple[Phrase, ...]
    values: tuple[Value, ...]  # in the order of the sentence
    forms: tuple[Form, ...]  # one for each phrase


class NoMatch(BroadcastError):
    def __init__(self, text: str, offset: int, expected: Sequence[str]) -> None:
        found = f"「{text[offset : offset + 12]}」" if offset < len(text) else msg("the end")
        shown = [*expected[:_EXPECTATIONS_SHOWN], *["…"] * (len(expected) > _EXPECTATIONS_SHOWN)]
        super().__init__(
            msg(
                "No template fits at character {offset}: found {found}, expected {shown}.",
                offset=offset + 1,
                found=found,
                shown=joined(msg(" or "), shown) or msg("the end"),
            )
        )
        self.offset = offset


class Fit(NamedTuple):
    """A form, found in a text."""

    form: Form
    elements: tuple[Element, ...]
    start: int
    stop: int  # after the punctuation
    end: Break

    @property
    def phrase(self) -> Phrase:
        return replace(self.form.filled(self.elements), end=self.end)

    @property
    def read_aloud(self) -> Phrase:
        """In (40、125)(30、120) the longer pause belongs between the brackets, not inside one."""
        written = "".join(element.text for element in self.elements)
        if written.count("(") > written.count(")") and self.end is Break.COMMA:
            return replace(self.phrase, end=Break.MARK)
        if written.endswith(")") and self.end is Break.MARK:
            return replace(self.phrase, end=Break.COMMA)
        return self.phrase

    def values(self, phrase: int) -> list[Value]:
        """Words that follow each other under one label are one value; a number stands alone."""
        values: list[Value] = []
        at = self.start
        for slot, (text, _, number, _) in zip(self.form.slots, self.elements, strict=True):
            start, at = at, at + len(text)
            if not slot.label:
                continue
            last = values[-1] if values and number is None else None
            if last and (last.name, last.end, last.number) == (slot.label, start, None):
                values[-1] = replace(last, text=last.text + text, end=at)
            else:
                values.append(Value(slot.label, text, number, start, at, phrase))
        return values


class Matcher:
    """Matches one text, and remembers how far the best attempt got."""

    def __init__(self, text: str, *, unlisted: bool = False) -> None:
        """With `unlisted`, a name in no list or a number out of range may fill a variable."""
        self._text = text
        self._unlisted = unlisted
        self._furthest = 0
        self._expected: dict[Variable | str, None] = {}
        self._found: dict[tuple[int, int], tuple[Element, ...]] = {}  # many forms open alike

    def path(self, templates: Sequence[Template]) -> tuple[Template, list[Fit]]:
        """The path with the least unlisted text. Ties go to the earlier template."""
        turn = count()
        start = len(self._text) - len(self._text.lstrip())
        queue: list[tuple[int, int, int, int, int, tuple[Fit, ...]]] = [
            (0, index, next(turn), START, start, ()) for index in range(len(templates))
        ]
        visited = set()
        while queue:
            cost, index, _, junction, at, fits = heapq.heappop(queue)
            if (index, junction, at) in visited:
                continue
            visited.add((index, junction, at))
            if junction == END:
                if at == len(self._text):
                    return templates[index], list(fits)
                self._miss(at, msg("the end"))
                continue
            for arc in templates[index].leaving[junction]:
                for fit in self.fits(arc.form, at):
                    unlisted = cost + sum(len(e.text) for e in fit.elements if not e.listed)
                    step = (unlisted, index, next(turn), arc.target, fit.stop, (*fits, fit))
                    heapq.heappush(queue, step)
        raise NoMatch(self._text, self._furthest, list(dict.fromkeys(map(str, self._expected))))

    def fits(self, form: Form, start: int) -> Iterator[Fit]:
        ways: dict[int, tuple[Element, ...]] = {start: ()}
        for slot in form.slots:
            ways = self._extended(ways, slot.variable)
            if not ways:
                return
        for at, elements in ways.items():
            if form.end is not Break.STOP:
                pause = _PAUSE.match(self._text, at)
                assert pause  # every part of it is optional
                yield Fit(form, elements, start, pause.end(), Break.COMMA if pause[1] else form.end)
            elif stop := _STOP.match(self._text, at):
                yield Fit(form, elements, start, stop.end(), Break.STOP)
            else:
                self._miss(at, "。")

    def _extended(
        self, ways: dict[int, tuple[Element, ...]], variable: Variable
    ) -> dict[int, tuple[Element, ...]]:
        longer: dict[int, tuple[Element, ...]] = {}
        for at, before in ways.items():
            if (found := self._found.get((id(variable), at))) is None:
                found = tuple(variable.elements_at(self._text, at, self._unlisted))
                self._found[id(variable), at] = found
                if not found:
                    self._miss(at, variable)
            for element in found:
                longer.setdefault(at + len(element.text), (*before, element))
        return longer

    def _miss(self, at: int, expected: Variable | str) -> None:
        if at > self._furthest:
            self._furthest, self._expected = at, {}
        if at == self._furthest:
            self._expected[expected] = None


class _Piece(NamedTuple):
    start: int
    stop: int
    fit: Fit | None


class PartialReader:
    def __init__(self, templates: Sequence[Template]) -> None:
        forms = dict.fromkeys(form for template in templates for form in template.forms)
        # A counter that is not written may be spoken only where a template puts it.
        self._openers = [form for form in forms if not any(map(_has_unwritten_counter, form.slots))]
        self._followers: dict[Form | None, dict[Form, None]] = {}
        for template in templates:
            for arc in template.arcs:
                following = (after.form for after in template.leaving.get(arc.target, ()))
                followers = self._followers.setdefault(arc.form, {})
                followers.update(dict.fromkeys(following))

    def read(
        self, text: str, read_freely: Callable[[str], tuple[Phrase, ...]]
    ) -> tuple[Phrase, ...]:
        phrases: list[Phrase] = []
        for is_free, run in groupby(self._pieces(text), key=lambda piece: piece.fit is None):
            pieces = list(run)
            if not is_free:
                phrases += [piece.fit.read_aloud for piece in pieces if piece.fit]
                continue
            free = text[pieces[0].start : pieces[-1].stop]
            if not _WORD.search(free):
                return read_freely(text)
            *before, last = read_freely(free)
            if free.endswith("、"):
                last = replace(last, end=Break.COMMA)
            elif pieces[-1].stop < len(text) and not free.endswith("。"):
                last = replace(last, end=Break.MARK)
            phrases += [*before, last]
        return tuple(phrases)

    def _pieces(self, text: str) -> tuple[_Piece, ...]:
        """The division that leaves the fewest characters outside the nodes."""
        starts = sorted({found.start() for found in _WORD_START.finditer(text)})
        matcher = Matcher(text)
        best: list[dict[Form | None, tuple[float, tuple[_Piece, ...]]]] = [{} for _ in text + " "]
        best[0][None] = 0, ()
        for at in range(len(text)):
            for last, (cost, pieces) in best[at].items():
                for piece in self._steps(matcher, at, last, starts):
                    form = piece.fit.form if piece.fit else None
                    total = cost + (_PHRASE_COST if form else piece.stop - at)
                    if form not in best[piece.stop] or total < best[piece.stop][form][0]:
                        best[piece.stop][form] = total, (*pieces, piece)
        endings = (way for form, way in best[-1].items() if _may_end(form))
        return min(endings, key=lambda way: way[0])[1]

    def _steps(
        self, matcher: Matcher, at: int, last: Form | None, starts: list[int]
    ) -> Iterator[_Piece]:
        forms = list(self._followers.get(last, ()))
        if at in starts and _may_end(last):
            forms += self._openers
            yield _Piece(at, starts[starts.index(at) + 1], None)
        for form in forms:
            for fit in matcher.fits(form, at):
                yield _Piece(at, fit.stop, fit)


def _has_unwritten_counter(slot: Placeholder) -> bool:
    return isinstance(slot.variable, Numbers) and slot.variable.unwritten_counter


def _may_end(form: Form | None) -> bool:
    """(42、 is a latitude only if a longitude follows."""
    return form is None or not _has_unwritten_counter(form.slots[-1])

"""Reads a sentence that fits no template, keeping every phrase of it that fits a node."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from broadcastd.japanese.lexicon import Lexicon
from broadcastd.japanese.reading import read_text
from broadcastd.japanese.words import Break, Phrase
from broadcastd.templates.graph import Form, Slot, Template
from broadcastd.templates.matching import Fit, Matcher
from broadcastd.templates.variables import Numbers

# Where a word surely begins: after punctuation or a particle. Anywhere else, 南東へ could be
# found in 東南東へ, or 5キロ in 1.5キロ.
_WORD_START = re.compile(r"^|(?<=[ぁ-ゖ])(?=[^\Wぁ-ゖー])|(?<=[、。])(?=\w)|\Z")
_WORD = re.compile(r"[^\W_]")
_PHRASE_COST = 0.01  # of two readings that keep as much, the one with fewer breaks


class _Piece(NamedTuple):
    start: int
    stop: int
    fit: Fit | None


class PartialReader:
    def __init__(self, templates: Sequence[Template], lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        forms = dict.fromkeys(form for template in templates for form in template.forms)
        # A counter that is not written may be spoken only where a template puts it.
        self._openers = [form for form in forms if not any(map(_is_terse, form.slots))]
        self._followers: dict[Form | None, dict[Form, None]] = {}
        for template in templates:
            for arc in template.arcs:
                following = (after.form for after in template.leaving.get(arc.target, ()))
                followers = self._followers.setdefault(arc.form, {})
                followers.update(dict.fromkeys(following))

    def read(self, text: str) -> tuple[Phrase, ...]:
        phrases: list[Phrase] = []
        for is_free, run in groupby(self._pieces(text), key=lambda piece: piece.fit is None):
            pieces = list(run)
            if not is_free:
                phrases += [piece.fit.read_aloud for piece in pieces if piece.fit]
                continue
            free = text[pieces[0].start : pieces[-1].stop]
            if not _WORD.search(free):
                return read_text(text, self._lexicon)
            *before, last = read_text(free, self._lexicon)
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


def _is_terse(slot: Slot) -> bool:
    return isinstance(slot.variable, Numbers) and slot.variable.terse


def _may_end(form: Form | None) -> bool:
    """(42、 is a latitude only if a longitude follows."""
    return form is None or not _is_terse(form.slots[-1])

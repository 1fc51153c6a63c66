"""A folder's templates and word lists, ready to match sentences."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

from broadcastd.errors import BroadcastError
from broadcastd.files import read_text
from broadcastd.japanese import reading
from broadcastd.japanese.lexicon import Entry, Lexicon, read_entries
from broadcastd.japanese.names import NO_NAMES, Names
from broadcastd.japanese.spelling import spell_out
from broadcastd.japanese.typed import normalised, without_links
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.templates.compiler import Scope, check_numbers, compile_rule
from broadcastd.templates.graph import Template
from broadcastd.templates.matching import Fit, Match, Matcher, NoMatch, PartialReader
from broadcastd.templates.parser import Definition, Rule, TemplateError, parse
from broadcastd.templates.variables import Element, WordList

ROUNDS = 3  # the most that a sentence for recording repeats a part


class Grammar:
    def __init__(
        self,
        statements: Sequence[Definition | Rule],
        lists: Mapping[str, WordList],
        lexicon: Lexicon,
    ) -> None:
        self.lists = lists
        self._statements, self._lexicon = statements, lexicon
        self._rules = [rule for rule in statements if isinstance(rule, Rule)]
        self._scope = Scope((s for s in statements if isinstance(s, Definition)), lists, lexicon)
        self._templates: list[Template] = []
        for rule in self._rules:
            if any(template.name == rule.name for template in self._templates):
                raise TemplateError(
                    rule.place, msg("{name} is already a template. Rename one.", name=rule.name)
                )
            self._templates.append(compile_rule(rule, self._scope))
            check_numbers(self._templates[-1], rule.place)

    @classmethod
    def load(cls, folder: Path, lexicon: Lexicon) -> Self:
        """From folder/templates/*.txt, in the order of their names, and folder/lists/*.txt."""
        statements = [
            statement
            for path in sorted(folder.glob("templates/*.txt"))
            for statement in parse(read_text(path), path)
        ]
        lists = {
            path.stem: WordList(path.stem, read_entries(path))
            for path in sorted(folder.glob("lists/*.txt"))
        }
        return cls(statements, lists, lexicon)

    def unrolled(self, without_files: Collection[str] = ()) -> list[Template]:
        """The templates as graphs without cycles, to draw sentences from."""
        rules = (rule for rule in self._rules if rule.place.path.stem not in without_files)
        return [compile_rule(rule, self._scope, ROUNDS) for rule in rules]

    def template(self, name: str) -> Template:
        for template in self._templates:
            if template.name == name:
                return template
        raise BroadcastError(
            msg("The template {name} is missing. Copy it from the shipped ones.", name=name)
        )

    def with_words(self, name: str, entries: Iterable[Entry]) -> "Grammar":
        """The same templates, with more words in one list."""
        listed = (Entry(each.text, each.words or (), 0) for each in self.lists[name].elements)
        longer = WordList(name, [*listed, *entries])
        return Grammar(self._statements, {**self.lists, name: longer}, self._lexicon)

    def match(self, text: str) -> Match:
        """Raises NoMatch, which says how far the nearest template got."""
        template, fits = Matcher(_plain(text)).path(self._templates)
        values = tuple(value for index, fit in enumerate(fits) for value in fit.values(index))
        phrases = tuple(fit.phrase for fit in fits)
        return Match(template.name, phrases, values, tuple(fit.form for fit in fits))

    def read(self, text: str, names: Names = NO_NAMES) -> tuple[Phrase, ...]:
        """Any text, with as much of it in nodes as fits. The other phrases have no node.

        A sentence that fits but for an unlisted name or number keeps all its nodes.
        """
        written, links = without_links(_plain(text))
        first, *others = self._read(written.strip(), names)
        return replace(first, left_out=(*links, *first.left_out)), *others

    def _read(self, written: str, names: Names) -> tuple[Phrase, ...]:
        spelled = spell_out(written)
        for plain, unlisted in dict.fromkeys([(written, False), (spelled, False), (spelled, True)]):
            try:
                _, fits = Matcher(plain, unlisted=unlisted).path(self._templates)
            except NoMatch:
                continue
            return tuple(self._spoken(fit, names) for fit in fits)
        read_freely = partial(reading.read_text, lexicon=self._lexicon, names=names)
        return self._partial.read(spelled, read_freely) or read_freely(written)

    @cached_property
    def _partial(self) -> PartialReader:
        return PartialReader(self._templates)

    def _spoken(self, fit: Fit, names: Names) -> Phrase:
        elements = tuple(self._with_reading(element, names) for element in fit.elements)
        return fit._replace(elements=elements).read_aloud

    def _with_reading(self, element: Element, names: Names) -> Element:
        if element.words is not None:
            return element
        return element._replace(words=reading.read_words(element.text, self._lexicon, names))


def _plain(text: str) -> str:
    reading.refuse_long_text(text)
    return normalised(text)

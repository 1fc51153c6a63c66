"""What the names and the wording in a template stand for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches

from broadcastd.errors import BroadcastError
from broadcastd.japanese.lexicon import Lexicon, UnknownWord
from broadcastd.templates.syntax import Definition, Group, Ranges, Reference, TemplateError, Wording
from broadcastd.templates.variables import Fixed, Numbers, WordList

_INLINE_READING = re.compile(r"\{[^{}]*\}|/")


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
                    definition.place, f"[{name}] is already a definition or a list. Rename one."
                )
            self._names[name] = (
                Numbers(name, body.ranges, body.counter) if isinstance(body, Ranges) else body
            )

    def meaning(self, reference: Reference) -> Group | Numbers | WordList:
        name, place = reference.name, reference.place
        if name not in self._names:
            near = get_close_matches(name, self._names, n=1)
            remedy = f"Did you mean [{near[0]}]?" if near else f"Define it or add lists/{name}.txt."
            raise TemplateError(place, f"[{name}] is not defined. {remedy}")
        meaning = self._names[name]
        if isinstance(meaning, WordList) and not meaning.elements:
            raise TemplateError(place, f"lists/{name}.txt is empty. Add a word to it.")
        if not reference.unwritten:
            return meaning
        if not isinstance(meaning, Numbers) or meaning.counter != reference.unwritten:
            raise TemplateError(
                place, f"[{name}] is not counted in {reference.unwritten}. Write [{name}]."
            )
        return replace(meaning, terse=True)

    def fixed(self, wording: Wording) -> Fixed:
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

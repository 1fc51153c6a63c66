"""Says a template with given values: the reverse of matching a sentence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from broadcastd.errors import BroadcastError
from broadcastd.japanese.lexicon import Words
from broadcastd.japanese.notation import parse_word
from broadcastd.japanese.numbers import number_words
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.templates.graph import END, START, Form, Template
from broadcastd.templates.variables import Element, Fixed, Numbers, WordList

# A variable's name, and a number or a word for it. A word may bring its reading: 那覇{ナ'ハ}.
Filling = tuple[str, int | str]


def fill(
    template: Template,
    fillings: Sequence[Filling],
    read: Callable[[str], Words],
    lists: Mapping[str, WordList],
) -> tuple[str, tuple[Phrase, ...]]:
    """The text and phrases of the first way through the template that has these variables in turn.

    A value that its variable does not list still takes its place, and is spliced when spoken.
    The readings in `lists` come before those of the template's own lists. `read` gives the
    reading of a word that has none.
    """
    names = [name for name, _ in fillings]

    @cache
    def way(junction: int, used: int) -> tuple[Form, ...] | None:
        if junction == END:
            return () if used == len(names) else None
        for arc in template.leaving[junction]:
            variables = (slot.variable for slot in arc.form.slots)
            wanted = [each.name for each in variables if not isinstance(each, Fixed)]
            fits = wanted == names[used : used + len(wanted)]
            if fits and (wanted or arc.target != junction):
                rest = way(arc.target, used + len(wanted))
                if rest is not None:
                    return arc.form, *rest
        return None

    if (forms := way(START, 0)) is None:
        listed = " ".join(f"[{name}]" for name in names)
        raise BroadcastError(
            msg(
                "The template {name} must take {listed}, in this order.",
                name=template.name,
                listed=listed,
            )
        )
    values = (value for _, value in fillings)
    text, phrases = "", []
    for form in forms:
        elements = [
            v.elements[0] if isinstance(v, Fixed) else _element(v, next(values), read, lists)
            for v in (slot.variable for slot in form.slots)
        ]
        text += "".join(element.text for element in elements) + form.end.value.strip("|")
        phrases.append(form.filled(elements))
    return text, tuple(phrases)


def words_read_as(text: str, reading: str) -> Words:
    """A name whose reading may have several accent phrases, divided by /."""
    first, *others = (parse_word(text, part) for part in reading.split("/"))
    return first, *(replace(word, text="") for word in others)


def _element(
    variable: Numbers | WordList,
    value: int | str,
    read: Callable[[str], Words],
    lists: Mapping[str, WordList],
) -> Element:
    """A word's reading comes from its list, or else from its braces, or else from `read`."""
    if isinstance(variable, Numbers):
        return Element(f"{value}{variable.counter}", number_words(int(value), variable.counter))
    text, _, reading = str(value).removesuffix("}").partition("{")
    sources = lists.get(variable.name, variable), variable
    listed = (e for each in sources for e in each.elements_at(text, 0, False) if e.text == text)
    return next(listed, None) or Element(
        text, words_read_as(text, reading) if reading else read(text)
    )

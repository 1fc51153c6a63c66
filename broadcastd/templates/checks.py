"""Mistakes that only show in a whole template: those that would spoil a number."""

from itertools import pairwise

from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.words import Break
from broadcastd.templates.graph import Template
from broadcastd.templates.syntax import Place, TemplateError
from broadcastd.templates.variables import Fixed, Numbers, Variable


def check_numbers(template: Template, place: Place) -> None:
    for _, target, form in template.arcs:
        variables = [slot.variable for slot in form.slots]
        for first, second in pairwise(variables):
            if _ends_in_digit(first) and _begins_with_digit(second):
                raise TemplateError(
                    place, f"{first} and {second} are numbers side by side. Make them one range."
                )
        if form.end is not Break.MARK or not _ends_in_digit(variables[-1]):
            continue
        for second in (arc.form.slots[0].variable for arc in template.leaving[target]):
            if _begins_with_digit(second) or str(second).startswith(tuple(COUNTERS)):
                raise TemplateError(
                    place,
                    f"The mark in {variables[-1]}|{second} stands inside a number or before its"
                    " counter. Take it out.",
                )


def _ends_in_digit(variable: Variable) -> bool:
    if isinstance(variable, Numbers):
        return variable.terse or not variable.counter
    return isinstance(variable, Fixed) and variable.text[-1:].isdigit()


def _begins_with_digit(variable: Variable) -> bool:
    return isinstance(variable, Numbers) or str(variable)[:1].isdigit()

"""The words with which telegrams would break in, whatever their age or the thresholds."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from broadcastd.alerts.model import Words
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml.kind import KIND
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.situations import Situations, Telegrams, situations_to_read
from broadcastd.programmes.jma_xml.subscription import alerts_in
from broadcastd.programmes.kind import Occasion
from broadcastd.programmes.subscription import BreakInPart, Thresholds

_LOWEST = Thresholds(warning_level=2, intensity="1", tsunami="advisory")


def preview(documents: Telegrams, occasion: Occasion) -> Sequence[BreakInPart]:
    if not any(each.content.type.breaks_in for each in documents):
        codes = ", ".join(dict.fromkeys(each.content.type.code for each in documents))
        raise BroadcastError(msg("{codes} never breaks in. Leave out --break-in.", codes=codes))
    if parts := _parts(situations_to_read(documents, occasion), occasion.now.timestamp()):
        return parts
    KIND.select(documents, occasion)  # it raises if they say nothing of the areas
    raise BroadcastError(
        msg(
            "It neither raises nor ends a warning or advisory there, so it would not break in. "
            "Leave out --break-in."
        )
    )


def _parts(situations: Situations, now: float) -> list[BreakInPart]:
    """As in the daemon: the calls, gravest first, and then what each left for its details."""
    groups: dict[Hashable, list[Words]] = defaultdict(list)
    for words in _words_in(situations):
        groups[type(words), words.group].append(words)
    called = [(each, type(each[0]).call(each, now, None).passage) for each in groups.values()]
    parts = [BreakInPart("call", call) for _, call in called]
    parts += _lone_withdrawals(situations, now)
    for together, call in called:
        details = type(together[0]).details(together, now)
        paragraphs = details.paragraphs if details else ()
        untold = [each for p in paragraphs if not set(call.statements) >= set(p) for each in p]
        if details and untold:
            statements = (*details.heading.statements, *untold)
            parts.append(BreakInPart("details", replace(details.heading, statements=statements)))
    return parts


def _words_in(situations: Situations) -> Sequence[Words]:
    as_they_came = {
        product: replace(each, now=each.telegrams[-1].issued_at)
        for product, each in situations.items()
        if each.telegrams
    }
    alerts, errors = alerts_in(as_they_came, _LOWEST)
    if errors:
        raise errors[0]
    others = (w for product, each in as_they_came.items() for w in product.words_alone(each))
    return [*(alert.words for alert in alerts), *others]


def _lone_withdrawals(situations: Situations, now: float) -> Iterator[BreakInPart]:
    """Without the telegram that it withdraws, only the agency's own sentence says what it was."""
    calendar = calls.calendar_at(now)
    for product, situation in situations.items():
        if not all(each.withdraws for each in situation.telegrams):
            continue
        for telegram in situation.telegrams:
            ending = calls.ending_of_call([telegram], calendar, None)
            wording = (*calendar.withdrawal(telegram), *ending)
            if telegram.type.breaks_in:
                yield BreakInPart(
                    "call", calls.call_of(product.section, [wording], telegram).passage
                )

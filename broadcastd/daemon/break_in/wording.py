"""Asks alerts for their words. If that fails, a warning is still named (rule 10)."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

from broadcastd.alerts.model import Call, Details, Nature
from broadcastd.alerts.policy import Due, Reason
from broadcastd.script.statements import Passage, quote

MOST_NAMED = 3  # places, in the plain call


class Wording:
    def __init__(self, failed: Callable[[Due], None]) -> None:
        """`failed` is called while the exception is being handled."""
        self._failed = failed

    def grouped(self, due: Iterable[Due]) -> dict[Hashable, list[Due]]:
        groups: dict[Hashable, list[Due]] = {}
        for each in due:
            groups.setdefault(self._group(each), []).append(each)
        return groups

    def call(self, together: Sequence[Due], now: float, as_of: float | None) -> Call | None:
        words = [each.words for each in together]
        try:
            return type(words[0]).call(words, now, as_of)
        except Exception:
            self._failed(together[0])
            return _plain_call(together)

    def details(self, together: Sequence[Due], now: float) -> Details | None:
        words = [each.words for each in together]
        try:
            return type(words[0]).details(words, now)
        except Exception:
            self._failed(together[0])
            return None

    def _group(self, due: Due) -> Hashable:
        alert = due.alert
        if due.reason is Reason.CHANGED and alert.is_correction and alert.nature is Nature.EVENT:
            return alert.identity  # Rule 7: merged with other events, it would not be noticed.
        try:
            return type(due.words), due.words.group
        except Exception:
            self._failed(due)
            return alert.identity


def opening_of(call: Call) -> Passage | None:
    statements = call.passage.statements[: call.ready_made]
    return replace(call.passage, statements=statements) if statements else None


def _plain_call(together: Sequence[Due]) -> Call | None:
    """None for a lifting, which would sound like the warning itself."""
    lead = together[0].alert
    if lead.nature not in (Nature.WARNING, Nature.EVENT):
        return None
    areas = [each.alert.area for each in together if each.alert.kind == lead.kind]
    places = "、".join(areas[:MOST_NAMED]) + ("など" if areas[MOST_NAMED:] else "")
    sentences = [f"{lead.kind}。", f"{places}に、{lead.kind}が発表されています。"]
    if lead.calls_to_flee:
        sentences.insert(1, "ただちに避難してください。")
    return Call(Passage(None, "warning", tuple(map(quote, sentences))))

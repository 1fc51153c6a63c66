"""The details in the queue. Each paragraph is told once, whatever comes between."""

from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, field, replace

from broadcastd.alerts import policy
from broadcastd.alerts.ledger import Ledger
from broadcastd.alerts.model import Alert, Details, Paragraph
from broadcastd.alerts.policy import Due, Moment, Reason
from broadcastd.daemon.break_in.entry import Ending, Entry, State
from broadcastd.daemon.break_in.queue import BreakInQueue, are_the_same
from broadcastd.daemon.break_in.wording import Wording
from broadcastd.script.statements import Statement

# Of `repeat_minutes`. So details follow every ordinary repeat, but not every call to flee.
TOLD_FOR = 0.7


@dataclass
class _Telling:
    """The details of one group."""

    busy_at: float  # when it last had something to tell, by the monotonic clock
    called: set[Statement] = field(default_factory=set)  # in its last call
    told: set[Paragraph] = field(default_factory=set)
    is_complete: bool = False
    worded_for: Sequence[Due] = ()
    details: Details | None = None

    def untold(self) -> list[Paragraph]:
        paragraphs = self.details.paragraphs if self.details else ()
        return [p for p in paragraphs if p not in self.told and not self.called.issuperset(p)]


class DetailsTeller:
    def __init__(self, queue: BreakInQueue, wording: Wording) -> None:
        self._queue, self._wording = queue, wording
        self._tellings: dict[Hashable, _Telling] = {}

    def call_began(self, call: Entry, monotonic: float) -> None:
        telling = self._tellings.get(call.group)
        is_news = any(each.reason in (Reason.NEW, Reason.CHANGED) for each in call.together)
        if telling is None or (is_news and telling.is_complete):
            telling = self._tellings[call.group] = _Telling(monotonic)
        telling.called = set(call.passage.statements)

    def sentence_heard(self, entry: Entry, index: int) -> None:
        telling = self._tellings.get(entry.group)
        if telling and entry.paragraphs and _ends(entry.paragraphs, index):
            telling.told.add(entry.paragraphs[index])

    def update(
        self,
        alerts: Sequence[Alert],
        ledger: Ledger,
        moment: Moment,
        monotonic: float,
        held_back: Container[str],
    ) -> list[Alert]:
        """The result is the alerts that have nothing more to tell."""
        calling = {a.subject for each in self._queue.staying("call", "text") for a in each.alerts}
        owed = (a for a in alerts if policy.owes_details(a, ledger, moment, a.subject in calling))
        groups = self._wording.grouped(Due(alert, Reason.UNFINISHED) for alert in owed)
        entries = {each.group: each for each in self._queue.staying("details")}
        done: list[Alert] = []
        for group, together in groups.items():
            telling = self._tellings.setdefault(group, _Telling(monotonic))
            if not are_the_same(telling.worded_for, together):
                telling.details = self._wording.details(together, moment.now)
                telling.worded_for = together
            entry, untold = entries.pop(group, None), telling.untold()
            telling.is_complete = not untold
            if not untold:  # while its call is under way, a crash must still leave it unfinished
                done += (each.alert for each in together if each.alert.subject not in calling)
            else:
                telling.busy_at = monotonic
            if entry and self._keep_or_retire(entry, telling, untold):
                if entry.state is State.WAITING:  # on air it keeps the id that operators see
                    entry.together = together
            elif untold and together[0].alert.subject not in held_back:
                self._add(group, together, telling, untold, monotonic)
        for entry in entries.values():
            is_dismissed = any(map(ledger.is_dismissed, entry.alerts))
            if is_dismissed or not self._is_ending_by_itself(entry):
                entry.leave(Ending.DISMISSED if is_dismissed else Ending.REPLACED)
        self._forget_old(moment.repeat_seconds, monotonic)
        return done

    def _keep_or_retire(self, entry: Entry, telling: _Telling, untold: list[Paragraph]) -> bool:
        """True if it is kept. A paragraph that it finishes as it leaves is taken from `untold`."""
        layout = entry.paragraphs
        wanted = {(), *(telling.details.paragraphs if telling.details else ())}
        if wanted.issuperset(each for each in layout if each not in telling.told):
            return True
        index = entry.sentence if entry.state is State.ON_AIR else None
        if index is None or layout[index] not in wanted:
            entry.leave(Ending.REPLACED)
            return False
        entry.leave(Ending.AIRED, after="sentence")
        if _ends(layout, index) and layout[index] in untold:
            untold.remove(layout[index])
        return False

    def _is_ending_by_itself(self, entry: Entry) -> bool:
        telling = self._tellings.get(entry.group)
        return bool(telling and telling.told.issuperset(filter(None, entry.paragraphs)))

    def _add(
        self,
        group: Hashable,
        together: Sequence[Due],
        telling: _Telling,
        untold: list[Paragraph],
        monotonic: float,
    ) -> None:
        assert telling.details
        passage = telling.details.heading
        heading = (passage.reminder,) if telling.told and passage.reminder else passage.statements
        statements = (*heading, *(statement for each in untold for statement in each))
        entry = Entry(
            "details", group, together, replace(passage, statements=statements), monotonic
        )
        entry.paragraphs = [*(() for _ in heading), *(p for p in untold for _ in p)]
        self._queue.entries.append(entry)

    def _forget_old(self, repeat_seconds: float, monotonic: float) -> None:
        in_queue = {each.group for each in self._queue.entries if each.part == "details"}
        self._tellings = {
            group: each
            for group, each in self._tellings.items()
            if group in in_queue or monotonic - each.busy_at < TOLD_FOR * repeat_seconds
        }


def _ends(layout: Sequence[Paragraph], index: int) -> bool:
    """Whether that statement is the last of a paragraph."""
    return bool(layout[index]) and layout[index] not in layout[index + 1 : index + 2]

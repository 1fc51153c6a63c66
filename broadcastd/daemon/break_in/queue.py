"""The one queue of break-ins, and the calls in it. It is kept in step with what is due."""

from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import replace

from broadcastd.alerts import policy
from broadcastd.alerts.ledger import Ledger
from broadcastd.alerts.model import Alert, Nature
from broadcastd.alerts.policy import Due, Moment
from broadcastd.daemon.break_in.entry import Ending, Entry, State
from broadcastd.daemon.break_in.wording import Wording, opening_of
from broadcastd.playout import events

_VALUE_SECONDS = 2  # the policy allows this for a value on air, which the end of a call has not


class BreakInQueue:
    def __init__(self, wording: Wording) -> None:
        self._wording = wording
        self.entries: list[Entry] = []  # with those that are leaving
        self._queued: set[str] = set()  # subjects whose call has not yet been heard to its end

    @property
    def on_air(self) -> Entry | None:
        return next((each for each in self.entries if each.state is State.ON_AIR), None)

    def staying(self, *parts: events.Part) -> list[Entry]:
        return [e for e in self.entries if e.state is not State.LEAVING and e.part in parts]

    def in_order(self, monotonic: float) -> list[tuple[Entry, int]]:
        """With the priority that each has in the player."""
        calls = self.staying("call", "text")
        news = (e for e in calls if e.state is State.WAITING and not policy.is_repeat(e.together))
        longest_wait = max((monotonic - each.due_at for each in news), default=0)
        ranked = [
            (
                each,
                policy.priority_of_call(each.together, 0 if each is self.on_air else longest_wait),
            )
            for each in calls
        ]
        ranked += [(e, policy.priority_of_details(e.alerts)) for e in self.staying("details")]
        return sorted(ranked, key=lambda each: -each[1])

    def waits_for(self, entry: Entry) -> tuple[events.Part, ...]:
        """What it lets finish. Anything else that is less urgent stops after its value."""
        is_news = entry.is_warning and policy.may_cut_a_call(entry.together, was_cut_before=False)
        if entry.part != "call" or not is_news:
            return "call", "details", "text"
        on_air = self.on_air
        is_held = on_air and on_air is not entry and not _may_cut(entry.together, on_air)
        return ("call",) if is_held else ()

    def take_air(self, entry: Entry) -> None:
        if (before := self.on_air) and before is not entry:
            before.state = State.WAITING
            before.was_cut |= before.sentence is not None
            before.sentence = None if before.part == "call" else before.sentence  # it starts again
        if entry.state is State.WAITING:
            entry.state = State.ON_AIR

    def remove(self, entry: Entry, *, is_heard: bool = False) -> None:
        self.entries.remove(entry)
        if is_heard and entry.part != "details":
            self._queued -= {alert.subject for alert in entry.alerts}

    def drop_what_must_stop(self, alerts: Sequence[Alert], ledger: Ledger) -> None:
        latest = {subject: alert for alert in alerts for subject in alert.subjects}
        self._queued &= latest.keys()
        for entry in self.staying("call", "text"):
            if any(map(ledger.is_dismissed, entry.alerts)):
                entry.leave(Ending.DISMISSED)
            elif any(policy.must_stop(each, _successor(each, latest)) for each in entry.alerts):
                entry.leave(Ending.REPLACED)

    def add_calls(
        self,
        alerts: Sequence[Alert],
        ledger: Ledger,
        moment: Moment,
        monotonic: float,
        held_back: Container[str],
    ) -> None:
        """Calls that are waiting are worded again, so that each group has one, with the latest."""
        fixed = self._fixed_calls(monotonic)
        taken = {subject for entry in fixed for a in entry.alerts for subject in a.subjects}
        free = [a for a in alerts if taken.isdisjoint(a.subjects) and a.subject not in held_back]
        wait_seconds = self._wait_seconds(moment.now, monotonic)
        due = policy.due(
            free, ledger, replace(moment, queued=self._queued, wait_seconds=wait_seconds)
        )
        groups = self._wording.grouped(due)
        for entry in fixed:
            if entry.group in groups and _may_cut(groups[entry.group], entry):
                entry.leave(Ending.REPLACED)  # the graver call will tell of both
                return self.add_calls(alerts, ledger, moment, monotonic, held_back)
        waiting = {each.group: each for each in self.staying("call", "text") if each not in fixed}
        for group, together in groups.items():
            self._word(group, together, waiting.pop(group, None), moment, monotonic)
        for entry in waiting.values():
            entry.leave(Ending.REPLACED)
        return None

    def _fixed_calls(self, monotonic: float) -> list[Entry]:
        """Those whose words are on air, or may be before a change could reach the player."""
        on_air, order = self.on_air, [entry for entry, _ in self.in_order(monotonic)]
        following = next((each for each in order if each is not on_air), None)
        if following and on_air and on_air.part == "call" and not on_air.is_in_last_sentence:
            is_cutting = order.index(following) < order.index(on_air)
            following = following if is_cutting and not self.waits_for(following) else None
        calls = (each for each in (on_air, following) if each and each.part != "details")
        return [each for each in calls if each.sent and each.sent.programme]

    def _wait_seconds(self, now: float, monotonic: float) -> float:
        """How long a repeat would have to wait if it let this chance pass."""
        on_air = self.on_air
        others = (entry for entry, _ in self.in_order(monotonic) if entry is not on_air)
        following = next((each.seconds_to_pause(now) for each in others), 0)
        if on_air is None:
            return following
        if on_air.is_leading_in:
            return 0  # its first sentence was allowed for before it began
        if on_air.part != "call":
            coming = (
                on_air.spoken.sentence_seconds[(on_air.sentence or 0) + 1 :]
                if on_air.spoken
                else ()
            )
            return on_air.seconds_to_pause(now) + max([following, *coming[:1]])
        if on_air.sentence is None:
            return on_air.seconds_to_pause(now)
        # The next chance is the end of this call, and it is enough to decide just before that.
        if not on_air.is_in_last_sentence:
            return 0
        return on_air.seconds_to_pause(now) + following - _VALUE_SECONDS

    def _word(
        self,
        group: Hashable,
        together: Sequence[Due],
        entry: Entry | None,
        moment: Moment,
        monotonic: float,
    ) -> None:
        as_of = policy.as_of(together, moment)
        if entry and entry.as_of == as_of and are_the_same(entry.together, together):
            return
        call = self._wording.call(together, moment.now, as_of)
        if entry and call and (entry.passage == call.passage or _has_no_words_yet(entry)):
            if entry.passage != call.passage:
                entry.spoken = entry.spoken_opening = None
            entry.together, entry.passage, entry.opening = together, call.passage, opening_of(call)
        else:
            earlier = entry
            if earlier:
                earlier.leave(Ending.REPLACED)
            if call is None:
                return
            part: events.Part = "text" if together[0].alert.nature is Nature.OWN else "call"
            entry = Entry(part, group, together, call.passage, monotonic, opening_of(call))
            if earlier:
                entry.due_at, entry.was_cut = earlier.due_at, earlier.was_cut
            self.entries.append(entry)
        entry.as_of = as_of
        self._queued |= {each.alert.subject for each in together}


def are_the_same(one: Sequence[Due], other: Sequence[Due]) -> bool:
    """Quick, since a source gives the same objects until something changes."""
    return len(one) == len(other) and all(
        a.alert is b.alert and a.reason is b.reason for a, b in zip(one, other, strict=True)
    )


def _successor(alert: Alert, latest: Mapping[str, Alert]) -> Alert | None:
    """Two events can be joined or parted while they are told. The later one brought the news."""
    return next((latest[each] for each in reversed(alert.subjects) if each in latest), None)


def _has_no_words_yet(entry: Entry) -> bool:
    return entry.sent is None or entry.sent.programme is None


def _may_cut(together: Sequence[Due], call: Entry) -> bool:
    is_graver = together[0].alert.rank > call.lead.rank
    return is_graver and policy.may_cut_a_call(together, was_cut_before=call.was_cut)

"""One call, or one run of details, from the moment it is due to its last frame."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from itertools import count

from broadcastd.alerts.model import CALL_SECONDS, Alert, Nature, Paragraph, short_id
from broadcastd.alerts.policy import Due
from broadcastd.daemon.break_in.speech import Spoken
from broadcastd.playout import events
from broadcastd.script.statements import Passage

HURRIED_SECONDS = CALL_SECONDS - 1  # the player hurries a call that would last longer

_keys = map(str, count())


class State(Enum):
    WAITING = auto()  # also after another entry has cut it
    ON_AIR = auto()
    LEAVING = auto()


class Ending(StrEnum):
    AIRED = auto()
    DISMISSED = auto()  # by the operator
    REPLACED = auto()  # what it says was corrected, lifted or withdrawn
    CUT = auto()  # by a graver call, the end of a slot, a fault or a shutdown


@dataclass(eq=False)
class Entry:
    part: events.Part
    group: Hashable
    together: Sequence[Due]  # gravest first
    passage: Passage
    due_at: float  # by the monotonic clock
    opening: Passage | None = None  # its first words, which are ready before the rest
    as_of: float | None = None  # the time as of which its call speaks, if it says so
    paragraphs: Sequence[Paragraph] = ()  # of details: that of each statement; () in the heading
    key: str = field(default_factory=lambda: next(_keys))
    state: State = State.WAITING
    ending: Ending | None = None  # why it is leaving
    stop_after: events.Boundary = "value"
    spoken: Spoken | None = None
    spoken_opening: Spoken | None = None
    sent: events.BreakIn | None = None  # what the player was last given
    sentence: int | None = None  # the latest that began
    sentence_began_at: float = 0.0
    is_leading_in: bool = False  # the heading of details is on air, or the reminder
    was_cut: bool = False
    failure: str | None = None  # why it could not be spoken
    is_awaited: bool = False  # an operator waits to be told of such a failure
    is_unsent: bool = False  # some of it reached no listener, since the only output was down

    @property
    def alerts(self) -> list[Alert]:
        return [each.alert for each in self.together]

    @property
    def lead(self) -> Alert:
        return self.together[0].alert

    @property
    def id(self) -> str:
        ids = sorted(alert.id for alert in self.alerts)
        return short_id(" ".join(ids)) if ids[1:] else ids[0]

    @property
    def area(self) -> str | None:
        return "、".join(dict.fromkeys(alert.area for alert in self.alerts)) or None

    @property
    def is_warning(self) -> bool:
        """Only a warning or an event may pass the end of a slot."""
        return self.lead.nature in (Nature.WARNING, Nature.EVENT)

    @property
    def is_in_last_sentence(self) -> bool:
        return self.sentence == len(self.passage.statements) - 1

    def leave(self, ending: Ending, after: events.Boundary = "value") -> None:
        if self.state is not State.LEAVING:
            self.state, self.ending, self.stop_after = State.LEAVING, ending, after

    def seconds_to_pause(self, now: float) -> float:
        """Roughly how long a repeat would wait for it: for all of a call, or for one sentence."""
        if self.spoken is None:
            return HURRIED_SECONDS if self.part == "call" else 0
        is_speaking = self.state is State.ON_AIR and self.sentence is not None
        first = self.sentence or 0
        lengths = self.spoken.sentence_seconds[first:]
        if self.part == "call":
            seconds = min(sum(lengths), HURRIED_SECONDS)
        elif is_speaking:
            seconds = lengths[0]
        else:  # its heading, or the reminder in its place, must lead somewhere
            seconds = self.spoken.sentence_seconds[0] + max(lengths[:2])
        return max(0, seconds - (now - self.sentence_began_at if is_speaking else 0))

"""What the player is asked to air, and what it reports of the frames that were really played.

Every time is in seconds since the epoch, as heard on air.
"""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from pathlib import Path
from typing import Literal

from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE
from broadcastd.playout.programme import Info
from broadcastd.playout.settings import Output, PacingSettings

CommandName = Literal["pause", "resume", "skip", "move_end", "stop"]
# A call starts again after a cut, and shares the chime of a graver call just before it.
# Details go on from the sentence that was cut, and need no chime after another break-in.
# A text goes on from that sentence too, but always after a chime of its own.
Part = Literal["call", "details", "text"]
Boundary = Literal["value", "sentence"]  # what speech may finish before it stops
CreditRole = Literal["intro", "outro", "bed"]


class Why(StrEnum):
    """Why a credit was cut, or did not air."""

    BREAK_IN = auto()
    EMERGENCY = auto()  # a warning stands that calls people to flee
    PAUSED = auto()
    SKIPPED = auto()
    STOPPED = auto()
    NO_ROOM = auto()
    APOLOGY = auto()
    UNAVAILABLE = auto()  # it could not be prepared, or not in time
    INTERRUPTED = auto()  # by a fault of the output, a restart or a takeover


@dataclass(frozen=True)
class Credit:
    folder: Path  # a programme
    info: dict[str, str] = field(default_factory=dict)  # `text` or `file`, for its cue

    def cue(self, role: CreditRole) -> Info:
        return {"section": "credit", "text": "", **self.info, "marks": {"credit": role}}


@dataclass(frozen=True)
class Credits:
    """What a slot airs around its programme and under it."""

    intro: Credit | None = None
    outro: Credit | None = None
    bed: Credit | None = None
    bed_db: float = 0.0
    true_peak_dbtp: float = -1.0
    is_emergency: bool = False  # then there are none, and the fill is `spoken_fill`
    spoken_fill: Path | None = None

    def by_role(self) -> dict[CreditRole, Credit]:
        roles: dict[CreditRole, Credit | None]
        roles = {"intro": self.intro, "outro": self.outro, "bed": self.bed}
        return {role: credit for role, credit in roles.items() if credit}


@dataclass(frozen=True)
class Bookmark:
    """Where to rejoin a programme. Plain numbers, so that it can be kept as JSON."""

    entry: int = 0  # the item that was on air, counted in the running order
    missed: tuple[int, ...] = ()  # sentences that were left out or cut before it
    skipped: tuple[int, ...] = ()  # by the operator, anywhere in the running order
    line: int | None = None  # the sentence to go on from; None is the start of the item


@dataclass(frozen=True)
class Airing:
    programme: Path
    start: float  # if this is past, the programme joins late and still ends on time
    end: float
    output: Output = field(default_factory=Output)
    pacing: PacingSettings = field(default_factory=PacingSettings)
    fill: Path | None = None  # a programme to loop after an early end and in an overlong pause
    fill_after_pause_seconds: float = 30.0
    silence_seconds: float = 10.0
    rejoin: Bookmark | None = None
    paused: bool = False
    credits: Credits = Credits()
    credits_begun: frozenset[CreditRole] = frozenset()  # none of these begins again


@dataclass(frozen=True)
class BreakIn:
    """A chime and a programme that go on air at once, inside a slot or outside one."""

    key: str  # names it in `dismiss` and in its events
    programme: Path | None  # None while it is being made: the chime need not wait for it
    priority: int = 0  # a higher one interrupts a lower one
    output: Output = field(default_factory=Output)
    pacing: PacingSettings = field(default_factory=PacingSettings)
    chime: Path | None = None  # from `prepare_chime`; None is the built-in one
    warning: bool = True  # anything else is fitted before the end of the slot that it interrupts
    loudness_lufs: float = REFERENCE_LUFS  # of the built-in chime
    is_opening: bool = False  # `programme` is only its first items, and the whole is being made
    part: Part = "call"
    waits_for: tuple[Part, ...] = ()  # it lets such a call end, and such a sentence of the others
    rank: int = 0  # a call shares the chime of the call before it, unless its rank is higher
    is_urgent: bool = False  # it waits less long for the rest of a value
    seconds: float | None = None  # it is hurried to last no longer, but nothing is left out
    long_chime: Path | None = None  # in place of `chime`, until it has sounded

    @property
    def is_whole(self) -> bool:
        return self.programme is not None and not self.is_opening


@dataclass(frozen=True, slots=True)
class AddSlot:
    slot: int  # a number by which later commands name it
    airing: Airing


@dataclass(frozen=True, slots=True)
class SlotCommand:
    slot: int
    name: CommandName
    end: float = 0.0  # of move_end
    after: Boundary | None = None  # of stop


@dataclass(frozen=True, slots=True)
class BreakInCommand:
    name: Literal["add", "load", "dismiss"]
    break_in: BreakIn
    after: Boundary = "value"  # of dismiss


@dataclass(frozen=True, slots=True)
class ChangeCredits:
    slot: int
    credits: Credits


Command = AddSlot | SlotCommand | BreakInCommand | ChangeCredits


@dataclass(frozen=True, slots=True)
class Started:
    """The slot's first frame went out, or the first since a fault."""

    at: float
    device: str


@dataclass(frozen=True, slots=True)
class Chime:
    """A chime began."""

    at: float
    is_long: bool = False


@dataclass(frozen=True, slots=True)
class Speaking:
    """A sentence began."""

    at: float
    index: int | None  # in Programme.sentences; None for a reminder or the repeat notice
    info: Info
    repeat: bool
    bookmark: Bookmark


@dataclass(frozen=True, slots=True)
class Bookmarked:
    """A skip changed the bookmark. Keep it in place of the one from `Speaking`."""

    bookmark: Bookmark


@dataclass(frozen=True, slots=True)
class Cue:
    """A sentence is over, or was passed over."""

    index: int | None
    info: Info
    start: float | None = None
    end: float | None = None
    repeat: bool = False
    cut: bool = False
    why: Why | None = None  # of a credit that was cut or passed over

    @property
    def dropped(self) -> bool:
        return self.start is None


@dataclass(frozen=True, slots=True)
class Planned:
    """The outlook for the whole slot, past and future, as indices in Programme.sentences."""

    dropped: tuple[int, ...] = ()
    cut: tuple[int, ...] = ()
    repeated: tuple[int, ...] = ()
    ends_early: bool = False


@dataclass(frozen=True, slots=True)
class Played:
    """Frames went out: several times a second, pauses and fill included."""

    at: float  # of the first
    frames: int
    pcm: bytes  # mono, 16 bits, at SAMPLE_RATE; empty from a simulation without sound
    rate: float  # of the block that the last of them belongs to
    peak_dbfs: float  # at least -96
    filling: bool
    bed_frames: int = 0  # so many of them have the bed
    voice_dbfs: float | None = None  # the peak without the bed, if there is one

    @property
    def seconds(self) -> float:
        return self.frames / SAMPLE_RATE


@dataclass(frozen=True, slots=True)
class Silence:
    """The air has been silent for Airing.silence_seconds, for any reason; or sound is back."""

    at: float
    silent: bool


@dataclass(frozen=True, slots=True)
class Underrun:
    at: float


@dataclass(frozen=True, slots=True)
class Fault:
    """The output failed. The player keeps trying, and says Started when sound is back."""

    at: float
    # no_portaudio, no_device, device_hung, player_died; bad_ and programme, fill, chime or credit
    code: str
    message: str


@dataclass(frozen=True, slots=True)
class Finished:
    """Always the last event of an airing, and always sent, even if nothing could be played."""

    at: float
    last_sound: float | None  # less the slot's end, this is the end error
    stopped: bool = False
    bookmark: Bookmark | None = None  # where a slot that was stopped can go on from
    complete: bool = False  # every sentence was said to its end


@dataclass(frozen=True, slots=True)
class BreakInEvent:
    """An event of a break-in, and not of the slot.

    Inside a slot, its frames are in the slot's own `Played`.
    """

    key: str
    event: "Event"


Event = (
    Started
    | Chime
    | Speaking
    | Bookmarked
    | Cue
    | Planned
    | Played
    | Silence
    | Underrun
    | Fault
    | Finished
    | BreakInEvent
)


@dataclass(frozen=True)
class OpenOutput:
    """The first message to a player process."""

    output: Output
    append: bool  # to a file output, which otherwise starts afresh
    fence: str  # where it is, if there is a standby; the process may be older than the fence


@dataclass(frozen=True)
class Failure:
    """The last message from a player process whose output failed."""

    code: str
    message: str


def credit_in(event: Speaking | Cue) -> CreditRole | None:
    """Which credit it tells of, if any."""
    role: CreditRole | None = event.info.get("marks", {}).get("credit")
    return role


def unwrapped(event: Event) -> Event:
    """The event itself, whether it is a slot's or a break-in's."""
    return event.event if isinstance(event, BreakInEvent) else event

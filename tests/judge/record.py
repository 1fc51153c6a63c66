"""What the judge is given. Times are true seconds since 1970, except inside the logs."""

from dataclasses import dataclass, field
from enum import StrEnum, auto


@dataclass(frozen=True)
class Town:
    code: str
    name: str
    regions: tuple[str, ...]  # the names of the forecast regions that it lies in
    quake_region: str  # a code


@dataclass(frozen=True)
class Station:
    towns: tuple[Town, ...]
    coasts: tuple[str, ...] = ()  # by name
    named_quake_regions: tuple[str, ...] = ()  # the codes of those that the settings name
    features: tuple[str, ...] = ()  # the rivers and volcanoes that may warn its towns
    warning_level: int = 3
    intensity: str = "5-"
    tsunami: str = "advisory"
    repeat_minutes: float = 10
    urgent_repeat_minutes: float = 1
    poll_seconds: float = 60


@dataclass(frozen=True)
class Publication:
    name: str  # of the file, such as 20310310060000_0_VTSE41_010000.xml
    feed: str
    raw: bytes
    listed_at: float


@dataclass(frozen=True)
class Download:
    """The site gave a whole answer: a telegram's file, or a short feed by its name."""

    at: float
    name: str
    member: str = ""  # of a pair


class Trouble(StrEnum):
    POWER_OFF = auto()
    FEED_DOWN = auto()  # the target is the feed
    FILE_BROKEN = auto()  # the target is the file's name
    WORKER_FROZEN = auto()
    EXCEPTION = auto()  # the target is "tsunami", "earthquake" or "weather_warning"
    FROZEN = auto()  # a member of a pair does nothing, and then goes on from where it was
    CUT_OFF = auto()  # a member reaches neither etcd nor the other member


@dataclass(frozen=True)
class Fault:
    trouble: Trouble
    start: float
    end: float
    target: str = ""
    member: str = ""  # of a pair; none if it strikes the whole station


@dataclass(frozen=True)
class Command:
    at: float
    request: dict
    is_accepted: bool
    before: dict  # the status
    after: dict
    reply: dict | None = None


@dataclass(frozen=True)
class Sample:
    at: float
    status: dict
    is_healthy: bool = True  # a daemon that is not exits


@dataclass(frozen=True)
class Tenure:
    """A time for which etcd gave one member the air."""

    member: str
    start: float
    end: float


@dataclass
class Pair:
    members: tuple[str, ...]
    keeps_air: bool  # when_cut_off
    tenures: list[Tenure] = field(default_factory=list)
    in_etcd: dict[str, float] = field(default_factory=dict)  # when each file came there, by name
    switches: list[tuple[float, bool]] = field(default_factory=list)  # of the router; true is to us


@dataclass
class Record:
    station: Station
    start: float
    end: float
    clock_error: float = 0.0  # the station's clock less the true time
    publications: list[Publication] = field(default_factory=list)
    downloads: list[Download] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    logs: dict[str, list[dict]] = field(default_factory=dict)  # each as-run log's lines
    pair: Pair | None = None  # then the name of each log is "member/slot"

    def spans(self, trouble, target=None, member=""):
        chosen = (f for f in self.faults if f.trouble is trouble and target in (None, f.target))
        return sorted((each.start, each.end) for each in chosen if each.member in ("", member))

"""What the daemon asks of an agency's feeds: what to fetch and keep, and what may break in."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple, Protocol

from broadcastd.alerts.model import Alert
from broadcastd.programmes.kind import Document, Occasion
from broadcastd.script.statements import Passage
from broadcastd.sources import Want

Documents = Sequence[Document[Any]]


class Thresholds(NamedTuple):
    """As in the settings' [break_in]."""

    warning_level: int = 3
    intensity: str = "5-"
    tsunami: str = "advisory"


class Findings(NamedTuple):
    alerts: tuple[Alert, ...] = ()  # the gravest first
    errors: tuple[Exception, ...] = ()  # each cost one alert, or one product's


class BreakInPart(NamedTuple):
    part: Literal["call", "details"]
    passage: Passage


class Hazards(NamedTuple):
    """In English, for an engineer."""

    heard: list[str]
    unheard: list[str]  # other areas would bring these
    unread: list[str]  # no station hears these


class Subscription(Protocol):
    """What a station with given areas and programmes needs."""

    feeds: Sequence[str]
    type_codes: list[str]
    snapshot_feed: str | None  # lists snapshots of the warnings in force, if they are of use

    @property
    def places(self) -> Sequence[object]:
        """What the names turned out to mean and to bring, each as an operator would know it."""

    @property
    def brought(self) -> Sequence[object]:
        """Those of `places` that no name means."""

    def feeds_of(self, programme: str) -> set[str]: ...

    def wants(self, title: str, url: str, author: str) -> Want | None:
        """Whether to fetch an entry of a feed."""

    def snapshot_time(self, start: bytes) -> float | None:
        """When it was sent, if these are the first bytes of a snapshot."""

    def own_part(self, raw: bytes) -> bytes:
        """A snapshot, cut down to the station's areas. Any other telegram stays as it is."""

    def supersedes(self, raw: bytes) -> bool:
        """Whether it makes the earlier files of its series needless. A drill does not."""

    def may_concern(self, raw: bytes, now: datetime | None) -> bool:
        """A quick look that spares parsing most of a folder's files. `now` rules out old ones."""

    def feeds_that_send(self, start: bytes) -> Sequence[str]:
        """Those of a file that begins so, even if it is damaged. All, if that cannot be told."""

    def unknown_in(self, raw: bytes, now: datetime | None) -> str | None:
        """Its title, if it is recent, names one of the station's towns, and is of no known type."""

    def concerns(self, document: Document[Any]) -> bool:
        """A folder may hold other offices' telegrams, so they are filtered with this."""

    def still_needed(self, held: Documents, now: datetime) -> tuple[Document[Any], ...]:
        """Those to keep. Forgetting the others changes nothing that is said."""

    def worth_sharing(self, held: Documents, now: datetime) -> Documents:
        """What another daemon needs in order to break in as this one would, newest first."""

    def is_premature(self, document: Document[Any], now: datetime) -> bool:
        """Whether it is dated so far ahead that it is not used."""

    def alerts(self, held: Documents, occasion: Occasion, thresholds: Thresholds) -> Findings:
        """All that stands or has happened. The policy decides what of it is due."""

    def ready_made(self) -> Sequence[Passage]:
        """The first words of calls that must not wait for synthesis."""

    def trial_call(self, now: datetime) -> Passage:
        """Speaking it loads all that a real call will need."""

    def test_alert(self, at: datetime) -> Alert:
        """An announcement that tests the break-in, and says so first and last."""

    def faults(self) -> list[str]:
        """Programmes that the areas can never make."""

    def hazards(self) -> Hazards: ...

    def gaps(self) -> list[str]:
        """What a station might expect to break in, and that will not."""

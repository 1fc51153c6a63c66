"""What a kind of programme must do: the one interface between its documents and the air."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from broadcastd.alerts.model import Coverage
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.script.model import Item, Script, Sentence
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.graph import Form, Template

Content = TypeVar("Content")

_APOLOGY = "この時間の番組は、都合によりお休みします。"


@dataclass(frozen=True)
class Document(Generic[Content]):
    """One bulletin, telegram or text, parsed. Only its kind looks inside `content`."""

    raw: bytes  # parsing it again gives this document, so it is what is stored and sent
    content: Content
    issued_at: datetime | None = None
    practice: bool = False  # a practice, drill or test: it never stands in for the real thing
    problems: tuple[str, ...] = ()  # what is written and will not be spoken as written
    lapses_at: datetime | None = None  # a script that is written later says that it has lapsed

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.raw).hexdigest()[:16]


@dataclass(frozen=True)
class Occasion:
    """What a script is wanted for."""

    now: datetime  # the time of broadcast, in the station's time zone
    programme: str | None = None  # None reads out the documents, whatever they hold
    areas: tuple[str, ...] = ()  # by name or code; none means all that the documents cover
    rehearsal: bool = False  # practice documents count, as they do under `run --practice`
    only_named: bool = False  # a town does not bring its coasts and its earthquake region
    knots: bool = False  # marine winds are said in knots as well as in metres
    leave_out: tuple[str, ...] = ()  # hazards, as in the setting
    until: datetime | None = None  # the end of the slot, where that is on another day
    seconds: float | None = None  # the slot's length, for a kind that prepares only what may fit
    coverage: Mapping[str, Coverage] = field(default_factory=dict)  # by feed; a reading has none
    agency_now: datetime | None = None  # by the feed's server, where our clock differs from it


class OtherType(BroadcastError):
    """A document of a type that the kind does not read. In a feed, that is no fault."""


class Description(NamedTuple):
    summary: str = ""  # what `read` says below the sentences
    facts: Mapping[str, Any] = {}  # what `read --json` shows beside them


class UsualPhrase(NamedTuple):
    phrase: Phrase
    uses: float  # expected, in one programme
    form: Form | None = None  # of the template that it fills, if any


class Material(NamedTuple):
    """What an announcer records so that a programme is spoken in their voice."""

    templates: Sequence[Template] = ()
    phrases: Sequence[Phrase] = ()  # each is recorded whole
    usual: Sequence[UsualPhrase] = ()  # the commonest are recorded first
    is_vital: Callable[[Phrase], bool] | None = None  # such phrases come even before those


class ProgrammeKind(ABC, Generic[Content]):
    """A kind must recognise, parse and write. The other methods have defaults that often do.

    Every method but `load` is pure. Those that take no repertoire are quick.
    """

    name: ClassVar[str]
    has_chart: ClassVar[bool] = False  # whether `chart` draws one

    @abstractmethod
    def recognises(self, raw: bytes) -> bool:
        """Whether the bytes are meant for this kind, even if they turn out to be damaged."""

    @abstractmethod
    def parse(self, raw: bytes, *, by_hand: bool = False) -> Document[Content]:
        """Raises BroadcastError with the cause. A file given `by_hand` is not half a download."""

    @abstractmethod
    def write(
        self, documents: Sequence[Document[Content]], occasion: Occasion, repertoire: Repertoire
    ) -> Script:
        """`documents` are those that `select` chose."""

    def select(
        self, held: Sequence[Document[Content]], occasion: Occasion
    ) -> tuple[Document[Content], ...]:
        """Those of the documents held that make the programme; none if it cannot be made."""
        return tuple(held[-1:])

    def needs_no_document(self, held: Sequence[Document[Content]], occasion: Occasion) -> bool:
        """Whether the programme can be made although `select` chose none: there is no typhoon."""
        return False

    def wording_key(self, documents: Sequence[Document[Content]], occasion: Occasion) -> str:
        """All that the hour does to the wording: while it stays the same, so does the script."""
        return ""

    def fallback(self, occasion: Occasion, repertoire: Repertoire) -> Script:
        """For a slot with no document that is fit to air."""
        apology = Sentence.of_prose("apology", _APOLOGY, repertoire.read(_APOLOGY))
        return Script((Item((apology,), essential=True),))

    def practice(self, now: datetime, areas: Sequence[str] = ()) -> tuple[Document[Content], ...]:
        """Made-up documents, for trying a station out."""
        raise BroadcastError(
            msg("The kind {name} has no practice material. Give a file.", name=self.name)
        )

    def material(
        self, repertoire: Repertoire, programmes: Sequence[str], areas: Sequence[str]
    ) -> Material:
        """What these programmes of the kind add to the recording script."""
        return Material()

    def as_recorded(self, text: str, repertoire: Repertoire) -> tuple[Phrase, ...] | None:
        """The text in phrases that are recorded whole, if they make all of it."""
        return None

    def chart(self, document: Document[Content], repertoire: Repertoire) -> dict[str, Any] | None:
        """A picture for the console, as `svg` and `layout`, if the kind draws one."""
        return None

    def describe(self, documents: Sequence[Document[Content]]) -> Description:
        return Description()

    def load(self, address: str) -> tuple[Document[Content], ...]:
        """The documents in a folder or at a URL."""
        raise BroadcastError(
            msg("The kind {name} reads one file, and no folder or URL.", name=self.name)
        )

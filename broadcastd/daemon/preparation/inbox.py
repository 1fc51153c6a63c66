"""The documents that the station holds, and thus which text it wants on air."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from broadcastd.clock import Clock
from broadcastd.daemon.alarms import Code
from broadcastd.daemon.preparation.edition import Edition, ProgrammeName, Recipe, digest_of
from broadcastd.programmes.kind import Document, Occasion, ProgrammeKind


class Inbox(ABC):
    """The documents of one kind of programme. The scheduler asks nothing else of them."""

    def __init__(self, kind: ProgrammeKind[Any], clock: Clock) -> None:
        self.kind, self._clock = kind, clock

    @property
    def has_polled(self) -> bool:
        """Until then a newer document may be just about to arrive."""
        return True

    @abstractmethod
    def held(self, now: datetime) -> Sequence[Document[Any]]:
        """The documents that may air at that time."""

    def occasion(self, programme: str, now: datetime) -> Occasion:
        return Occasion(now, programme)

    def wanted(self, programme: str, at: float) -> Recipe | None:
        """What that programme must say if it starts at that time; None if it cannot be made."""
        occasion = self.occasion(programme, self._clock.local(at))
        return self._recipe(programme, self.held(occasion.now), occasion)

    def expected(self, programme: str, at: float) -> Recipe | None:
        """What is likely to be wanted in a moment. It may be prepared, but must not air."""
        return None

    def _recipe(
        self, programme: str, held: Sequence[Document[Any]], occasion: Occasion
    ) -> Recipe | None:
        documents = self.kind.select(held, occasion)
        if not (documents or self.kind.needs_no_document(held, occasion)):
            return None
        raws = tuple(document.raw for document in documents)
        digest = digest_of(*raws, *map(str.encode, self._circumstances(occasion)))
        name = ProgrammeName(programme, digest, str(self.kind.wording_key(documents, occasion)))
        return Recipe(name, occasion.now, raws, occasion)

    def _circumstances(self, occasion: Occasion) -> list[str]:
        """If one of these changes, a programme on air is replaced, as when its text does."""
        return list(occasion.areas)

    def has_replaced(self, edition: Edition) -> bool:
        """Whether a programme that is on air must not be read to its end."""
        wanted = self.wanted(edition.name.programme, self._clock.now())
        return wanted is None or wanted.name.digest != edition.name.digest

    def continues(self, earlier: Edition, later: Edition) -> bool:
        """Whether a slot that has begun with one may go on with the other from the same place."""
        return earlier.issued_at == later.issued_at

    def alarms(self, now: float, slot_at: float) -> dict[Code, str | None]:
        """What is wrong with the documents for a slot at that time. None clears an alarm."""
        return {}

    async def run(self) -> None:
        await asyncio.Event().wait()

    async def poll(self) -> str | None:
        """Look for new documents now. The result is what went wrong, if anything did."""
        return None

    def poll_soon(self) -> None:  # noqa: B027 (not every inbox has something to poll)
        pass


class PracticeInbox(Inbox):
    """A rehearsal airs made-up documents, and reads no feed."""

    def __init__(self, kind: ProgrammeKind[Any], clock: Clock) -> None:
        super().__init__(kind, clock)
        self._documents = kind.practice(clock.local())

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return self._documents

    def occasion(self, programme: str, now: datetime) -> Occasion:
        return Occasion(now, programme, rehearsal=True)

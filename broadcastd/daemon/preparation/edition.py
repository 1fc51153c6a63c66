"""A programme before and after it is prepared, and the name that ties the two together."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from broadcastd.playout.programme import Programme
from broadcastd.programmes import DEFAULT_PROGRAMME
from broadcastd.programmes.kind import Occasion
from broadcastd.script.statements import Passage

DOCUMENT_FILE = "bulletin.txt"  # the first document, kept beside the audio for the chart


class ProgrammeName(NamedTuple):
    """What a programme says. Two programmes of one name differ in their voice at most."""

    programme: str  # as a slot asks for it
    digest: str = ""  # of its documents; the fallback, which apologises for them, has none
    wording: str = ""  # what the hour does to its wording

    def __str__(self) -> str:
        return "/".join(self)

    @classmethod
    def parse(cls, written: str) -> Self:
        return cls(*written.split("/", 2))


@lru_cache(maxsize=16)  # it is asked for the same documents at every tick
def digest_of(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


@dataclass(frozen=True)
class Recipe:
    """All that the worker needs to make a programme, but for the voice."""

    name: ProgrammeName
    airs_at: datetime  # in the station's time zone
    documents: tuple[bytes, ...] = ()
    occasion: Occasion | None = None  # of its documents
    sound_file: Path | None = None  # of the fill or the chime, which is not spoken
    passage: Passage | None = None  # of a break-in

    @property
    def is_fallback(self) -> bool:
        """A programme which says that there is no typhoon has no documents, but has a digest."""
        return not (self.documents or self.name.digest)

    @property
    def rehearsal(self) -> bool:
        return self.occasion is not None and self.occasion.rehearsal


@dataclass(frozen=True, eq=False)
class Edition:
    """What the daemon knows of a programme that is ready. Only the player opens its audio."""

    name: ProgrammeName
    folder: Path
    issued_at: datetime | None
    freshness: str | None
    practice: bool
    warnings: tuple[str, ...]
    sentences: tuple[dict[str, Any], ...]
    is_opening: bool = False  # only the first sentences of a rehearsal; the rest is being made

    @classmethod
    def open(cls, folder: Path, name: ProgrammeName | None) -> Self:
        """Version 0.1 saved no names, so a programme of that version is made again."""
        programme = Programme.open(folder)
        info, items = programme.info, enumerate(programme.items)
        unknown = ProgrammeName(DEFAULT_PROGRAMME, "unknown" if info.get("observed_at") else "")
        return cls(
            name or unknown,
            folder,
            datetime.fromisoformat(info["observed_at"]) if info.get("observed_at") else None,
            info.get("freshness"),
            info.get("practice", False),
            tuple(info.get("warnings", ())),
            tuple({**each.info, "item": n} for n, item in items for each in item.sentences),
            info.get("opening", False),
        )

    @property
    def is_fallback(self) -> bool:
        return not self.name.digest

    @property
    def bulletin(self) -> str | None:
        """Its time of issue, as the status and the as-run log show it."""
        return self.issued_at.isoformat() if self.issued_at else None

"""What the daemon knows of a programme that is ready. The audio is the player's business."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self

from broadcastd.config.settings import FeedSettings
from broadcastd.daemon.control.protocol import Json
from broadcastd.playout.programme import Programme
from broadcastd.programmes.weather_report.script.compose import Freshness, freshness

BULLETIN_FILE = "bulletin.txt"  # beside the audio, for the chart
_BY_CAUTION = list(Freshness)


@dataclass(frozen=True, slots=True)
class Edition:
    folder: Path
    observed_at: datetime | None  # None for the apology and the fill
    freshness: Freshness
    practice: bool
    warnings: tuple[str, ...]
    sentences: tuple[Json, ...]

    @classmethod
    def open(cls, folder: Path) -> Self:
        programme = Programme.open(folder)
        info, items = programme.info, enumerate(programme.items)
        return cls(
            folder,
            datetime.fromisoformat(info["observed_at"]) if info.get("observed_at") else None,
            Freshness(info.get("freshness", Freshness.TODAY)),
            info.get("practice", False),
            tuple(info.get("warnings", ())),
            tuple({**each.info, "item": n} for n, item in items for each in item.sentences),
        )

    @property
    def bulletin(self) -> str | None:
        return self.observed_at.isoformat() if self.observed_at else None

    def may_air(self, moment: datetime, feed: FeedSettings) -> bool:
        """Not if it is too old, nor if its wording makes it out to be fresher than it is."""
        if self.practice or self.observed_at is None:
            return True
        truth = freshness(self.observed_at, moment)
        honest = _BY_CAUTION.index(self.freshness) >= _BY_CAUTION.index(truth)
        return honest and feed.allows(moment - self.observed_at)

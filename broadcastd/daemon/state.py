"""What the station must still know after a crash."""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from broadcastd.daemon.context import Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.preparation.orders import Work
from broadcastd.daemon.records.writer import save
from broadcastd.daemon.scheduling.slots import Slot
from broadcastd.playout.events import Bookmark


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class OnAir(_Stored):
    """Enough to rejoin a slot."""

    slot: Slot  # with its end as the operator has moved it
    programme: Path
    bookmark: Bookmark | None = None
    paused: bool = False


class State(_Stored):
    version: Literal[1] = 1
    accounted_until: float | None = None  # slots that ended before this are not missed
    schedule: str = ""  # the settings by which that was reckoned
    done: tuple[Slot, ...] = ()
    moved: tuple[Slot, ...] = ()
    cancelled: tuple[Slot, ...] = ()
    on_air: OnAir | None = None
    ready: dict[Work, Path] = {}  # the last good programme of each kind


class Memory:
    def __init__(self, context: Context) -> None:
        self._clerk = context.clerk
        # Its own file, so that a rehearsal neither uses up a real slot nor is rejoined by one.
        name = "practice.json" if context.practice else "state.json"
        self._path = context.settings.state_dir / name
        self.state = self._saved = State()
        try:
            self.state = State.model_validate_json(self._path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValidationError):
            context.alarms.sound(
                Code.STATE,
                f"{self._path} is damaged or from a later version, so the station starts afresh. "
                "Cancel or move the next slot again if you had.",
            )

    def update(self, **changes: Any) -> None:
        if (state := self.state.model_copy(update=changes)) != self.state:
            self.state = state
            self._clerk.keep("state", self._save)

    def _save(self) -> None:
        """In the clerk's thread. Changes that came close together are written once."""
        if (state := self.state) is not self._saved:
            save(self._path, state.model_dump_json())
            self._saved = state

"""What the station must still know after a crash."""

import copy
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from broadcastd.alerts.ledger import Ledger
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.messages import msg
from broadcastd.playout.events import Bookmark, CreditRole


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class OnAir(_Stored):
    """The slot on air, and how far its programme has come: enough to rejoin it."""

    slot: Slot  # with its end as the operator has moved it
    programme: Path | None = None  # the folder that `bookmark` refers to; never the fallback's
    name: str | None = None  # the ProgrammeName of that folder
    replaced: bool = False  # its text has been corrected or withdrawn since
    bookmark: Bookmark | None = None
    paused: bool = False


class CreditProgress(_Stored):
    """Of the latest slot that had credits."""

    slot: str
    begun: tuple[CreditRole, ...] = ()
    logged: tuple[CreditRole, ...] = ()  # the as-run log says what became of these


class State(_Stored):
    version: Literal[1] = 1
    accounted_until: float | None = None  # a slot that ended before this time is not missed
    schedule: str = ""  # the settings for which `accounted_until` holds
    done: tuple[Slot, ...] = ()
    moved: tuple[Slot, ...] = ()
    cancelled: tuple[Slot, ...] = ()
    on_air: OnAir | None = None
    credits: CreditProgress | None = None
    routed: Slot | None = None  # its on_start hook has run, and its on_end has not
    ready: dict[str, Path] = {}  # the folder of each prepared programme, by its ProgrammeName
    break_in: Ledger = Ledger()
    notices_aired: dict[str, tuple[float, float]] = {}  # first and last, by the notice's id


class SavedState:
    def __init__(self, path: Path, writer: RecordWriter, alarms: Alarms) -> None:
        self.path = path
        self._writer: RecordWriter | None = writer
        self.state = self._saved = State()
        try:
            self.state = State.model_validate_json(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValidationError):
            alarms.sound(
                Code.STATE,
                msg(
                    "{path} is damaged or from a later version, so the station starts afresh. "
                    "Cancel or move the next slot again if you had.",
                    path=path,
                ),
            )

    def update(self, **changes: Any) -> None:
        if any(getattr(self.state, name) != value for name, value in changes.items()):
            self.state = self.state.model_copy(update=changes)
            if self._writer:
                self._writer.write_until_done("state", self._save)

    def trial(self) -> "SavedState":
        """A copy whose changes are not saved."""
        trial = copy.copy(self)
        trial._writer = None
        return trial

    def _save(self) -> None:
        """Runs in the writer's thread. Changes that came close together are written once."""
        if (state := self.state) is not self._saved:
            save(self.path, state.model_dump_json())
            self._saved = state

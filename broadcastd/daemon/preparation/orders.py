"""What the daemon asks of its worker, and what comes back."""

from datetime import datetime
from enum import StrEnum, auto
from pathlib import Path

from pydantic import BaseModel, ConfigDict


class Work(StrEnum):
    APOLOGY = auto()
    BULLETIN = auto()
    FILL = auto()
    WARM_UP = auto()  # open the voice, so that the next bulletin need not wait for that
    VOICE = auto()  # build the default one


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True)


class Order(_Message):
    work: Work
    source: str = ""  # the bulletin's text, or the fill's path
    moment: datetime  # when it will air
    voice: Path | None  # None is the default voice, or the stand-in until that is built
    standin: bool = False  # do without any voice
    repertoire: Path
    styles: dict[str, str]
    loudness_lufs: float
    true_peak_dbtp: float
    shelf: Path  # the folder of programmes


class Report(_Message):
    """The answer to an order. Any number with `progress` may come before it."""

    folder: Path | None = None
    error: str | None = None
    progress: str | None = None
    voice_missing: bool = False  # the default voice is still to be built
    heavy: bool = False  # the worker now holds a speech model

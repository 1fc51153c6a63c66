"""What a worker is asked, and what it answers. A worker imports this, and none of the daemon."""

from enum import StrEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import BaseModel, ConfigDict

from broadcastd.daemon.preparation.edition import Recipe
from broadcastd.japanese.corrections import Correction
from broadcastd.messages import SentText

if TYPE_CHECKING:
    from broadcastd.config.settings import Settings


class Work(StrEnum):
    PREPARE = auto()
    WARM_UP = auto()  # open the voice, so that the next job need not wait for that
    CHIME = auto()
    CREDIT = auto()  # from a sound file
    BED = auto()
    BUILD_VOICE = auto()  # the default one


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_bytes="base64", val_json_bytes="base64")


class Job(_Message):
    work: Work = Work.PREPARE
    recipe: Recipe
    voice: Path | None  # None is the default voice, or the stand-in until that is built
    standin: bool = False  # do without any voice
    lean_voice: bool = False  # of the default voice
    repertoire: Path
    styles: dict[str, str]
    readings: tuple[Correction, ...] = ()
    areas: tuple[str, ...] = ()  # whose districts' readings apply
    loudness_lufs: float
    true_peak_dbtp: float
    parent: Path  # the folder in which the programme's own is made

    @classmethod
    def under(cls, settings: "Settings", work: Work, recipe: Recipe, parent: Path) -> Self:
        return cls(
            work=work,
            recipe=recipe,
            voice=settings.voice.path,
            lean_voice=settings.lean_voice,
            repertoire=settings.voice.repertoire,
            styles=settings.voice.styles.model_dump(),
            readings=settings.readings,
            areas=settings.areas,
            loudness_lufs=settings.audio.loudness_lufs,
            true_peak_dbtp=settings.audio.true_peak_dbtp,
            parent=parent,
        )


class JobReport(_Message):
    """The answer to a job. Any number of reports with `progress` may come before it."""

    folder: Path | None = None
    error: SentText | None = None
    progress: SentText | None = None
    opening: Path | None = None  # with `progress`: the first sentences, while the rest is made
    voice_missing: bool = False  # the default voice is still to be built
    heavy: bool = False  # the worker now holds a speech model

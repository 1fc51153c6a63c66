"""A slot's `intro`, `outro` and `bed`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from broadcastd.config.values import LocalPath, Number, Section
from broadcastd.messages import msg


class CreditSettings(Section):
    text: str | None = Field(default=None, max_length=300)
    file: LocalPath | None = None

    @field_validator("text")
    @classmethod
    def _not_blank(cls, text: str) -> str:
        if not text.strip():
            raise ValueError(msg("it should be text in quotes, and not empty"))
        return text.strip()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.text is None) == (self.file is None):
            raise ValueError(msg("give either text or file"))
        return self


class BedSettings(Section):
    file: LocalPath
    level_db: Number = Field(default=-18, ge=-40, le=-6)  # against the voice


def _table(value: object) -> object:
    if isinstance(value, str | list):
        raise ValueError(msg("it should be a table, like {example}", example='{ file = "a.wav" }'))
    return value


# They are left out of a slot's repr and dump, which name the schedule in the state file and to a
# standby: a new sponsor is no new schedule.
Credit = Annotated[CreditSettings | None, BeforeValidator(_table), Field(repr=False, exclude=True)]
Bed = Annotated[BedSettings | None, BeforeValidator(_table), Field(repr=False, exclude=True)]

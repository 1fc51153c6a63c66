"""The settings of one table in [[outputs]]."""

import re
from datetime import datetime
from typing import Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from broadcastd.config.values import LocalPath, Section, Url, did_you_mean
from broadcastd.messages import msg
from broadcastd.programmes import PROGRAMMES

BREAK_IN = "break-in"  # in `titles`, beside the names of programmes

OutputType = Literal["icecast", "folder"]

_FORMATS = {"icecast": ("mp3", "opus"), "folder": ("wav", "flac", "mp3")}  # the default first
_OWN_KEYS = {
    "icecast": ("url", "user", "password_file", "password_credential", "kbps"),
    "folder": ("path", "pattern"),
}


class OutputSettings(Section):
    type: OutputType
    format: Literal["mp3", "opus", "wav", "flac"]
    name: str = Field(default="broadcastd", min_length=1, max_length=200)  # of the station
    titles: tuple[tuple[str, str], ...] = ()  # by programme; a table in the file
    url: Url | None = None
    user: str = "source"
    password_file: LocalPath | None = None
    password_credential: str | None = Field(default=None, pattern=r"^[\w.-]+$")
    kbps: Literal[32, 48, 64, 96, 128, 160, 192, 256] = 96
    path: LocalPath | None = None
    pattern: str = Field(default="{programme}", max_length=100)

    def title_of(self, programme: str) -> str:
        return dict(self.titles).get(programme, programme)

    def file_name(self, programme: str, start: datetime) -> str:
        stem = start.strftime(self.pattern).replace("{programme}", programme)
        return f"{stem.removesuffix(f'.{self.format}')}.{self.format}"

    @model_validator(mode="before")
    @classmethod
    def _with_format(cls, table: Any) -> Any:
        """A password is refused here, where the message will not repeat the value."""
        if not isinstance(table, dict):
            return table
        if "password" in table or "@" in str(table.get("url")):
            raise ValueError(
                msg("a password should be in password_file, not in the settings or the URL")
            )
        formats = _FORMATS.get(str(table.get("type")), ("wav",))
        return {"format": formats[0], **table}

    @field_validator("titles", mode="before")
    @classmethod
    def _by_programme(cls, titles: Any) -> Any:
        known = [*PROGRAMMES, BREAK_IN]
        if not isinstance(titles, dict):
            raise ValueError(msg('it should be a table, like {{ forecast = "天気予報" }}'))
        if unknown := next((name for name in titles if name not in known), None):
            raise ValueError(
                msg(
                    "there is no programme {unknown}{hint}",
                    unknown=unknown,
                    hint=did_you_mean(unknown, known, 0),
                )
            )
        return tuple(titles.items())

    @field_validator("pattern")
    @classmethod
    def _plain_name(cls, pattern: str) -> str:
        if not re.fullmatch(r"(?!\.)(%[YymdHMSajuw]|\{programme\}|[^/%{}\0])+", pattern):
            raise ValueError(
                msg(
                    "it should be a file's name with no folder, in which {{programme}} and %Y %y "
                    "%m %d %H %M %S %a %j %u %w are filled in"
                )
            )
        return pattern

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for other, keys in _OWN_KEYS.items():
            if other != self.type and (stray := self.model_fields_set.intersection(keys)):
                raise ValueError(
                    msg('{stray} is a key of type = "{other}"', stray=min(stray), other=other)
                )
        if self.format not in _FORMATS[self.type]:
            raise ValueError(
                msg("its format should be {formats}", formats=" or ".join(_FORMATS[self.type]))
            )
        if self.type == "folder" and self.path is None:
            raise ValueError(msg("a folder needs a path"))
        if self.type == "icecast" and not urlsplit(self.url or "").path:
            raise ValueError(
                msg('a stream needs a url with a mount, like "http://host:8000/weather.mp3"')
            )
        if self.type == "icecast" and bool(self.password_file) == bool(self.password_credential):
            raise ValueError(msg("a stream needs either password_file or password_credential"))
        return self

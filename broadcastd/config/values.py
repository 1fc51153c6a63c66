"""The kinds of value that settings take, and what a user is told about a wrong one."""

import difflib
import ipaddress
import re
import unicodedata
import zoneinfo
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_args
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
)

from broadcastd.config.paths import beside
from broadcastd.messages import Message, msg, term

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class HostAndPort(NamedTuple):
    host: str
    port: int

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=cutoff)
    return msg("; did you mean {nearest}?", nearest=nearest[0]) if nearest else ""


def _text(value: object) -> str:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError(msg("it should be text in quotes, and not empty"))
    return str(value).strip()


def _path(value: object, info: ValidationInfo) -> Path:
    return beside(info.context or Path.cwd(), _text(value))


def _url(value: object) -> str:
    url = _text(value)
    with suppress(ValueError):  # whose text may quote a password
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return url
    raise ValueError(msg("it should be a URL that starts with http:// or https://"))


def _apprise_urls(value: object) -> tuple[str, ...]:
    """Whether Apprise knows them is found out later, since it is slow to load."""
    urls = tuple(map(_text, value if isinstance(value, list | tuple) else [value]))
    if not all(re.match(r"[A-Za-z0-9]{1,20}://", url) for url in urls):
        raise ValueError(msg('it should be a list of Apprise URLs, like ["mailtos://…"]'))
    return tuple(dict.fromkeys(urls))


def _source(value: object, info: ValidationInfo) -> str:
    text = _text(value).removeprefix("file://")
    if text in ("practice", "-"):
        raise ValueError(
            msg("it should be a URL, a file or a folder; to rehearse, use run --practice")
        )
    return _url(text) if "://" in text else str(_path(text, info))


def _device(value: object, info: ValidationInfo) -> str:
    name = _text(value)
    return f"file:{_path(name.removeprefix('file:'), info)}" if name.startswith("file:") else name


def _zone(name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = did_you_mean(name, zoneinfo.available_timezones()) or msg(
            "; name one like Asia/Tokyo"
        )
        raise ValueError(msg("there is no such time zone{hint}", hint=hint)) from None
    return name


def _area(value: object) -> str:
    """A code may be written as a number."""
    return str(value) if type(value) is int else _text(value)


def _intensity(value: object) -> str:
    written = unicodedata.normalize("NFKC", str(value)).strip().removeprefix("震度")
    if re.fullmatch(r"[1-47]|[56][-+]", plain := written.replace("弱", "-").replace("強", "+")):
        return plain
    raise ValueError(msg('it should be one of "1" to "4", "5-", "5+", "6-", "6+" and "7"'))


def time_of_day(value: object) -> time:
    text = unicodedata.normalize("NFKC", str(value)).strip()
    if found := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", text):
        hour, minute, second = map(int, found.groups("0"))
        return time(hour, minute, second)
    raise ValueError(msg('it should be a time of day in the station\'s zone, like "16:00:00"'))


def _address(value: object) -> HostAndPort:
    if isinstance(value, HostAndPort):
        return value
    found = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):([0-9]{1,5})", str(value), re.ASCII)
    if not found or int(found[3]) > 65535:
        raise ValueError(msg('it should be an address and a port, like "127.0.0.1:8642"'))
    return HostAndPort(found[1] or found[2], int(found[3]))


def _ranks(value: object) -> tuple[int, int]:
    match value:
        case [int(lowest), int(highest)] if 30 <= lowest <= highest <= 90:
            return lowest, highest
    raise ValueError(msg("it should be the lowest and the highest rank, from 30 to 90: [50, 90]"))


Number = Annotated[float, Field(strict=True)]  # `true` is no number of seconds
LocalPath = Annotated[Path, BeforeValidator(_path)]
Url = Annotated[str, BeforeValidator(_url)]
AppriseUrls = Annotated[tuple[str, ...], BeforeValidator(_apprise_urls)]
Source = Annotated[str, BeforeValidator(_source)]
Device = Annotated[str, BeforeValidator(_device)]
Shell = Annotated[str, BeforeValidator(_text)]
Area = Annotated[str, BeforeValidator(_area)]
Intensity = Annotated[str, BeforeValidator(_intensity)]
Zone = Annotated[str, AfterValidator(_zone)]
TimeOfDay = Annotated[time, PlainValidator(time_of_day)]
Ranks = Annotated[tuple[int, int], BeforeValidator(_ranks)]
Address = Annotated[HostAndPort, PlainValidator(_address)]

_UNKNOWN_KEY = ("extra_forbidden", "unexpected_keyword_argument")
_SECRET = ("token", "webhook", "notify", "heartbeat", "alarms")


def explain(error: ValidationError, model: type[BaseModel]) -> str:
    """The first fault as one sentence. A misspelt key comes first, since it causes others."""
    fault = min(error.errors(), key=lambda each: each["type"] not in _UNKNOWN_KEY)
    path = ".".join(part for part in fault["loc"] if isinstance(part, str))
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])[1:]
    if fault["type"] in _UNKNOWN_KEY:
        return msg(
            "there is no key {key}{hint}",
            key=key[:80],
            hint=_nearest_key(path[:80], list(known_keys(model))),
        )
    if fault["type"] == "missing":
        return msg("{key} is missing; add it.", key=key)
    reason = _reason(fault, key)
    shown = not isinstance(fault["input"], dict | list | tuple) and not key.endswith(_SECRET)
    value = f" = {str(fault['input'])[:80]!r}" if shown else ""
    refusal = msg("{setting} is refused: {reason}", setting=key + value, reason=reason)
    return refusal if reason.endswith("?") else msg("{sentence}.", sentence=refusal)


def _reason(fault: "ErrorDetails", key: str) -> str:
    table = msg("it should be a table, under a line like [{key}]", key=key)
    shapes = {
        "model_type": table,
        "dataclass_type": table,
        "tuple_type": msg("it should be a list, like [1, 2] or a run of [[slots]] tables"),
        "float_type": msg("it should be a number, without quotes"),
        "too_short": msg("it should not be empty"),
    }
    if fault["type"] in shapes:
        return shapes[fault["type"]]
    if isinstance(ours := str(fault.get("ctx", {}).get("error")), Message):
        return ours
    english = re.sub("^(Input|String|Tuple) ", "it ", fault["msg"].removeprefix("Value error, "))
    with_limit = _with_limit(fault)
    return with_limit if with_limit == english else term(english)


def _with_limit(fault: "ErrorDetails") -> str:
    """pydantic's own wording of a broken limit, as a message."""
    limit = next(iter(fault.get("ctx", {}).values()), None)
    if isinstance(limit, float) and limit.is_integer():
        limit = int(limit)
    choices = msg("it should be {choices}", choices=limit)
    return {
        "greater_than": msg("it should be greater than {limit}", limit=limit),
        "greater_than_equal": msg("it should be greater than or equal to {limit}", limit=limit),
        "less_than": msg("it should be less than {limit}", limit=limit),
        "less_than_equal": msg("it should be less than or equal to {limit}", limit=limit),
        "string_too_short": msg("it should have at least {limit} characters", limit=limit),
        "string_too_long": msg("it should have at most {limit} characters", limit=limit),
        "string_pattern_mismatch": msg("it should match pattern '{pattern}'", pattern=limit),
        "literal_error": choices,
        "enum": choices,
    }.get(fault["type"], "")


def _nearest_key(path: str, known: list[str]) -> str:
    """Look for the same name in another table first: the commonest slip in TOML."""
    table, _, name = path.rpartition(".")
    siblings = [key for key in known if key.rpartition(".")[0] == table]
    namesakes = [key for key in known if key.rpartition(".")[2] == name]
    return did_you_mean(path, namesakes or siblings or known, cutoff=0)


def known_keys(kind: Any, prefix: str = "") -> Iterator[str]:
    """Every dotted key below a section."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield prefix + (field.alias or name)
            yield from known_keys(field.annotation, f"{prefix}{name}.")
    elif isinstance(kind, type) and is_dataclass(kind):
        yield from (prefix + each.name for each in fields(kind))
    else:
        for inner in get_args(kind):
            yield from known_keys(inner, prefix)

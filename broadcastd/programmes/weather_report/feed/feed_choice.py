"""The newest whole bulletin among some files, going by their headers and never their names."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.decoding import NotABulletin, decode, is_page
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.parts import find_parts, when

CLOCK_LEEWAY = timedelta(minutes=10)


@dataclass(frozen=True, slots=True)
class Document:
    name: str
    body: bytes = b""
    modified: float = 0.0  # decides between two copies of one bulletin
    fault: str | None = None  # why it could not be had


@dataclass(frozen=True, slots=True)
class Look:
    """Both may be set: the newest file is broken, and the bulletin is the one before it."""

    bulletin: Bulletin | None = None
    fault: str | None = None


@dataclass(frozen=True, slots=True)
class _Dated:
    name: str
    text: str
    parts: frozenset[int]


def newest(documents: Iterable[Document], now: datetime | None = None) -> Look:
    """With `now`, a bulletin from the future is passed over. What is older is not looked into."""
    faults: list[str] = []  # each may hide a newer bulletin
    strangers: list[str] = []
    by_date: dict[datetime, list[_Dated]] = defaultdict(list)
    for document in sorted(documents, key=lambda each: (each.modified, len(each.body))):
        if document.fault:
            faults.append(document.fault)
            continue
        try:
            text, date, parts = _heading(document.body)
        except BroadcastError as error:
            harmless = isinstance(error, NotABulletin) and _is_some_other_text(document.body)
            (strangers if harmless else faults).append(f"{document.name}: {error}")
        else:
            by_date[date].append(_Dated(document.name, text, parts))
    for date in sorted(by_date, reverse=True):
        files = _latest_copy(by_date[date])
        try:
            if now:
                refuse_future(date, now)
            bulletin = parse("\n".join(file.text for file in files))
        except BroadcastError as error:
            faults.insert(0, f"{' and '.join(file.name for file in files)}: {error}")
        else:
            return Look(bulletin, next(iter(faults), None))
    return Look(None, [*faults, *strangers, "There is no bulletin there. Check the address."][0])


def refuse_future(observed_at: datetime, now: datetime) -> None:
    if observed_at > now + CLOCK_LEEWAY:
        raise BroadcastError(
            f"It is dated {when(observed_at)}, which is in the future. "
            "Check its date and this machine's clock."
        )


@lru_cache(maxsize=16)  # a week's files come back unchanged at every poll
def _heading(body: bytes) -> tuple[str, datetime, frozenset[int]]:
    text = decode(body)
    parts = find_parts(text)
    return text, max(p.observed_at for p in parts), frozenset(p.number for p in parts)


def _is_some_other_text(body: bytes) -> bool:
    """As against an empty file or an error page, which stand where a bulletin should be."""
    return bool(body.strip()) and not is_page(body.decode("latin-1"))


def _latest_copy(files: list[_Dated]) -> list[_Dated]:
    """One file with both parts, or one file for each."""
    whole = [file for file in files if len(file.parts) == 2]
    halves = {min(file.parts): file for file in files}
    return whole[-1:] or [halves[number] for number in sorted(halves)]

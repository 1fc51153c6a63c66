"""The feed: the newest whole bulletin in a source, going by headings and never by file names."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.decoding import NotABulletin, decode, is_page
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.parts import find_parts, when
from broadcastd.sources import Source, SourceFile
from broadcastd.sources.local import LocalSource

CLOCK_LEEWAY = timedelta(minutes=10)
LOOK_SECONDS = 120

_parsed = lru_cache(maxsize=2)(parse)  # most polls find the bulletin that the last one found


@dataclass(frozen=True, slots=True)
class Look:
    """What one look at the feed found. If the newest file is broken, both are set."""

    bulletin: Bulletin | None = None
    fault: str | None = None


class Feed:
    def __init__(self, address: str, source: Source | None = None) -> None:
        self.source, self._source = address, source or _source_at(address)

    async def look(
        self,
        now: datetime,
        held: Bulletin | None = None,
        expect: Callable[[Bulletin], None] | None = None,
    ) -> Look:
        """The newest bulletin, unless it is unfit to replace the one that is held.

        `expect` is told of a likely successor to `held`, before its file is known to be whole.
        """

        async def preview(files: list[SourceFile]) -> None:
            new = (await asyncio.to_thread(_newest, files, now)).bulletin
            if expect and held and new and not _objection(new, held, now):
                expect(new)

        try:
            async with asyncio.timeout(LOOK_SECONDS):
                files = await self._source.files(preview if expect and held else None)
        except BroadcastError as error:
            return Look(fault=str(error))
        except TimeoutError:
            return Look(
                fault=msg(
                    "The feed took over {look_seconds} s to read. Check the network.",
                    look_seconds=LOOK_SECONDS,
                )
            )
        look = await asyncio.to_thread(_newest, files, now)
        if look.bulletin and held and (objection := _objection(look.bulletin, held, now)):
            return Look(fault=look.fault or objection)
        return look


def fetch_bulletin(address: str) -> Bulletin:
    """One look, for a command. A folder is read as it stands, like a file that the user names."""
    source = None if "://" in address else LocalSource(Path(address), settle_seconds=0)
    look = asyncio.run(Feed(address, source).look(datetime.now(UTC)))
    if look.bulletin is None:
        raise BroadcastError(look.fault)
    return look.bulletin


def refuse_future(observed_at: datetime, now: datetime) -> None:
    if observed_at > now + CLOCK_LEEWAY:
        raise BroadcastError(
            msg(
                "It is dated {when}, which is in the future. "
                "Check its date and this machine's clock.",
                when=when(observed_at),
            )
        )


def _source_at(address: str) -> Source:
    if "://" not in address:
        return LocalSource(Path(address))
    from broadcastd.sources.web import WebSource  # httpx is slow to import

    return WebSource(address)


class _BulletinFile(NamedTuple):
    name: str
    text: str
    parts: frozenset[int]
    corrected: bool


def _newest(files: list[SourceFile], now: datetime) -> Look:
    faults: list[str] = []  # each may hide a newer bulletin
    other_texts: list[str] = []
    by_date: dict[datetime, list[_BulletinFile]] = defaultdict(list)
    for file in sorted(files, key=lambda each: (each.modified, len(each.body))):
        if file.fault:
            faults.append(file.fault)
            continue
        try:
            text, date, parts, corrected = _heading(file.body)
        except BroadcastError as error:
            harmless = isinstance(error, NotABulletin) and _is_some_other_text(file.body)
            (other_texts if harmless else faults).append(
                msg("{name}: {error}", name=file.name, error=error)
            )
        else:
            by_date[date].append(_BulletinFile(file.name, text, parts, corrected))
    for date in sorted(by_date, reverse=True):
        chosen = _latest_copy(by_date[date])
        try:
            refuse_future(date, now)
            bulletin = _parsed("\n".join(file.text for file in chosen))
        except BroadcastError as error:
            faults.insert(
                0,
                msg(
                    "{chosen}: {error}",
                    chosen=" and ".join(file.name for file in chosen),
                    error=error,
                ),
            )
        else:
            return Look(bulletin, next(iter(faults), None))
    return Look(
        None, [*faults, *other_texts, msg("There is no bulletin there. Check the address.")][0]
    )


@lru_cache(maxsize=16)  # a week's files come back unchanged at every poll
def _heading(body: bytes) -> tuple[str, datetime, frozenset[int], bool]:
    text = decode(body)
    parts = find_parts(text)
    numbers, corrected = frozenset(p.number for p in parts), any(p.corrected for p in parts)
    return text, max(p.observed_at for p in parts), numbers, corrected


def _is_some_other_text(body: bytes) -> bool:
    """An empty file or an error page is not: it stands where a bulletin should be."""
    return bool(body.strip()) and not is_page(body.decode("latin-1"))


def _latest_copy(files: list[_BulletinFile]) -> list[_BulletinFile]:
    """One file with both parts, or one for each; then the files that correct a part of it."""
    whole = [file for file in files if len(file.parts) == 2]
    if corrected := [file for file in whole if file.corrected]:
        later = files[files.index(corrected[-1]) + 1 :]
        return [corrected[-1], *(file for file in later if file.corrected)]
    halves = {min(file.parts): file for file in files if not file.corrected}
    original = whole[-1:] or [halves[number] for number in sorted(halves)]
    return original + [file for file in files if file.corrected]


def _objection(offered: Bulletin, held: Bulletin, now: datetime) -> str | None:
    if offered.observed_at < held.observed_at <= now + CLOCK_LEEWAY:
        return msg(
            "The feed has gone back to {when}, so the bulletin of {other_when} is kept. "
            "Check the feed.",
            when=when(offered.observed_at),
            other_when=when(held.observed_at),
        )
    count = len(offered.fishery)
    cut_short = count < len(held.fishery) and offered.fishery == held.fishery[:count]
    if offered.observed_at == held.observed_at and cut_short:
        return msg(
            "The feed's part 2 stops short of the copy that is held, so that is kept. "
            "If the shorter one is right, air it with `ctl load`."
        )
    return None

"""Keeps a programme, an apology and a fill ready: the last good one of each."""

import asyncio
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import structlog

from broadcastd.daemon.context import Bell, Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.preparation.orders import Order, Work
from broadcastd.daemon.preparation.voice_keeper import VoiceKeeper
from broadcastd.daemon.state import Memory
from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.script.compose import freshness

log = structlog.get_logger()

REJOIN_SECONDS = 3
ROUND_SECONDS = 30  # between tries of what has failed, and looks at the worker


class Preparer:
    def __init__(
        self,
        context: Context,
        memory: Memory,
        voice: VoiceKeeper,
        on_air: Callable[[], set[Path]],
    ) -> None:
        self._context, self._memory, self._voice, self._on_air = context, memory, voice, on_air
        self._shelf = context.settings.state_dir / "programmes"
        self._bell = Bell()
        self._bulletin: Bulletin | None = None
        self._moment = context.local()
        self._owed = [Work.APOLOGY, Work.FILL]
        self._failed: dict[Work, str] = {}
        self._working: Work | None = None
        self._stale_voice = False
        self._made = set(memory.state.ready.values())
        self.ready: dict[Work, Edition] = {}
        for work, folder in memory.state.ready.items():
            with suppress(BroadcastError):
                self.ready[work] = Edition.open(folder)

    @property
    def busy(self) -> bool:
        """A bulletin is being prepared, or is next."""
        return Work.BULLETIN in (self._working, *self._owed)

    @property
    def fill(self) -> Path | None:
        edition = self.ready.get(Work.FILL) or self.ready.get(Work.APOLOGY)
        return edition.folder if edition else None

    def want(self, bulletin: Bulletin | None, moment: datetime) -> None:
        """Have this bulletin ready, worded for that moment."""
        before = self._bulletin, self._moment
        self._bulletin, self._moment = bulletin, moment
        if bulletin and _wording(bulletin, moment) != _wording(*before):
            self._owe(Work.BULLETIN)
        elif before[0] and not bulletin:  # too old, or unloaded with none to go back to
            self.ready.pop(Work.BULLETIN, None)
            self._owe(Work.BULLETIN)

    def start_afresh(self) -> None:
        """The voice or the settings have changed."""
        self._stale_voice = True
        self._owe(Work.BULLETIN, Work.APOLOGY, Work.FILL)

    def discard(self, folder: Path) -> None:
        """The programme was found damaged."""
        for work in [work for work, each in self.ready.items() if each.folder == folder]:
            del self.ready[work]
            self._owe(work)

    def tidy(self) -> None:
        self._bell.ring()

    async def run(self) -> None:
        if self._on_air():  # a slot is being rejoined, and its player needs the cores first
            await asyncio.sleep(REJOIN_SECONDS)
        while True:
            while self._owed:
                if self._stale_voice:
                    self._stale_voice = False
                    await self._voice.worker.dismiss()
                self._working = self._owed.pop(0)
                await self._prepare(self._working)
                self._working = None
                self._context.news.ring()
            self._voice.build_if_wanted()
            await self._rest()
            await self._bell.wait(ROUND_SECONDS)
            self._owed += [work for work in self._failed if work not in self._owed]

    def _owe(self, *works: Work) -> None:
        self._owed = list(dict.fromkeys((*works, *self._owed)))
        self._bell.ring()

    async def _prepare(self, work: Work) -> None:
        began = self._context.clock.monotonic()
        self._failed.pop(work, None)
        if order := self._order(work):
            ask = self._voice.worker.ask if work is Work.FILL else self._voice.speak
            report = await ask(order)
            try:
                if report.folder is None:
                    raise BroadcastError(report.error)
                self._made.add(report.folder)
                self.ready[work] = await asyncio.to_thread(Edition.open, report.folder)
            except BroadcastError as error:
                self._failed[work] = f"The {work} could not be prepared. {error}"
            else:
                seconds = round(self._context.clock.monotonic() - began, 2)
                log.info(f"{work} ready", seconds=seconds)
                for warning in self.ready[work].warnings:
                    log.warning(warning)
        elif work is Work.FILL:
            self.ready.pop(work, None)
        self._memory.update(ready={work: each.folder for work, each in self.ready.items()})
        spoken = self._failed.get(Work.BULLETIN) or self._failed.get(Work.APOLOGY)
        self._context.alarms.set(Code.PREPARATION, spoken)
        self._context.alarms.set(Code.FILL, self._failed.get(Work.FILL))

    def _order(self, work: Work) -> Order | None:
        settings = self._context.settings
        sources = {
            Work.BULLETIN: self._bulletin and self._bulletin.text,
            Work.FILL: settings.fill.path,
        }
        if (source := sources.get(work, "")) is None:
            return None
        return Order(
            work=work,
            source=str(source),
            moment=self._moment,
            voice=settings.voice.path,
            repertoire=settings.voice.repertoire,
            styles=settings.voice.styles.model_dump(),
            loudness_lufs=settings.audio.loudness_lufs,
            true_peak_dbtp=settings.audio.true_peak_dbtp,
            shelf=self._shelf,
        )

    async def _rest(self) -> None:
        """Off air the worker stands by for a late correction. On air its memory is given back."""
        on_air = self._on_air()
        kept = on_air | {each.folder for each in self.ready.values()}
        unused, self._made = self._made - kept, self._made & kept
        await asyncio.to_thread(_sweep, self._shelf, unused, kept)
        if self._owed:
            return
        if on_air or self._voice.state != "ready":
            await self._voice.worker.dismiss()
        elif not self._voice.worker.alive and (order := self._order(Work.WARM_UP)):
            await self._voice.warm_up(order)


def _wording(bulletin: Bulletin | None, moment: datetime) -> object:
    if bulletin is None:
        return None
    return bulletin.text, bulletin.practice or freshness(bulletin.observed_at, moment)


def _sweep(shelf: Path, unused: Iterable[Path], kept: set[Path]) -> None:
    for folder in {*unused, *shelf.glob("*")} - kept:
        if "broadcastd-" in folder.name:  # the state file names some, and may be wrong
            shutil.rmtree(folder, ignore_errors=True)

"""The inbox of [jma]: many telegrams at once, from Atom feeds or a folder."""

import asyncio
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings, Settings
from broadcastd.daemon.health.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import Edition, Recipe
from broadcastd.daemon.preparation.inbox import FAILURES_BEFORE_ALARM, FIRST_RETRY_SECONDS, Inbox
from broadcastd.daemon.preparation.telegram_store import (
    FOLDER,
    TelegramIndex,
    TelegramStore,
    read_folder,
)
from broadcastd.daemon.tasks import Wakeup
from broadcastd.errors import BroadcastError
from broadcastd.network.client import without_password
from broadcastd.programmes import PROGRAMMES
from broadcastd.programmes.kind import (
    Alert,
    Document,
    Occasion,
    OtherType,
    ProgrammeKind,
    Subscription,
)
from broadcastd.sources import FileStream, SourceFile
from broadcastd.sources.atom import AtomFeed, FeedProgress, feed_urls
from broadcastd.sources.local import WatchedFolder

log = structlog.get_logger()

T = TypeVar("T")


class TelegramInbox(Inbox):
    """Answers from a set of telegrams. An answer holds for its minute, or until the set changes."""

    is_current = True  # nothing that was issued can have been missed

    def __init__(self, kind: ProgrammeKind[Any], settings: CurrentSettings, clock: Clock) -> None:
        super().__init__(kind, clock)
        self._settings = settings
        self._answers: dict[tuple[object, ...], Any] = {}
        self._answers_minute, self._has_tripped = 0, False

    def occasion(self, programme: str | None, now: datetime) -> Occasion:
        return Occasion(now, programme, self._settings().areas)

    def wanted(self, programme: str, at: float) -> Recipe | None:
        return self._remembered((programme, at // 60), partial(super().wanted, programme, at), None)

    def alerts(self) -> tuple[Alert, ...]:
        def work_out() -> tuple[Alert, ...]:
            now, thresholds = self._clock.local(), self._settings().break_in.model_dump()
            return self.kind.alerts(self.held(now), self.occasion(None, now), thresholds)

        return self._remembered(("alerts",), work_out, ()) if self._settings().jma else ()

    def age_seconds(self) -> float | None:
        """Of the newest telegram."""
        dates = (each.issued_at for each in self.held(self._clock.local()) if each.issued_at)
        return min((self._clock.now() - date.timestamp() for date in dates), default=None)

    def has_replaced(self, edition: Edition) -> bool:
        """A telegram that changes no word of the programme leaves it on air."""
        wanted = self.wanted(edition.name.programme, self._clock.now())
        same_words = wanted is not None and wanted.name.wording == edition.name.wording
        return not same_words and super().has_replaced(edition)

    def continues(self, earlier: Edition, later: Edition) -> bool:
        """A new warning leaves most of a forecast as it was. A new forecast starts from the top."""
        texts = {sentence["text"] for sentence in later.sentences}
        kept = sum(sentence["text"] in texts for sentence in earlier.sentences)
        return kept >= 0.7 * len(earlier.sentences) or super().continues(earlier, later)

    def configure(self) -> None:
        """The settings may have changed."""
        self._forget_answers()

    def _forget_answers(self) -> None:
        self._answers, self._has_tripped = {}, False

    def _remembered(self, question: tuple[object, ...], work_out: Callable[[], T], failing: T) -> T:
        """If the kind trips over a strange telegram, the rest of the station stays on air."""
        if (minute := int(self._clock.now() // 60)) != self._answers_minute:
            self._answers_minute = minute
            self._forget_answers()
        if question not in self._answers:
            try:
                self._answers[question] = work_out()
            except Exception:
                log.exception("the telegrams could not be understood")
                self._answers[question], self._has_tripped = failing, True
        answer: T = self._answers[question]
        return answer


class PracticeTelegrams(TelegramInbox):
    """Made-up telegrams for the station's own areas. They are drills, and say so on air."""

    def __init__(self, kind: ProgrammeKind[Any], settings: CurrentSettings, clock: Clock) -> None:
        super().__init__(kind, settings, clock)
        self.configure()

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return self._documents

    def occasion(self, programme: str | None, now: datetime) -> Occasion:
        return replace(super().occasion(programme, now), rehearsal=True)

    def configure(self) -> None:
        super().configure()
        areas = self._settings().areas
        self._documents = self.kind.practice(self._clock.local(), areas) if areas else ()


@dataclass
class _Poller:
    """Each feed is polled by itself, so that a slow one holds up no other."""

    stream: FileStream
    one_at_a_time: asyncio.Lock = field(default_factory=asyncio.Lock)
    wakeup: Wakeup = field(default_factory=Wakeup)
    has_polled: bool = False
    failures_in_a_row: int = 0
    fault: str | None = None


class FollowedTelegrams(TelegramInbox):
    def __init__(
        self,
        kind: ProgrammeKind[Any],
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        store: TelegramStore,
        counters: Counter[str],
        changed: Callable[[], None],
        folder_seconds: float,
    ) -> None:
        """A folder is looked at every `folder_seconds`."""
        super().__init__(kind, settings, clock)
        self._store, self._counters, self._changed = store, counters, changed
        self._alarms, self._folder_seconds = alarms, folder_seconds
        self._following: tuple[str, list[str]] | None = None  # the address, and what is needed
        self._pollers: dict[str, _Poller] = {}
        self._reconfigured = Wakeup()
        self.configure()

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        documents = list(self._store.documents.values()) if self._following else []
        return self._remembered(
            ("held",), lambda: self.kind.still_needed(documents, now), tuple(documents)
        )

    def alarms(self, now: float, slot_at: float) -> dict[Code, str | None]:
        slots = self._settings().slots
        own = dict.fromkeys(s.programme for s in slots if PROGRAMMES[s.programme] == self.kind.name)
        lacking = [programme for programme in own if not self.wanted(programme, slot_at)]
        advice = (
            f"There is no current telegram for {' or '.join(lacking)}, so such a slot gets the "
            "apology. Check jma.feed and jma.areas."
        )
        pollers = self._pollers.values()
        failing = (
            each.fault for each in pollers if each.failures_in_a_row >= FAILURES_BEFORE_ALARM
        )
        tripped = "The telegrams that are held could not be understood. See the log, and report it."
        return {
            Code.NO_TELEGRAM: advice if lacking else None,
            Code.JMA_FEED: tripped if self._has_tripped else next(failing, None),
        }

    def configure(self) -> None:
        super().configure()
        settings = self._settings()
        needs = sorted({*settings.areas, *settings.programmes})
        following = (settings.jma.feed, needs) if settings.jma and settings.jma.feed else None
        if following == self._following:
            return
        self._following, self._pollers = following, {}
        if following:
            index = self._store.index
            progress = index.feeds
            if needs != index.needs:  # the long feeds hold what was not needed before
                progress = {url: FeedProgress(each.fetched) for url, each in progress.items()}
            self._subscription = self.kind.subscribe(settings.areas, settings.programmes)
            streams = open_streams(following[0], self._subscription, progress)
            self._pollers = {name: _Poller(stream) for name, stream in streams.items()}
        self._take_stock()
        self._reconfigured()

    async def run(self) -> None:
        while True:
            async with asyncio.TaskGroup() as group:
                pollers = self._pollers
                tasks = [group.create_task(self._keep_polling(each)) for each in pollers.values()]
                while pollers is self._pollers:
                    await self._reconfigured.wait()
                for task in tasks:
                    task.cancel()

    def poll_soon(self) -> None:
        for poller in self._pollers.values():
            poller.wakeup()

    async def poll(self) -> str | None:
        return next(
            filter(None, await asyncio.gather(*map(self._poll, self._pollers.values()))), None
        )

    async def _keep_polling(self, poller: _Poller) -> None:
        while jma := self._settings().jma:
            await self._poll(poller)
            seconds = jma.poll_seconds
            if isinstance(poller.stream, WatchedFolder):
                seconds = min(seconds, self._folder_seconds)
            elif failures := min(poller.failures_in_a_row, 20):
                seconds = min(seconds, FIRST_RETRY_SECONDS * 2 ** (failures - 1))
            await poller.wakeup.wait(seconds)

    async def _poll(self, poller: _Poller) -> str | None:
        # A feed's entries are chosen before they are fetched. A folder holds anybody's.
        receive = partial(self._receive, sift=isinstance(poller.stream, WatchedFolder))
        async with poller.one_at_a_time:
            fault = await poller.stream.poll(receive, self._clock.now())
        if fault and fault != poller.fault:
            log.warning("jma.feed failed", cause=fault)
        self._counters["jma_feed_failures" if fault else "jma_feed_successes"] += 1
        poller.failures_in_a_row = poller.failures_in_a_row + 1 if fault else 0
        poller.has_polled, poller.fault = True, fault
        self._take_stock()
        return fault

    async def _receive(self, files: Sequence[SourceFile], *, sift: bool) -> dict[str, str]:
        documents, faults = await asyncio.to_thread(parse_all, self.kind, files)
        documents = [each for each in documents if not sift or self._subscription.concerns(each)]
        new = [each for each in documents if each.digest not in self._store.documents]
        for each in new:
            self._counters["telegrams"] += 1
            log.info("telegram", summary=self.kind.summary([each]), drill=each.practice)
        if self._store.add(documents):
            self._store.prune(self._clock.local())
            self._forget_answers()
            self._changed()
        for each in new:
            # One that is too old to keep is new again at every start, while its file is there.
            if each.problems and each.digest in self._store.documents:
                self._alarms.sound(
                    Code.TELEGRAM_FLAWED,
                    f"{each.problems[0]} That is in the telegram of {self.kind.summary([each])} "
                    "See what the agency has issued, and use `ctl announce` if it must air.",
                )
        return faults

    def _take_stock(self) -> None:
        pollers, before = self._pollers, (self.has_polled, self.is_current)
        feeds = {n: p.stream.progress for n, p in pollers.items() if isinstance(p.stream, AtomFeed)}
        self.has_polled = all(poller.has_polled for poller in pollers.values())
        self.is_current = self.has_polled and all(
            each.is_complete and not pollers[name].fault for name, each in feeds.items()
        )
        if feeds and self._following:
            self._store.set_index(TelegramIndex(needs=self._following[1], feeds=feeds))
        if before != (self.has_polled, self.is_current):
            self._changed()


async def survey(
    kind: ProgrammeKind[Any], address: str, settings: Settings, now: datetime
) -> tuple[Sequence[Document[Any]], str | None]:
    """For `check`: what the daemon would hold now, and any fault. Nothing is stored."""
    subscription = kind.subscribe(settings.areas, settings.programmes)
    documents, index = read_folder(kind, settings.state_dir / FOLDER)
    refused: dict[str, str] = {}

    async def receive(files: Sequence[SourceFile]) -> dict[str, str]:
        parsed, faults = parse_all(kind, files)
        documents.update((each.digest, each) for each in parsed if subscription.concerns(each))
        refused.update(faults)
        return faults

    streams = open_streams(address, subscription, index.feeds).values()
    faults = await asyncio.gather(*(stream.poll(receive, now.timestamp()) for stream in streams))
    fault = next(filter(None, [*faults, *refused.values()]), None)
    return kind.still_needed(list(documents.values()), now), fault


def open_streams(
    address: str, subscription: Subscription, progress: dict[str, FeedProgress]
) -> dict[str, FileStream]:
    """By a name that holds no password."""
    if "://" not in address:
        return {address: WatchedFolder(Path(address))}
    urls = {without_password(url): url for url in feed_urls(address, subscription.feeds)}
    return {n: AtomFeed(url, subscription.wants, progress.get(n)) for n, url in urls.items()}


def parse_all(
    kind: ProgrammeKind[Any], files: Sequence[SourceFile]
) -> tuple[list[Document[Any]], dict[str, str]]:
    """The documents, and what is wrong with the other files. Another type is no fault."""
    documents, faults = [], {}
    for file in files:
        try:
            documents.append(kind.parse(file.body))
        except OtherType:
            continue
        except BroadcastError as error:
            faults[file.name] = f"{file.name} is not used. {error}"
        except Exception:  # one strange file must not keep the others off the air
            log.exception("a telegram could not be parsed", name=file.name)
            faults[file.name] = f"{file.name} could not be parsed. See the log, and report it."
    return documents, faults

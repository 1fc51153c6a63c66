"""The programme `notices`: whose turn it is, and when each notice was heard."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.state import SavedState
from broadcastd.notices.alerts import alert_of
from broadcastd.notices.model import Notice
from broadcastd.playout import events
from broadcastd.programmes import NOTICE_KIND, kind_named
from broadcastd.programmes.kind import Document, Occasion

USUAL_SECONDS = 60  # of a programme that is played by hand
MOST_REMEMBERED = 200  # notices whose airings are kept


class NoticeInbox(Inbox):
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        keeper: NoticeKeeper,
        *,
        practice: bool,
    ) -> None:
        super().__init__(kind_named(NOTICE_KIND), clock)
        self._settings, self._saved, self._keeper = settings, saved, keeper
        self._parsed = lru_cache(maxsize=128)(self.kind.parse)
        self._made_up = self.kind.practice(clock.local()) if practice else ()
        self._turns: list[Notice] = []
        self._on_air: str | None = None  # the notice that a slot's sentence has just begun

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return [self._parsed(each.raw) for each in self._in_turn(now.timestamp())] or self._made_up

    def occasion(self, programme: str, now: datetime) -> Occasion:
        own = (slot.duration for slot in self._settings().slots if slot.programme == NOTICE_KIND)
        return Occasion(now, programme, seconds=max(own, default=USUAL_SECONDS))

    def has_replaced(self, edition: Edition) -> bool:
        """A new notice waits for the next slot, unless this one has none to read."""
        ids = {each.get("marks", {}).get("notice") for each in edition.sentences} - {None}
        standing = {each.id for each in self._keeper.standing(self._clock.now())}
        return not ids <= standing if ids else bool(standing)

    def continues(self, earlier: Edition, later: Edition) -> bool:
        """Another programme begins with whoever has waited longest."""
        return earlier.name == later.name

    def follow(self, event: events.Event) -> None:
        """What the player reports of the slot on air."""
        if isinstance(event, events.Speaking):
            self._on_air = event.info.get("marks", {}).get("notice")
        elif isinstance(event, events.Finished):
            self._on_air = None
        elif isinstance(event, events.Cue) and event.start and not event.cut:
            marks = event.info.get("marks", {})
            if marks.get("last"):
                self._heard(marks["notice"], event.start)

    def take_ended_on_air(self) -> bool:
        """True, once, if the slot is reading a notice that no longer stands."""
        if self._on_air is None or any(each.id == self._on_air for each in self._keeper.live):
            return False
        self._on_air = None
        return True

    def tick(self) -> None:
        ledger, now = self._saved.state.break_in, self._clock.now()
        for notice in (each for each in self._keeper.standing(now) if each.level or each.lifts):
            said = ledger.entry_of(alert_of(notice, self._clock.zone))
            if said and said.whole:
                self._heard(notice.id, said.aired_at)
        self._turns = self._in_turn(now)

    def _in_turn(self, at: float) -> list[Notice]:
        """Orders break in by themselves, so they are read here only if nothing else is."""
        standing, on_air = self._keeper.standing(at), self._saved.state.on_air
        chosen = [each for each in standing if not each.level] or standing
        # While its slot is on air the turns stay, or each notice heard would have it made again.
        if on_air and on_air.slot.programme == NOTICE_KIND and set(chosen) == set(self._turns):
            return self._turns
        return sorted(chosen, key=self._turn_of)

    def _turn_of(self, notice: Notice) -> tuple[float, float]:
        """Those never heard go first, and then the one that has been due for longest."""
        _, last = self._saved.state.notices_aired.get(notice.id, (0, 0))
        return last and last + 60 * (notice.every_minutes or 0), notice.sent_at

    def _heard(self, id: str, at: float) -> None:
        aired = self._saved.state.notices_aired
        first, last = aired.get(id, (at, 0))
        if at > last:
            latest = sorted((aired | {id: (first, at)}).items(), key=lambda each: -each[1][1])
            self._saved.update(notices_aired=dict(latest[:MOST_REMEMBERED]))

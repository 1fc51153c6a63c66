"""What a set of telegrams gives a station: its programmes, and its alerts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

import structlog

from broadcastd.alerts.model import Alert, Coverage
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.preparation.edition import Edition, Recipe
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.protocol import Json
from broadcastd.programmes import subscribe
from broadcastd.programmes.kind import Document, Occasion, ProgrammeKind
from broadcastd.programmes.subscription import Thresholds

log = structlog.get_logger()

T = TypeVar("T")
SlotEnd = Callable[[float], float | None]  # of the slot that is on air at a given time


class TelegramInbox(Inbox):
    """Answers from a set of telegrams. An answer holds for its minute, or until the set changes."""

    def __init__(
        self, kind: ProgrammeKind[Any], settings: CurrentSettings, clock: Clock, slot_end: SlotEnd
    ) -> None:
        super().__init__(kind, clock)
        self._settings, self._slot_end = settings, slot_end
        self._answers: dict[tuple[object, ...], Any] = {}
        self._answers_minute, self._has_tripped = 0, False

    @property
    def clock_ahead_seconds(self) -> float:
        """Our clock minus the agency's, where that is known and matters."""
        return 0

    def coverage(self) -> Mapping[str, Coverage]:
        return {}

    def status(self) -> Json:
        return {"sources": []}

    def occasion(self, programme: str | None, now: datetime) -> Occasion:
        settings, coverage = self._settings(), self.coverage()
        until = None
        if programme:
            feeds = self._subscription.feeds_of(programme)
            coverage = {n: replace(c, unread_before=0) for n, c in coverage.items() if n in feeds}
            until = self._clock.local(end - 1) if (end := self._slot_end(now.timestamp())) else None
        ahead = self.clock_ahead_seconds
        return Occasion(
            now,
            programme,
            settings.areas,
            only_named=settings.only_named,
            leave_out=settings.break_in.leave_out,
            knots=settings.knots,
            until=until if until and until.date() > now.date() else None,
            coverage=coverage,
            agency_now=self._clock.local(now.timestamp() - ahead) if ahead else None,
        )

    def wanted(self, programme: str, at: float) -> Recipe | None:
        question = programme, at // 60, self._slot_end(at), *self.coverage().values()
        return self._remembered(question, partial(super().wanted, programme, at), None)

    def alerts(self) -> Sequence[Alert]:
        if not self._settings().jma:
            return ()
        return self._remembered(("alerts", *self.coverage().values()), self._find_alerts, ())

    def worth_sharing(self) -> Sequence[Document[Any]]:
        """With the other members of a pair, newest first."""
        return ()

    def adopt(self, raws: Mapping[str, bytes]) -> None:
        """Hold these telegrams of another member too. Each is given by its digest."""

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
        settings = self._settings()
        if settings.jma:
            self._subscription = subscribe(
                settings.areas,
                settings.programmes,
                settings.only_named,
                settings.break_in.leave_out,
            )
        self._forget_answers()

    def _circumstances(self, occasion: Occasion) -> list[str]:
        behind = [name for name, each in occasion.coverage.items() if not each.is_current]
        last_day = (occasion.until or occasion.now).date()
        choices = f"{last_day} {occasion.only_named} {occasion.knots}"
        return [*super()._circumstances(occasion), choices, *behind]

    def _find_alerts(self) -> Sequence[Alert]:
        now, limits = self._clock.local(), self._settings().break_in
        thresholds = Thresholds(limits.warning_level, limits.intensity, limits.tsunami)
        found = self._subscription.alerts(self.held(now), self.occasion(None, now), thresholds)
        for error in found.errors[:1]:
            log.error("a telegram could not be understood", exc_info=error)
            self._has_tripped = True
        if ahead := self.clock_ahead_seconds:  # an event must not seem old because of our clock
            return [replace(each, news_seconds=each.news_seconds + ahead) for each in found.alerts]
        return found.alerts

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

    def __init__(
        self, kind: ProgrammeKind[Any], settings: CurrentSettings, clock: Clock, slot_end: SlotEnd
    ) -> None:
        super().__init__(kind, settings, clock, slot_end)
        self.configure()

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return self._documents

    def occasion(self, programme: str | None, now: datetime) -> Occasion:
        return replace(super().occasion(programme, now), rehearsal=True)

    def configure(self) -> None:
        super().configure()
        areas = self._settings().areas
        self._documents = self.kind.practice(self._clock.local(), areas) if areas else ()

"""The history of each warning, and the alert that follows from it."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise, takewhile

from broadcastd.alerts.model import ENDING_RANK, LEVEL_RANKS, Alert, Nature, Words
from broadcastd.programmes.jma_xml.areas import AreaType
from broadcastd.programmes.jma_xml.envelope import Telegram
from broadcastd.programmes.jma_xml.product import KEPT_FOR, B, Product, Situation
from broadcastd.programmes.jma_xml.warnings.standing import Standing
from broadcastd.programmes.jma_xml.warnings.words import EndingWords, WarningWords
from broadcastd.programmes.subscription import Thresholds

LONGEST_STANDING = timedelta(days=30)  # an advisory can stand for weeks with no telegram

History = list[Standing]  # of one hazard in one place. The last one stands
Histories = dict[tuple[AreaType, str, str], History]  # by the place's type and code, and hazard


class WarningProduct(Product[B, History]):
    @abstractmethod
    def standings(self, telegram: Telegram[B], situation: Situation[B]) -> Iterator[Standing]:
        """What the telegram says of each hazard that it lists in the station's places."""

    @abstractmethod
    def ends_by_omission(self, telegram: Telegram[B], standing: Standing) -> bool:
        """Whether a later telegram that does not list this warning thereby ends it."""

    def series(self, telegram: Telegram[B]) -> Hashable:
        """Equal for telegrams that replace one another."""
        return telegram.office, telegram.places[:1]

    def only_recalls(self, standing: Standing, last: Standing) -> bool:
        return False

    def threshold(self, thresholds: Thresholds) -> int:
        return thresholds.warning_level

    def rank(self, level: int) -> int:
        return LEVEL_RANKS.get(level, LEVEL_RANKS[5])

    def words(self, standing: Standing) -> Words:
        return WarningWords(self.section, standing)

    def states(self, situation: Situation[B]) -> list[History]:
        return list(self.follow({}, situation.telegrams, situation).values())

    def follow(
        self, histories: Histories, telegrams: Iterable[Telegram[B]], situation: Situation[B]
    ) -> Histories:
        """Adds what these telegrams say to `histories`."""
        for telegram in telegrams:
            listed = () if telegram.withdraws else self.standings(telegram, situation)
            by_key = {(*each.place[:2], each.hazard): each for each in listed}
            for key, history in histories.items():
                if (last := history[-1]).name and key not in by_key and self._ends(telegram, last):
                    history.append(last.ended_by(telegram))
            for key, standing in by_key.items():
                history = histories.setdefault(key, [])
                if not history:
                    history.append(standing)
                elif not self.only_recalls(standing, history[-1]):
                    history.append(standing.after(history[-1]))
        return histories

    def _ends(self, telegram: Telegram[B], standing: Standing) -> bool:
        if telegram.withdraws:
            return telegram.is_withdrawal_of(standing.telegram)
        return self.ends_by_omission(telegram, standing)

    def alert(
        self, state: History, situation: Situation[B], thresholds: Thresholds
    ) -> Alert | None:
        last, threshold = state[-1], self.threshold(thresholds)
        if last.level < threshold:
            return self._ending(state, threshold)
        if last.has_expired(situation.now):
            return None
        run = list(takewhile(lambda each: each.news == last.news, reversed(state)))
        corrections = (
            f"訂正 {later.telegram.sent_at}"
            for later, earlier in pairwise(run)
            if later.telegram.corrects and not later.says_the_same_as(earlier)
        )
        return Alert(
            subject=_subject(last),
            news=last.news,
            version=last.telegram.sent_at.timestamp(),
            nature=Nature.WARNING,
            rank=self.rank(last.level),
            words=self.words(last),
            kind=last.name,
            area=last.place.name,
            issued_at=last.telegram.issued_at.timestamp(),
            since=run[-1].telegram.issued_at.timestamp(),
            sources=last.telegram.type.feeds,
            calls_to_flee=last.calls_to_flee,
            additions=frozenset(corrections),
        )

    def _ending(self, history: History, threshold: int) -> Alert | None:
        """From what it was when it last broke in, to what it is now."""
        fall = next((each for each in reversed(history) if each.previous_level >= threshold), None)
        if fall is None:
            return None
        # Later telegrams may only repeat what it was lowered to.
        *_, end = takewhile(lambda each: each.name == history[-1].name, reversed(history))
        end = max(end, fall, key=lambda each: each.telegram.order)
        telegram = end.telegram
        return Alert(
            subject=_subject(end),
            news="withdrawn" if fall.telegram.withdraws else "lifted",
            version=telegram.sent_at.timestamp(),
            nature=Nature.ENDING,
            rank=ENDING_RANK,
            words=EndingWords(self.section, replace(end, previous=fall.previous)),
            kind=fall.previous,
            area=end.place.name,
            issued_at=telegram.issued_at.timestamp(),
            since=fall.telegram.issued_at.timestamp(),
            sources=telegram.type.feeds,
            is_correction=fall.telegram.withdraws or fall.telegram.corrects,
        )

    def still_needed(self, held: Sequence[Telegram[B]], now: datetime) -> Iterable[Telegram[B]]:
        """The recent ones, and the last of each series before those, which they change."""
        older: dict[Hashable, Telegram[B]] = {}
        for telegram in held:
            if now - telegram.sent_at < KEPT_FOR:
                yield telegram
            elif now - telegram.sent_at < LONGEST_STANDING:
                older[telegram.type, telegram.drill, self.series(telegram)] = telegram
        yield from older.values()


def _subject(standing: Standing) -> str:
    return f"{standing.hazard} {standing.place.type} {standing.place.code}"

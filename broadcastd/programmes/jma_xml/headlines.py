"""News that the agency gives in a few sentences of its own, and that is told once."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Self

from broadcastd.alerts.model import ENDING_RANK, NEWS_SECONDS, Alert, Call, Details, Nature, Words
from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.envelope import Telegram
from broadcastd.programmes.jma_xml.product import B, Product, Section, Situation
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import (
    UNDATED,
    Calendar,
    DraftItem,
    in_handfuls,
    in_warning_style,
)
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say


@dataclass(frozen=True)
class Story:
    """The latest of one subject. Each product derives its own, with its words."""

    subject: str
    name: str  # of the hazard
    rank: int
    place: Place
    telegram: Telegram[Any]
    news: str = ""  # it is told again when this changes
    began: Telegram[Any] | None = None  # the first with this news, if that is an earlier one
    until: datetime | None = None  # slots tell it until then, and it is news for as long
    ends: bool = False  # it is news only to those who heard its subject begin
    taken_back_by: Telegram[Any] | None = None

    def naming(self, places: Sequence[Filling], calendar: Calendar) -> tuple[Statement, ...]:
        """The first words, with the hazard."""
        return (say("headline", ("hazard", self.name)),)

    def brief_naming(self, places: Sequence[Filling], calendar: Calendar) -> tuple[Statement, ...]:
        """For a call that has no time for any of the sentences."""
        return self.naming(places, calendar)

    def sentences(self, calendar: Calendar) -> tuple[Statement, ...]:
        return calendar.prose(self.telegram.headline, self.telegram)

    def by_need(self, sentences: Sequence[Statement]) -> Sequence[Statement]:
        """A call keeps the first of these, and as many more as it has time for."""
        return sentences


@dataclass(frozen=True)
class StoryWords(Words):
    section: str
    story: Story

    @property
    def group(self) -> Hashable:
        story = self.story
        return story.name, story.telegram.sent_at, story.telegram.headline, story.taken_back_by

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        first, calendar = together[0], calls.calendar_at(now)
        story, latest = first.story, first.story.taken_back_by or first.story.telegram
        ending = calls.ending_of_call([latest], calendar, as_of)
        if story.taken_back_by:
            return calls.call_of(first.section, [(_taking_back(story), *ending)], latest)
        sentences = story.sentences(UNDATED)
        needed = story.by_need(sentences)
        namings = [story.naming(each, calendar) for each in calls.ways_to_name(_places(together))]
        wordings = (
            (*naming, *(each for each in sentences if each in needed[:count]), *ending)
            for count in range(max(len(needed), 1), 0, -1)
            for naming in namings
        )
        briefly = (
            (*story.brief_naming(each, calendar), *ending)
            for each in calls.ways_to_name(_places(together))
        )
        return calls.call_of(first.section, wordings, latest, briefly)

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details | None:
        first, calendar = together[0], calls.calendar_at(now)
        story = first.story
        if story.taken_back_by:
            return None
        namings = (story.naming(some, calendar) for some in in_handfuls(_places(together)))
        paragraphs = (*namings, *((each,) for each in story.sentences(UNDATED)))
        return calls.details_of(first.section, story.name, paragraphs, story.telegram)


def _places(together: Sequence[StoryWords]) -> list[Place]:
    return list(dict.fromkeys(each.story.place for each in together))


def _taking_back(story: Story) -> Statement:
    return say("withdrawal", ("report", story.name))


class HeadlineProduct(Product[B, Story]):
    @abstractmethod
    def stories(self, telegram: Telegram[B], situation: Situation[B]) -> Iterator[Story]:
        """What the telegram tells the station. A withdrawal is never given."""

    def ends_by_omission(self, telegram: Telegram[B], story: Story) -> bool:
        """Whether a later telegram that does not tell of this subject makes it needless."""
        return False

    def following(self, story: Story, last: Story) -> Story:
        """The story, given the one of its subject before it."""
        is_same = story.news == last.news and not last.taken_back_by
        return replace(story, began=last.began or last.telegram) if is_same else story

    def states(self, situation: Situation[B]) -> list[Story]:
        latest: dict[str, Story] = {}
        for telegram in situation.telegrams:
            told = [] if telegram.withdraws else list(self.stories(telegram, situation))
            for subject, last in list(latest.items()):
                if last.taken_back_by or any(each.subject == subject for each in told):
                    continue
                if _takes_back(telegram, last.telegram):
                    latest[subject] = replace(last, taken_back_by=telegram)
                elif not telegram.withdraws and self.ends_by_omission(telegram, last):
                    del latest[subject]
            for story in told:
                before = latest.get(story.subject)
                latest[story.subject] = self.following(story, before) if before else story
        return list(latest.values())

    def alert(self, state: Story, situation: Situation[B], thresholds: Thresholds) -> Alert | None:
        story, latest = state, state.taken_back_by or state.telegram
        if story.until and situation.now >= story.until and not story.taken_back_by:
            return None
        is_ending, version = story.ends or bool(story.taken_back_by), latest.sent_at.timestamp()
        lasts = story.until and not is_ending and (story.until - latest.sent_at)
        return Alert(
            subject=story.subject,
            news="withdrawn" if story.taken_back_by else story.news,
            version=version,
            nature=Nature.ENDING if is_ending else Nature.EVENT,
            rank=ENDING_RANK if is_ending else story.rank,
            words=StoryWords(self.section, story),
            kind=story.name,
            area=story.place.name,
            issued_at=latest.issued_at.timestamp(),
            since=(story.began or story.telegram).issued_at.timestamp(),
            sources=latest.type.feeds,
            is_correction=latest.withdraws or latest.corrects,
            additions=frozenset([f"訂正 {version}"] if latest.corrects and not is_ending else ()),
            news_seconds=lasts.total_seconds() if isinstance(lasts, timedelta) else NEWS_SECONDS,
        )

    def write(self, situation: Situation[B]) -> Section:
        calendar, alike = situation.calendar, dict[Hashable, list[StoryWords]]()
        for story in sorted(self.states(situation), key=lambda each: -each.rank):
            stands = story.until and situation.now < story.until and not story.taken_back_by
            if stands or not situation.programme:
                words = StoryWords(self.section, story)
                alike.setdefault(words.group, []).append(words)
        items, sources = [], list[Telegram[Any]]()
        for together in alike.values():
            story = together[0].story
            latest = story.taken_back_by or story.telegram
            handfuls = in_handfuls(_places(together))
            naming = tuple(
                dict.fromkeys(s for some in handfuls for s in story.naming(some, calendar))
            )
            said = (
                (_taking_back(story),)
                if story.taken_back_by
                else (*naming, *story.sentences(calendar))
            )
            source = calendar.source(latest)
            short = () if story.taken_back_by else (*naming, *source)
            items.append(DraftItem(self.section, (*said, *source), short=short, essential=True))
            sources += (story.telegram, latest)
        return Section(in_warning_style(items), sources)


def _takes_back(telegram: Telegram[Any], earlier: Telegram[Any]) -> bool:
    """A withdrawal, or a correction that no longer names the station's place."""
    is_corrected = telegram.corrects and bool(earlier.events) and telegram.events == earlier.events
    return is_corrected or telegram.is_withdrawal_of(earlier)

"""A script before it has words, and the ways of naming days, places and issuers in it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from broadcastd.programmes.jma_xml import areas
from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.envelope import Body, Telegram
from broadcastd.programmes.jma_xml.nodes import JST
from broadcastd.programmes.jma_xml.script.endings import politely
from broadcastd.script.filling import Filling
from broadcastd.script.model import ANNOUNCEMENT, TOP_IMPORTANCE, Item
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.statements import Statement, quote, say, sentences_of

PART = "jma-xml"  # this kind's folder in a repertoire
MOST_PLACES = 6  # in one sentence

# With their readings, which the lists of an earlier release's voice lack.
_DAY_NAMES = {0: "きょう{キョ'ー}", 1: "あす{アス'}", 2: "あさって{アサ'ッテ}"}
_DAYS_IN_PROSE = {
    "明後日|あさって": 2,
    "明日(?!香)|あす|明(?=[朝晩夜])": 1,
    "今日|本日|きょう|今(?=[朝晩夜夕])": 0,
    "一昨日|おととい": -2,
    "昨日|きのう|昨(?=[晩夜])": -1,
}


@dataclass(frozen=True)
class DraftItem:
    """See Item. Its later statements may point back to its first."""

    section: str
    statements: tuple[Statement, ...]
    importance: int = TOP_IMPORTANCE
    short: tuple[Statement, ...] = ()
    essential: bool = False
    optional: bool = False
    style_class: str = "place"
    part: str = ""
    reminder: Statement | None = None
    follows: Statement | None = None  # the first statement of an earlier item that it needs


def announcement(*statements: Statement) -> DraftItem:
    return DraftItem(ANNOUNCEMENT, statements, essential=True, style_class=ANNOUNCEMENT)


def in_warning_style(items: Iterable[DraftItem]) -> list[DraftItem]:
    return [replace(item, style_class="warning") for item in items]


@dataclass(frozen=True)
class Calendar:
    """How days are named. きょう and あす are said only on the day that a telegram was issued."""

    today: date | None  # None if it is not one day throughout, both in Japan and at the station

    @classmethod
    def between(cls, start: datetime, end: datetime) -> "Calendar":
        days = {start.date(), start.astimezone(JST).date(), end.date(), end.astimezone(JST).date()}
        return cls(start.date() if len(days) == 1 else None)

    def day(self, moment: datetime, telegram: Telegram[Body]) -> Filling:
        issued_on = telegram.issued_at.date()
        name = _DAY_NAMES.get((moment.date() - issued_on).days)
        return ("relative", name) if name and issued_on == self.today else ("day", moment.day)

    def night(self, moment: datetime, telegram: Telegram[Body]) -> Filling:
        is_tonight = moment.date() == telegram.issued_at.date() == self.today
        return "relative", "今夜" if is_tonight else f"{moment.day}日夜"

    def clock(self, moment: datetime) -> tuple[Filling, ...]:
        """午後2時49分, with the date unless it is today."""
        day = () if moment.date() == self.today else (("day", moment.day),)
        if (moment.hour, moment.minute) == (12, 0):
            return *day, ("noon", "正午")
        half = "half", "午前" if moment.hour < 12 else "午後"
        return *day, half, ("hour", moment.hour % 12), *_minutes(moment)

    def source(
        self, telegram: Telegram[Body], template: str = "source", *whose: Filling
    ) -> tuple[Statement, ...]:
        """Who issued it and when. A day other than today has its month."""
        issued_at = telegram.issued_at
        month = () if self.today in (None, issued_at.date()) else (("month", issued_at.month),)
        source = say(template, *whose, *month, *self.clock(issued_at), *issuers(telegram))
        return (source, say("corrected")) if telegram.corrects else (source,)

    def as_of(self, seconds: float) -> tuple[Statement, ...]:
        return say("as_of", *self.clock(datetime.fromtimestamp(seconds, JST))), say("nothing_since")

    def withdrawal(self, telegram: Telegram[Body]) -> tuple[Statement, ...]:
        """In the agency's words, for a telegram that we do not hold."""
        said = self.prose(telegram.text or telegram.headline, telegram)
        return said or (say("withdrawal", ("report", telegram.title or "発表")),)

    def prose(self, text: str, telegram: Telegram[Body]) -> tuple[Statement, ...]:
        """Lines are wrapped even inside a word, so only 。 and headings end a sentence."""
        if telegram.issued_at.date() != self.today:
            for words, days in _DAYS_IN_PROSE.items():
                day = (telegram.issued_at + timedelta(days=days)).day
                text = re.sub(words, f"{day}日", text)
        text = re.sub(r"【(.+)】\s*(?=\1)", "", text)
        text = re.sub(r"^\s*[【<\[]([^\n。]*)[】>\]]\s*$", r"\1。", text, flags=re.MULTILINE)
        text = re.sub(r"\s*\n\s*", "", text.replace("*", ""))
        sentences = (
            sentence.strip() for sentence in re.findall("(?:「[^「」]{0,80}」|[^。])+", text)
        )
        return tuple(quote(f"{politely(each)}。") for each in sentences if re.search(r"\w", each))


UNDATED = Calendar(today=None)  # for words that may be said on any day


def _minutes(moment: datetime) -> tuple[Filling, ...]:
    return (("minutes", moment.minute),) if moment.minute else ()


def issuers(telegram: Telegram[Body]) -> list[Filling]:
    return [("place", name) for name in telegram.issuer.split()]


def drill_notice(telegrams: Iterable[Telegram[Body]]) -> tuple[Statement, ...]:
    statuses = {telegram.status for telegram in telegrams if telegram.drill}
    return (say("test" if statuses == {"試験"} else "drill"),) if statuses else ()


def paragraphs(text: str) -> list[str]:
    """A blank line or an indent begins one."""
    return [each for each in re.split(r"\n\s*\n|(?<=。)\n +", text) if each.strip()]


def named(place: Place) -> Filling:
    """With the agency's reading, where the tables have one."""
    reading = areas.reading(place)
    return ("place", f"{place.name}{{{reading}}}") if reading else mentioned(place.name, place)


def mentioned(name: str, near: Place | None = None) -> Filling:
    """A place that a telegram gives no code for."""
    reading = areas.reading_near(name, near)
    return "place", f"{name}{{{reading}}}" if reading else name


def in_handfuls(places: Sequence[Place]) -> Iterator[list[Filling]]:
    for start in range(0, len(places), MOST_PLACES):
        yield [named(place) for place in places[start : start + MOST_PLACES]]


def items_of(drafts: Iterable[DraftItem], repertoire: Repertoire) -> tuple[Item, ...]:
    items: list[Item] = []
    said = 0
    begun_at: dict[Statement, int] = {}
    for draft in drafts:
        first, *others = sentences_of(draft.statements, draft.section, PART, repertoire)
        others = [replace(sentence, needs=frozenset({said})) for sentence in others]
        if draft.follows:
            first = replace(first, needs=frozenset({begun_at[draft.follows]}))
        begun_at[draft.statements[0]] = said
        said += len(draft.statements)
        reminders = [draft.reminder] if draft.reminder else []
        items.append(
            Item(
                (first, *others),
                draft.importance,
                draft.style_class,
                draft.essential,
                reminder=next(iter(sentences_of(reminders, draft.section, PART, repertoire)), None),
                short=sentences_of(draft.short, draft.section, PART, repertoire),
                optional=draft.optional,
                part=draft.part,
            )
        )
    return tuple(items)

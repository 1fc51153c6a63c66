"""A script before it has words: which templates are said, with which values.

Drafting needs no repertoire, so the daemon can ask what would be said without loading one.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break
from broadcastd.programmes.jma_xml import areas
from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.model import JST, Telegram
from broadcastd.script.filling import Filling, fill
from broadcastd.script.model import ANNOUNCEMENT, TOP_IMPORTANCE, Item, Sentence
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.matching import NoMatch

PART = "jma-xml"  # this kind's folder in a repertoire
PROSE = "prose"  # no template: the one value is a sentence of the agency's own

_DAY_NAMES = {0: "今日", 1: "明日", 2: "明後日"}
_DAYS_IN_PROSE = {
    "明後日|あさって": 2,
    "明日(?!香)|あす|明(?=[朝晩夜])": 1,
    "今日|本日|きょう|今(?=[朝晩夜夕])": 0,
    "一昨日|おととい": -2,
    "昨日|きのう|昨(?=[晩夜])": -1,
}


class Statement(NamedTuple):
    template: str
    fillings: tuple[Filling, ...]


def say(template: str, *fillings: Filling) -> Statement:
    return Statement(template, fillings)


@dataclass(frozen=True)
class DraftItem:
    """See Item. Its later statements may point back to its first."""

    section: str
    statements: tuple[Statement, ...]
    importance: int = TOP_IMPORTANCE
    short: tuple[Statement, ...] = ()
    essential: bool = False
    optional: bool = False


def announcement(*statements: Statement) -> DraftItem:
    return DraftItem(ANNOUNCEMENT, statements, essential=True)


@dataclass(frozen=True)
class Calendar:
    """How days are named. 今日 and 明日 are said only on the day that a telegram was issued."""

    today: date | None  # None if it is not known, or not the same in Japan and at the station

    @classmethod
    def at(cls, now: datetime) -> "Calendar":
        return cls(now.date() if now.date() == now.astimezone(JST).date() else None)

    def day(self, moment: datetime, telegram: Telegram) -> tuple[Filling, ...]:
        issued_on = telegram.issued_at.date()
        name = _DAY_NAMES.get((moment.date() - issued_on).days)
        return (("relative", name) if name and issued_on == self.today else ("day", moment.day),)

    def time(self, moment: datetime, telegram: Telegram) -> tuple[Filling, ...]:
        minutes = [("minutes", moment.minute)] * bool(moment.minute)
        return *self.day(moment, telegram), ("hour", moment.hour), *minutes

    def source(self, telegram: Telegram, template: str = "source") -> tuple[Statement, ...]:
        """Who issued it and when. A day other than today has its month."""
        issued_at = telegram.issued_at
        month = [("month", issued_at.month)] * (self.today not in (None, issued_at.date()))
        issuers = (("place", name) for name in telegram.issuer.split())
        source = say(template, *month, *self.time(issued_at, telegram), *issuers)
        return source, *[say("corrected")] * (telegram.action == "訂正")

    def prose(self, text: str, telegram: Telegram) -> tuple[Statement, ...]:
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
        return tuple(
            say(PROSE, (PROSE, f"{each}。")) for each in sentences if re.search(r"\w", each)
        )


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


def items_of(drafts: Iterable[DraftItem], repertoire: Repertoire) -> tuple[Item, ...]:
    items: list[Item] = []
    said = 0
    for draft in drafts:
        first, *others = sentences_of(draft.statements, draft.section, repertoire)
        others = [replace(sentence, needs=frozenset({said})) for sentence in others]
        said += len(draft.statements)
        warns = draft.section in ("warning", "marine_warning", "tsunami", "earthquake")
        items.append(
            Item(
                (first, *others),
                draft.importance,
                "warning" if warns else ANNOUNCEMENT if draft.section == ANNOUNCEMENT else "place",
                draft.essential,
                short=sentences_of(draft.short, draft.section, repertoire),
                optional=draft.optional,
            )
        )
    return tuple(items)


def sentences_of(
    statements: Sequence[Statement], section: str, repertoire: Repertoire
) -> tuple[Sentence, ...]:
    return tuple(_sentence(statement, section, repertoire) for statement in statements)


def _sentence(statement: Statement, section: str, repertoire: Repertoire) -> Sentence:
    """One that cannot be read is replaced by a notice, and costs the programme nothing else."""
    part = repertoire.part(PART)
    if statement.template == PROSE:
        text = str(statement.fillings[0][1])
        try:
            try:
                phrases = part.grammar.match(text).phrases
            except NoMatch:
                phrases = repertoire.read(text)
        except BroadcastError as error:
            return _withheld(text, section, str(error), repertoire)
        return Sentence.of_prose(
            section, text, (*phrases[:-1], replace(phrases[-1], end=Break.STOP))
        )
    template = part.grammar.template(statement.template)
    try:
        return Sentence.of_prose(section, *fill(template, statement.fillings, part.lexicon))
    except BroadcastError as error:
        text = " ".join(re.sub(r"\{.*", "", str(value)) for _, value in statement.fillings)
        return _withheld(text, section, str(error), repertoire)


def _withheld(text: str, section: str, cause: str, repertoire: Repertoire) -> Sentence:
    part = repertoire.part(PART)
    _, notice = fill(part.grammar.template("unreadable"), (), part.lexicon)
    return replace(Sentence.of_prose(section, text, notice), withheld=cause)

"""Notices, in the order given. Each is read whole or not at all, and again if there is time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from broadcastd.messages import msg
from broadcastd.notices import wording
from broadcastd.notices.drafts import Draft
from broadcastd.notices.file import draft_in
from broadcastd.notices.model import Notice
from broadcastd.programmes.kind import Description, Document, Occasion, ProgrammeKind
from broadcastd.script.model import ANNOUNCEMENT, Item, Script, Sentence
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.statements import read_or_withhold, read_out

SECTION = "notice"
MOST_ITEMS = 60
SPARE = 1.5  # times the slot's length is prepared, so that there is a choice of what fits

_AGAIN = "繰り返します。"
_NONE = "現在、お伝えするお知らせは、ありません。"
_CLOSING = "以上、お知らせでした。"
_LINKS = "お知らせの時間です。", "この時間は、地域のお知らせを、お伝えしました。"
_PRACTICE = (
    "あす午前10時から午後3時まで、水道の工事のため、本町一丁目で断水します。給水車は、公民館に来ます。",
    "本日の定期船は、波が高いため、全便欠航します。",
)


class Notices(ProgrammeKind[Notice]):
    name = "notices"

    def recognises(self, raw: bytes) -> bool:
        return False

    def parse(self, raw: bytes, *, by_hand: bool = False) -> Document[Notice]:
        """A stored notice, or by hand a notice's file, whose times are then passed over."""
        if not by_hand:
            return Document(raw, Notice.model_validate_json(raw))
        draft = draft_in(raw)
        wording.sentences_in(draft.text)  # it raises if there is nothing to say
        return _tried_out(draft)

    def select(
        self, held: Sequence[Document[Notice]], occasion: Occasion
    ) -> tuple[Document[Notice], ...]:
        return tuple(held)

    def needs_no_document(self, held: Sequence[Document[Notice]], occasion: Occasion) -> bool:
        return True

    def wording_key(self, documents: Sequence[Document[Notice]], occasion: Occasion) -> str:
        return f"{occasion.now.date()} {occasion.seconds}"

    def write(
        self, documents: Sequence[Document[Notice]], occasion: Occasion, repertoire: Repertoire
    ) -> Script:
        def link(text: str, *, optional: bool = False) -> Item:
            sentences = (read_out(text, ANNOUNCEMENT, repertoire),)
            return Item(sentences, 0, essential=not optional, optional=optional)

        if not documents:
            return Script((link(_NONE),))
        now = occasion.now
        notices = [each.content.issued(now.timestamp()) for each in documents]
        seconds = [wording.seconds_of(wording.whole_of(each, now)) for each in notices]
        room = SPARE * occasion.seconds if occasion.seconds else sum(seconds)
        count = next((n for n in range(len(seconds)) if sum(seconds[:n]) >= room), len(seconds))
        rounds = min(math.ceil(room / sum(seconds[:count])), MOST_ITEMS // count or 1)
        once = [_item(each, now, repertoire) for each in notices[:count]]
        again = read_out(_AGAIN, ANNOUNCEMENT, repertoire)
        repeats = [_repeat(item, again, n) for n in range(1, rounds) for item in once]
        opening, summary = (link(each, optional=True) for each in _LINKS)
        is_practice = any(each.practice for each in documents)
        return Script((opening, *once, *repeats, summary, link(_CLOSING)), practice=is_practice)

    def practice(self, now: datetime, areas: Sequence[str] = ()) -> tuple[Document[Notice], ...]:
        return tuple(_tried_out(Draft(text, drill=True)) for text in _PRACTICE)

    def describe(self, documents: Sequence[Document[Notice]]) -> Description:
        return Description(msg("Notices: {count}.", count=len(documents)))


def _tried_out(draft: Draft) -> Document[Notice]:
    """It was never sent, so it has no id and no time."""
    notice = Notice(
        id="",
        first_id="",
        text=draft.text,
        issuer=draft.issuer or "",
        level=draft.level,
        drill=draft.drill,
        sent_at=0,
    )
    return Document(notice.raw, notice, practice=notice.drill)


def _item(notice: Notice, now: datetime, repertoire: Repertoire) -> Item:
    """Its last sentence is marked, since a notice has been heard only once that has."""

    def sentence(text: str, **marks: bool) -> Sentence:
        read = read_or_withhold(text, SECTION, repertoire)
        return replace(read, marks=(("notice", notice.id), *marks.items()) if notice.id else ())

    *others, last = wording.whole_of(notice, now)
    sentences = (*map(sentence, others), sentence(last, last=True))
    reminder = sentence(wording.details_headings(notice)[1])
    return Item(sentences, 2, reminder=reminder, optional=True, part=notice.id or last)


def _repeat(item: Item, again: Sentence, number: int) -> Item:
    marked = (replace(s, marks=(*s.marks, ("repeat", True))) for s in (again, *item.sentences))
    return replace(item, sentences=tuple(marked), importance=1, part=f"{item.part} {number}")


KIND = Notices()

"""An order, or its lifting, as an alert."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import Self

from broadcastd.alerts.model import ENDING_RANK, LEVEL_RANKS, Alert, Call, Details, Nature, Words
from broadcastd.errors import BroadcastError
from broadcastd.notices import wording
from broadcastd.notices.model import Notice
from broadcastd.notices.shortening import districts_in
from broadcastd.script.statements import Passage, quote

SECTION = "notice"
DRILL_RANK = 5  # below all that is real


@lru_cache(maxsize=256)
def alert_of(notice: Notice, zone: tzinfo, replaced: Notice | None = None) -> Alert:
    rank = ENDING_RANK if notice.level is None else LEVEL_RANKS[notice.level]
    kind = wording.name_of(notice).replace("、", " ")
    return Alert(
        subject=f"notice {notice.first_id}",
        news=notice.id,
        version=notice.sent_at,
        nature=Nature.ENDING if notice.lifts else Nature.WARNING,
        rank=min(rank, DRILL_RANK) if notice.drill else rank,
        words=_NoticeWords(notice, zone),
        kind=f"訓練 {kind}" if notice.drill else kind,
        area=notice.issuer,
        issued_at=notice.issued_at,
        since=notice.issued_at,
        orders_evacuation=not (notice.drill or notice.lifts),
        adds_places=replaced is not None and bool(_districts_of(notice) - _districts_of(replaced)),
        repeat_seconds=notice.every_minutes and 60 * notice.every_minutes,
        notice=notice.id,
    )


def trial_call() -> Passage:
    """Speaking it loads all that an order will need."""
    return _passage(["警戒レベル4、避難指示です。", "本町一丁目の方は、公民館へお越しください。"])


@dataclass(frozen=True)
class _NoticeWords(Words):
    notice: Notice
    zone: tzinfo

    @property
    def group(self) -> Hashable:
        return self.notice.id

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        notice, zone = together[0].notice, together[0].zone
        return Call(_passage(wording.call_of(notice, datetime.fromtimestamp(now, zone))))

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details | None:
        notice, zone = together[0].notice, together[0].zone
        sentences = wording.details_of(notice, datetime.fromtimestamp(now, zone))
        heading, reminder = wording.details_headings(notice)
        paragraphs = tuple((quote(each),) for each in dict.fromkeys(sentences))
        return Details(Passage(None, SECTION, (quote(heading),), quote(reminder)), paragraphs)


def _districts_of(notice: Notice) -> set[str]:
    try:
        return districts_in(wording.sentences_in(notice.text))
    except BroadcastError:  # its call reports that, and must not cost the other alerts anything
        return set()


def _passage(sentences: Sequence[str]) -> Passage:
    return Passage(None, SECTION, tuple(map(quote, sentences)))

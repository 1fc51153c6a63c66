"""The as-run logs as a listener heard them: chimes, calls, details and slots, by the true time."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from tests.judge import wording
from tests.judge.standing import ENDING_RANK, QUAKE_RANK, URGENT, order_rank, rank_of
from tests.judge.telegrams import TOLD_ONCE, plain


@dataclass(frozen=True)
class Sentence:
    at: float
    end: float
    text: str
    is_cut: bool
    part: str | None  # None in a slot
    id: str | None
    kind: str
    log: str


@dataclass(eq=False)
class Passage:
    """One call, or one unbroken run of details."""

    part: str
    id: str
    kind: str
    chime_at: float | None  # if it came straight after one
    sentences: list = field(default_factory=list)

    @property
    def at(self):
        return self.sentences[0].at

    @property
    def end(self):
        return self.sentences[-1].end

    @cached_property
    def texts(self):
        return [sentence.text for sentence in self.sentences]

    @cached_property
    def claims(self):
        return [claim for text in self.texts for claim in wording.claims(text)]

    @property
    def is_own(self):
        """The station's own words, which have no issuer."""
        return self.kind in ("announcement", "test")

    @property
    def is_notice(self):
        return self.kind.startswith(("警戒レベル", "避難情報"))

    @cached_property
    def is_urgent(self):
        return self.texts[0].rstrip("。") in URGENT or any(
            claim.name in URGENT and not claim.ended for claim in self.claims
        )

    @cached_property
    def is_whole(self):
        has_issuer = self.is_own or self.first(wording.issue_time) is not None
        return has_issuer and not any(sentence.is_cut for sentence in self.sentences)

    @cached_property
    def rank(self):
        """None if the words do not tell."""
        if self.texts[0].rstrip("。") in URGENT:
            return rank_of(self.texts[0].rstrip("。"))
        if self.is_notice:
            level = re.search(r"警戒レベル(\d)", self.texts[0])
            return order_rank(level[1]) if level else ENDING_RANK
        for name, (rank, _) in TOLD_ONCE.items():
            if name in self.texts[0]:
                return ENDING_RANK if re.search("取り消し|解除", self.texts[0]) else rank
        if (intensity := self.first(wording.shaking)) is not None:
            return QUAKE_RANK + intensity
        return max((rank_of(claim.name) or ENDING_RANK for claim in self.claims), default=None)

    def first(self, meaning):
        return next((found for text in self.texts if (found := meaning(text)) is not None), None)

    def says(self, words):
        return any(words in text for text in self.texts)


class Heard:
    def __init__(self, record):
        def true(time):
            return datetime.fromisoformat(time).timestamp() - record.clock_error

        lines = [(true(e["at"]), log, e) for log, events in record.logs.items() for e in events]
        self.sentences, self.passages, self.chimes = [], [], []
        self.slot_ends, chime_at = set(), None
        for at, log, line in sorted(lines, key=lambda each: each[0]):
            if line["event"] == "break_in":
                self.chimes.append(chime_at := at)
            elif line["event"] == "slot" and "break-in" not in log:
                self.slot_ends.add(true(line["ends_at"]))
            elif line["event"] == "sentence":
                facts = (
                    bool(line.get("cut")),
                    line.get("part"),
                    line.get("id"),
                    line.get("kind", ""),
                )
                sentence = Sentence(at, true(line["end"]), plain(line["text"]), *facts, log)
                self.sentences.append(sentence)
                if sentence.part:
                    self._add(sentence, chime_at)
                    chime_at = None
        self.calls = [passage for passage in self.passages if passage.part == "call"]
        self.details = [passage for passage in self.passages if passage.part == "details"]
        self.new_calls = self._new_calls()

    def after(self, passage):
        return next((each for each in self.passages if each.at > passage.at), None)

    def _add(self, sentence, chime_at):
        last = self.passages[-1].sentences if self.passages else None
        goes_on = (
            last
            and chime_at is None
            and (last[0].part, last[0].id) == (sentence.part, sentence.id)
            and not last[-1].is_cut
            and last[0].text != sentence.text
        )
        if not goes_on:
            self.passages.append(Passage(sentence.part, sentence.id, sentence.kind, chime_at))
        self.passages[-1].sentences.append(sentence)

    def _new_calls(self):
        """A repeat has the same words as the last whole call of its id, but for its times."""
        new, last = [], {}
        for call in self.calls:
            words = {
                text
                for text in call.texts
                if not text.endswith(("の発表です。", "現在の情報です。", wording.NOTHING_SINCE))
            }
            if call.is_own or not words <= last.get(call.id, set()):
                new.append(call)
            if call.is_whole:
                last[call.id] = words
        return new

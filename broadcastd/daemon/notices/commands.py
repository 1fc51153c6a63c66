"""The commands for notices, and what they answer."""

from collections.abc import Iterator
from contextlib import contextmanager

from broadcastd.clock import Clock
from broadcastd.daemon.notices.advice import NoticeAdvice
from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.daemon.protocol import CheckNotice, EndNotice, Json, Refusal, SendNotice
from broadcastd.daemon.state import SavedState
from broadcastd.daemon.writer import RecordWriter
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.notices import wording
from broadcastd.notices.drafts import Draft
from broadcastd.notices.file import draft_in
from broadcastd.notices.model import Notice

LISTED_SECONDS = 7 * 24 * 3600  # after a notice is over
MOST_LISTED = 50  # of those that are over


class NoticeCommands:
    def __init__(
        self,
        clock: Clock,
        saved: SavedState,
        writer: RecordWriter,
        keeper: NoticeKeeper,
        advice: NoticeAdvice,
    ) -> None:
        self._clock, self._saved, self._writer = clock, saved, writer
        self._keeper, self._advice = keeper, advice

    async def send(self, request: SendNotice) -> Json:
        """It answers once the notice is on disk."""
        try:
            with _refusing("bad_notice"):
                notice = self._keeper.send(_draft_of(request), request.replaces)
        except Refusal as refusal:
            facts = {"via": request.via, "text": request.text[:100], "message": str(refusal)}
            self._keeper.record("refused", **facts)
            raise
        await self._writer.written()
        return {"notice": self._described(notice)}

    def check(self, request: CheckNotice) -> Json:
        with _refusing("bad_notice"):
            draft = _draft_of(request) if request.base64 is None else draft_in(request.base64)
            notice = self._keeper.checked(draft, request.replaces)
        at = self._clock.local(notice.issued_at)
        if notice.level or notice.lifts:
            details = wording.details_of(notice, at)
            heading = wording.details_headings(notice)[:1] if details else ()
            words = {"call": wording.call_of(notice, at), "details": [*heading, *details]}
        else:
            words = {"call": wording.whole_of(notice, at), "details": []}
        facts = self._keeper.facts_of(notice)
        shown = ("level", "issuer", "drill", "lifts", "from", "until", "every_minutes")
        warnings = {"warnings": self._advice.warnings(notice)}
        return {"check-notice": {name: facts[name] for name in shown} | words | warnings}

    async def end(self, request: EndNotice) -> Json:
        with _refusing("no_notice"):
            notice = self._keeper.end(request.id, request.via)
        await self._writer.written()
        return {"notice": self._described(notice)}

    def listed(self) -> Json:
        since = self._clock.now() - LISTED_SECONDS
        over = [each for each in self._keeper.book.values() if (each.over_at or 0) > since]
        over.sort(key=lambda each: -(each.over_at or 0))
        notices = sorted([*self._keeper.live, *over[:MOST_LISTED]], key=lambda each: -each.sent_at)
        return {"notices": list(map(self._described, notices))}

    def _described(self, notice: Notice) -> Json:
        now, iso = self._clock.now(), self._clock.iso
        first, last = self._saved.state.notices_aired.get(notice.id, (None, None))
        return self._keeper.facts_of(notice) | {
            "state": notice.state(now).value,
            "replaced_by": notice.replaced_by,
            "first_aired_at": first and iso(first),
            "last_aired_at": last and iso(last),
            "warnings": self._advice.warnings(notice) if notice.is_live(now) else [],
        }


def _draft_of(request: SendNotice) -> Draft:
    return Draft(
        request.text,
        request.level,
        _written(request.start),
        _written(request.until),
        request.every_minutes,
        request.issuer,
        bool(request.drill),
        request.via,
        request.key,
    )


def _written(time: str | float | None) -> str:
    """A number is so many seconds from now."""
    return f"{time:+f}" if isinstance(time, float) else time or ""


@contextmanager
def _refusing(code: str) -> Iterator[None]:
    try:
        yield
    except BroadcastError as error:
        raise Refusal(code, msg("Nothing was changed. {error}", error=error)) from error

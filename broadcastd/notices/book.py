"""All the notices that a station knows. Two members' books merge to the same one, in any order.

A notice that is over stays in the book, so that a member or a file that still has it standing
cannot bring it back.
"""

from collections.abc import Hashable, Iterable, Mapping

from broadcastd.notices.model import Notice, State

KEPT_SECONDS = 400 * 24 * 3600

Book = Mapping[str, Notice]  # by id


def merged(book: Book, others: Iterable[Notice], now: float) -> Book:
    """The same book, if nothing has changed."""
    notices = dict(book)
    for notice in others:
        notices[notice.id] = min(notice, notices.get(notice.id, notice), key=_precedence)
    _end_the_replaced(notices)
    _end_the_doubles(notices, now)
    for notice in list(notices.values()):
        if notice.over_at is None and notice.state(now) is State.EXPIRED:
            notices[notice.id] = notice.over(State.EXPIRED, notice.ends_at or now)
        elif notice.over_at is not None and now - notice.over_at > KEPT_SECONDS:
            del notices[notice.id]
    return book if notices == book else notices


def latest_of(book: Book, notice: Notice) -> Notice:
    """What has taken its place, or the notice itself."""
    for _ in book:  # a damaged book may go round in a circle
        if notice.replaced_by is None or notice.replaced_by not in book:
            break
        notice = book[notice.replaced_by]
    return notice


def _last_correction(book: Book, notice: Notice) -> Notice:
    line = (each for each in book.values() if each.first_id == notice.first_id)
    return max(line, key=lambda each: (each.sent_at, each.id))


def _precedence(notice: Notice) -> tuple[bool, float, float, bytes]:
    """Of two copies: the one that is over, and else the one that was taken first."""
    return notice.over_at is None, notice.over_at or 0, notice.sent_at, notice.raw


def _end_the_replaced(notices: dict[str, Notice]) -> None:
    for notice in [each for each in notices.values() if each.over_at is None]:
        if (latest := _last_correction(notices, notice)) is not notice:
            notices[notice.id] = notice.over(State.REPLACED, latest.sent_at, latest.id)


def _end_the_doubles(notices: dict[str, Notice], now: float) -> None:
    """Each member of a pair may have taken the same notice at the same moment."""
    first: dict[Hashable, Notice] = {}
    live = (each for each in notices.values() if each.is_live(now))
    for notice in sorted(live, key=lambda each: (each.sent_at, each.id)):
        times = notice.starts_at, notice.ends_at, notice.every_minutes
        kept = first.setdefault((notice.content, times), notice)
        if kept is not notice:
            notices[notice.id] = notice.over(State.REPLACED, notice.sent_at, kept.id)

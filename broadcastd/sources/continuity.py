"""Whether every entry of a feed has been seen, however wrong our clock is. It is pure."""

import math
from statistics import median

from broadcastd.sources import FeedProgress
from broadcastd.sources.listing import AHEAD_SECONDS, Listing

SHORT_FEED_SECONDS = 600  # it lists at least this much
LONG_FEED_SECONDS = 7 * 24 * 3600  # it lists about this much
SURELY_LISTED_SECONDS = 6 * 24 * 3600  # and at least this much
LISTING_DELAY_SECONDS = 180  # an entry is in the short feed this soon after its own time
CATCH_UP_SECONDS = 3 * 3600  # a gap that is still open after this long counts as a break
JITTER_SECONDS = 2  # the Date header has whole seconds, and takes a moment to arrive


class ServerClock:
    """All is as of the last answer. Our own clock stands in for a server that sends no date."""

    def __init__(self, progress: FeedProgress) -> None:
        self.ahead_seconds = progress.clock_ahead_seconds  # our clock minus the server's
        self.is_dated = False
        self.time = progress.looked_at or progress.read_until
        self.feed_time = 0.0  # for the age of entries: it may be too early, but never too late
        self.away_seconds = math.inf  # between the last two answers
        self._loop_time: float | None = None
        self._built_at = self._first_seen_at = 0.0

    def note_answer(
        self, now: float, loop_time: float, date: float | None, built_at: float
    ) -> None:
        """`date` is the server's time at `now`, and `built_at` is the feed's own date."""
        self.is_dated = False
        if date is not None and date > built_at - AHEAD_SECONDS:
            self.is_dated = True
            if abs(now - date - self.ahead_seconds) > JITTER_SECONDS:
                self.ahead_seconds = float(round(now - date))
        time = now - self.ahead_seconds
        self.away_seconds = time - self.time
        if self._loop_time is not None:
            self.away_seconds = max(self.away_seconds, loop_time - self._loop_time)
        elif self.away_seconds < -2 * JITTER_SECONDS or (not self.is_dated and built_at > time):
            self.away_seconds = math.inf  # the clock may have been set back while we were down
        if built_at != self._built_at:
            self._built_at, self._first_seen_at = built_at, loop_time
        self.time, self._loop_time = time, loop_time
        # One clock that is far ahead must not make a new warning look too old to fetch.
        by_feed = built_at + loop_time - self._first_seen_at
        self.feed_time = median([time, now, by_feed]) if self.is_dated else min(time, by_feed)


class Continuity:
    """Its times are the server's.

    In a gap, entries may have been missed because we were away. A doubt is weaker: the feed was
    unchanged for a while, which is usual, but a server that was stuck would look the same. Both
    are checked against the long feed, and only a gap makes the feed incomplete.
    """

    def __init__(self, progress: FeedProgress) -> None:
        self.built_at = progress.built_at or progress.read_until
        self.looked_at = progress.looked_at or progress.read_until
        self.gap_until = progress.gap_until
        self.gap_found_at = progress.gap_found_at or progress.gap_until
        self.doubt_until = 0.0
        self.complete_until = progress.complete_until
        self.unbroken_since = progress.unbroken_since
        if progress.read_until and not progress.looked_at and not progress.gap_until:
            # An earlier version wrote this, after it had read the long feed and all since.
            self.complete_until = progress.read_until
            self.unbroken_since = progress.read_until - LONG_FEED_SECONDS

    def note_short(self, short: Listing, clock: ServerClock, *, lists_known: bool) -> bool:
        """Whether it opens a gap. `lists_known` says that it still has an entry that we had seen.

        Otherwise its oldest entry proves nothing, since that may have been listed late.
        """
        listed_from = short.updated_at - SHORT_FEED_SECONDS
        if lists_known:
            listed_from = min(listed_from, short.oldest_at)
        seen_until = self.built_at
        if clock.is_dated:
            seen_until = max(seen_until, self.looked_at - LISTING_DELAY_SECONDS)
        # A feed that goes back in time proves nothing: one of its two dates is wrong.
        overlaps = short.updated_at >= self.built_at and listed_from <= seen_until
        is_gap = not self.built_at or (clock.away_seconds > SHORT_FEED_SECONDS and not overlaps)
        if self.built_at and clock.time - self.looked_at > LONG_FEED_SECONDS:
            # No real feed is quiet for so long, so one that seems to have been proves nothing.
            is_gap, listed_from = True, max(listed_from, clock.time - LONG_FEED_SECONDS)
        if is_gap:
            self.gap_until, self.gap_found_at = listed_from, clock.time
        elif listed_from > self.built_at:
            self.doubt_until = listed_from
        self.built_at, self.looked_at = short.updated_at, clock.time
        self.gap_found_at = min(self.gap_found_at, clock.time)
        if not self.gap_until:
            self.complete_until = clock.time
        return is_gap

    def note_long(self, long: Listing) -> None:
        listed_from = max(long.oldest_at, self.looked_at - LONG_FEED_SECONDS)
        surely_from = min(long.oldest_at, long.updated_at - SURELY_LISTED_SECONDS)
        if self.unbroken_since is None or (self.gap_until and self.complete_until < surely_from):
            self.unbroken_since = min(listed_from, self.gap_until)
        elif long.updated_at >= self.unbroken_since:
            self.unbroken_since = min(listed_from, self.unbroken_since)
        self.complete_until = max(self.complete_until, min(long.updated_at, self.looked_at))
        if long.updated_at >= self.doubt_until:
            self.doubt_until = 0.0
        if long.updated_at >= self.gap_until:
            self._close_gap()

    def end_overdue_gap(self) -> None:
        """The watch begins anew after it. The long feed is still asked, in case it recovers."""
        if self.gap_until and self.looked_at - self.gap_found_at > CATCH_UP_SECONDS:
            self.unbroken_since = self.gap_until
            self.doubt_until = max(self.doubt_until, self.gap_until)
            self._close_gap()

    def _close_gap(self) -> None:
        self.gap_until, self.gap_found_at, self.complete_until = 0.0, 0.0, self.looked_at

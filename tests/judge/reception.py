"""What the station had received when, what it could have, and whether its feeds were current.

Between "surely current" and "surely not" lies a doubtful stretch, in which either is accepted.
"""

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise
from math import ceil, inf

from tests.judge import limits, telegrams
from tests.judge.record import Trouble
from tests.judge.spans import touches, without
from tests.judge.telegrams import EARTHQUAKE, FEEDS, INTENSITIES, OBSERVED, STANDING, TSUNAMI


class Reception:
    def __init__(self, record):
        self._record, self._poll = record, record.station.poll_seconds
        self._answers = defaultdict(list)
        for download in record.downloads:
            self._answers[download.name].append(download.at)
        self._off = record.spans(Trouble.POWER_OFF)
        every = filter(None, map(telegrams.read, record.publications))
        self.telegrams = sorted((t for t in every if not t.is_drill), key=lambda t: t.sent_at)
        self.wanted = self._wanted()
        feeds = {each.feed for each in record.publications} | {*FEEDS.values(), "regular"}
        self._doubtful = {feed: self._doubtful_spans(feed) for feed in feeds}

    def received_at(self, telegram):
        return next(iter(self._answers[telegram.name]), inf)

    def needed_until(self, telegram):
        """Until it or a later one of its series comes, or it is too old to matter."""
        later = (t for t in self.telegrams if t.series == telegram.series)
        came_at = min(self.received_at(t) for t in later if t.sent_at >= telegram.sent_at)
        lasts = limits.LONG_FEED_HOLDS if telegram.family in STANDING else limits.NEWS
        return min(came_at, telegram.sent_at + lasts)

    def due_at(self, telegram):
        """By when a station that did its best had fetched it."""
        record, listed_at = self._record, telegram.listed_at
        deaf = self._off + record.spans(Trouble.FEED_DOWN, FEEDS[telegram.family])
        broken = record.spans(Trouble.FILE_BROKEN, telegram.name)
        needs = self._poll + limits.DOWNLOAD
        seen_at = self._first_clear(listed_at, needs, deaf)
        if seen_at > listed_at + limits.SHORT_FEED_HOLDS:
            return self._first_clear(_next_build(listed_at), needs + limits.CATCH_UP, deaf + broken)
        # A broken file may hold up the others of its feed for some tries.
        if touches(record.spans(Trouble.FILE_BROKEN), listed_at, seen_at):
            return self._first_clear(listed_at, needs + limits.CATCH_UP, deaf + broken)
        return seen_at

    def last_answer(self, feed, at):
        answers = self._answers[feed]
        return answers[n - 1] if (n := bisect_right(answers, at)) else -inf

    def is_surely_behind(self, feed, start, end):
        """Not current at any time from `start` to `end`."""
        patience = limits.POLLS_MISSED * (self._poll + limits.DOWNLOAD)
        answered_at = self.last_answer(feed, end)
        if answered_at < start - patience:
            return True
        listed_by = self.last_answer(feed, start - limits.DOWNLOAD)
        return any(
            FEEDS[t.family] == feed and t.listed_at < listed_by and self.needed_until(t) > end
            for t in self.wanted
        )

    def is_surely_current(self, feed, start, end):
        return not touches(self._doubtful[feed], start, end)

    def are_all_surely_current(self, start, end):
        return all(self.is_surely_current(feed, start, end) for feed in self._doubtful)

    def watch_broken_at(self, telegram):
        """The first time after it at which even the long feed could not say what was missed."""
        answers = [*self._answers[FEEDS[telegram.family]], self._record.end]
        starts = (
            first + limits.LONG_FEED_HOLDS
            for first, second in pairwise(answers)
            if second - first > limits.LONG_FEED_HOLDS and second > telegram.sent_at
        )
        return next(starts, inf)

    def _wanted(self):
        station = self._record.station
        towns = {town.code for town in station.towns}
        places = towns | {town.quake_region for town in station.towns}
        own = towns | {f"{code[:2]}0000" for code in towns}
        series = {t.series for t in self.telegrams if own & {*t.places, *t.names}}
        least = INTENSITIES.index(station.intensity)

        def is_wanted(telegram):
            if telegram.family == EARTHQUAKE:
                return any(telegram.places.get(place, 0) >= least for place in places)
            if telegram.family in (TSUNAMI, OBSERVED):
                return bool(station.coasts)
            return telegram.series in series

        return list(filter(is_wanted, self.telegrams))

    def _first_clear(self, start, seconds, troubles):
        clear = without(max(start, self._record.start), inf, troubles)
        return next((first + seconds for first, last in clear if last - first >= seconds), inf)

    def _doubtful_spans(self, feed):
        record, settle = self._record, self._poll + limits.DOWNLOAD
        deaf = [(-inf, record.start), *self._off, *record.spans(Trouble.FEED_DOWN, feed)]
        own = [each for each in record.publications if each.feed == feed]
        broken = [span for each in own for span in record.spans(Trouble.FILE_BROKEN, each.name)]
        spans = [(start, end + settle) for start, end in deaf]
        spans += [(start, end + settle + limits.CATCH_UP) for start, end in broken]
        for first, second in pairwise([-inf, *self._answers[feed]]):
            if second - first > limits.SHORT_FEED_HOLDS - settle:
                listed = (each.listed_at for each in own if each.listed_at <= second)
                # Only the feed of forecasts is rewritten when nothing happens.
                changed_at = second if feed == "regular" else max(listed, default=second)
                built_at = max(second, _next_build(changed_at - limits.SHORT_FEED_HOLDS))
                spans.append((first, self._first_clear(built_at, settle + limits.CATCH_UP, deaf)))
        return spans


def _next_build(at):
    return ceil(at / limits.LONG_FEED_EVERY) * limits.LONG_FEED_EVERY

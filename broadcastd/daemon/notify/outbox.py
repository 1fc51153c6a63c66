"""What one address has yet to be told, and when it may be. Times are seconds since 1970.

Whatever is waiting goes in one message, so a limit delays news and does not lose it.
"""

from collections.abc import Collection
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from broadcastd.messages import SentText

BURST, PACE_SECONDS = 10, 300  # so many messages at once, and then one in this time
SAME_NEWS_SECONDS = 600  # the end of an alarm that comes and goes is told no more often
SAME_BREAK_IN_SECONDS = 24 * 3600  # a call that a restart makes again is no news
MOST_EVENTS = 40  # that wait; older ones are only counted


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class News(_Stored):
    event: Literal["raised", "cleared", "break_in"]
    subject: str  # an alarm's code, or what tells one break-in from another
    at: str  # ISO 8601
    text: SentText
    name: SentText = ""  # of what broke in
    is_state: bool = False  # of an alarm that lasts as long as its cause
    untold_raises: int = 0  # of that alarm, besides this news
    was_told_standing: bool = False  # the last that the address heard of that alarm

    @property
    def key(self) -> str:
        return f"{self.event} {self.subject}"


class Outbox(_Stored):
    waiting: tuple[News, ...] = ()
    left_out: int = 0
    standing: frozenset[str] = frozenset()  # the alarms whose end is owed
    told_at: dict[str, float] = {}  # by the key of the news
    burst_back_at: float = 0.0  # when the whole burst may be used again

    def with_news(self, news: News, now: float) -> Self:
        if news.is_state:
            return self._with_state(news)
        is_known = news.key in (each.key for each in self.waiting) or self._rest(news, now) > 0
        if news.event == "break_in" and is_known:
            return self
        waiting = [*self.waiting, news]
        surplus = [each for each in waiting if not each.is_state][:-MOST_EVENTS]
        kept = tuple(each for each in waiting if each not in surplus)
        return self.model_copy(update={"waiting": kept, "left_out": self.left_out + len(surplus)})

    def seconds_to_wait(self, now: float) -> float | None:
        """None if there is nothing to tell."""
        if not self.waiting:
            return None
        for_pace = self._spent_seconds(now) - (BURST - 1) * PACE_SECONDS
        return max(0, for_pace, min(self._rest(each, now) for each in self.waiting))

    def having_told(self, told: Collection[News], left_out: int, now: float) -> Self:
        keys = {each.key for each in told}
        unsteady = [each.subject for each in told if each.untold_raises]
        keys |= {f"{event} {code}" for code in unsteady for event in ("raised", "cleared")}
        recent = {k: at for k, at in self.told_at.items() if abs(now - at) < SAME_BREAK_IN_SECONDS}
        return self.model_copy(
            update={
                "waiting": tuple(each for each in self.waiting if each not in told),
                "left_out": self.left_out - left_out,
                "told_at": recent | dict.fromkeys(keys, now),
                "burst_back_at": now + self._spent_seconds(now) + PACE_SECONDS,
            }
        )

    def _with_state(self, news: News) -> Self:
        if (news.event == "raised") == (news.subject in self.standing):
            return self  # the address knows, from before a restart
        waiting = list(self.waiting)
        news = news.model_copy(update={"was_told_standing": news.event == "cleared"})
        for earlier in [e for e in waiting if e.is_state and e.subject == news.subject]:
            waiting.remove(earlier)
            raises = earlier.untold_raises + (earlier.event == "raised")
            kept = {"untold_raises": raises, "was_told_standing": earlier.was_told_standing}
            news = news.model_copy(update=kept)
        standing = self.standing ^ {news.subject}
        return self.model_copy(update={"waiting": (*waiting, news), "standing": standing})

    def _rest(self, news: News, now: float) -> float:
        """The seconds until it may be told again. A clock that has gone back holds nothing up."""
        if news.is_state and news.event == "raised" and not news.was_told_standing:
            return 0  # nobody is left believing that all is well
        seconds = SAME_BREAK_IN_SECONDS if news.event == "break_in" else SAME_NEWS_SECONDS
        told_at = self.told_at.get(news.key, 0)
        return told_at + seconds - now if told_at <= now else 0

    def _spent_seconds(self, now: float) -> float:
        spent = self.burst_back_at - now
        return spent if 0 < spent <= BURST * PACE_SECONDS + 1 else 0

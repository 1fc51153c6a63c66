"""What a sender or an operator should know of a notice that was accepted."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings, SlotSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.messages import msg
from broadcastd.notices import meaning, wording
from broadcastd.notices.drafts import left_out_of
from broadcastd.notices.model import Notice
from broadcastd.notices.shortening import ACTION
from broadcastd.programmes import NOTICE_KIND

REMINDER_SECONDS = 6 * 3600  # for an order that has no end
FRAME_SECONDS = 3  # that a slot needs besides a notice's own words

_issues_an_order = lru_cache(maxsize=128)(meaning.issues_an_order)
_lifts_an_order = lru_cache(maxsize=128)(meaning.lifts_an_order)


class NoticeAdvice:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        keeper: NoticeKeeper,
        seconds_left_in: Callable[[SlotSettings], float],
    ) -> None:
        """`seconds_left_in` gives what a slot's credits leave of it."""
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._keeper, self._seconds_left_in = keeper, seconds_left_in
        self._reminded: set[tuple[str, int]] = set()
        self._checked_for: object = None

    def warnings(self, notice: Notice) -> list[str]:
        found = list(self._faults(notice))
        call = wording.call_of(notice, self._clock.local()) if notice.level else ()
        if call and not any(map(ACTION.search, call)):
            found.append(msg("Its call does not say what to do. Add one short sentence that does."))
        if notice.level and notice.ends_at is None:
            found.append(msg("It has no end, so it repeats until it is lifted or ended."))
        if left_out := left_out_of(notice.text):
            found.append(msg("These are not spoken: {signs}", signs=" ".join(left_out)))
        return found

    def tick(self) -> None:
        now, live = self._clock.now(), self._keeper.live
        if (known := (live, self._longest_slot_seconds())) != self._checked_for:
            self._checked_for = known
            faults = (
                msg("Notice {id}: {fault}", id=notice.id, fault=fault)
                for notice in live
                for fault in self._faults(notice)
            )
            self._alarms.set(Code.NOTICE, next(faults, None))
        endless = (each for each in live if each.level and each.ends_at is None)
        due = {(each.id, int((now - each.issued_at) // REMINDER_SECONDS)) for each in endless}
        due = {(id, count) for id, count in due if count > 0}
        for id, count in due - self._reminded:
            advice = msg(
                "The order {id} has stood for {hours} hours, has no end, and goes on repeating. "
                "Ask {issuer} whether it is still in force.",
                id=id,
                hours=count * REMINDER_SECONDS // 3600,
                issuer=self._keeper.book[id].issuer,
            )
            self._alarms.sound(Code.NOTICE_REMINDER, advice)
        if not due:
            self._alarms.clear(Code.NOTICE_REMINDER)
        self._reminded = due

    def _longest_slot_seconds(self) -> int | None:
        today = self._clock.local().date()
        own = (rule for rule in self._settings().slots if rule.programme == NOTICE_KIND)
        unexpired = (rule for rule in own if (rule.until or today) >= today)
        return max((int(self._seconds_left_in(rule)) for rule in unexpired), default=None)

    def _faults(self, notice: Notice) -> Iterator[str]:
        """Why listeners may not hear what its sender means them to."""
        if notice.level or notice.lifts:
            return
        if _issues_an_order(notice.text):
            yield msg("It reads like an order, but has no level, so it does not break in.")
        order = next((each for each in self._keeper.live if each.level and not each.drill), None)
        if order and _lifts_an_order(notice.text):
            yield msg(
                "It reads like a lifting, but the order {id} goes on repeating. "
                "If that is lifted, replace it or end it.",
                id=order.id,
            )
        slot_seconds = self._longest_slot_seconds()
        seconds = wording.seconds_of(wording.whole_of(notice, self._clock.local()))
        if slot_seconds is None:
            yield msg("No slot has the programme notices, so it will not air. Add one.")
        elif seconds + FRAME_SECONDS > slot_seconds:
            yield msg(
                "It takes about {seconds:.0f} s, and may not fit a slot of {slot_seconds:g} s. "
                "Shorten or divide it.",
                seconds=seconds,
                slot_seconds=slot_seconds,
            )

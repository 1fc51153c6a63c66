"""Decides what goes on air, and when. It is asked at every tick, and goes by the time alone."""

from contextlib import suppress
from itertools import count, filterfalse

from broadcastd.config.settings import DEFAULT_DURATION
from broadcastd.daemon.context import Context
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.preparation.bulletins import Desk
from broadcastd.daemon.preparation.cache import Preparer
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.preparation.orders import Work
from broadcastd.daemon.records.as_run import AsRun
from broadcastd.daemon.scheduling.playback import Deck
from broadcastd.daemon.scheduling.slots import Slot, slot_id
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.scheduling.transmission import Outcome, Transmission, report_missed
from broadcastd.daemon.state import OnAir
from broadcastd.errors import BroadcastError
from broadcastd.playout.player import PREROLL_SECONDS

GRACE_SECONDS = 8  # from its cue, a slot waits this long for a programme that is on its way
LAST_CHANGE_SECONDS = 1  # a correction that is ready by then before the slot still airs
WORTHWHILE_SECONDS = 5  # the least that is worth going on air for, unasked


class Continuity:
    def __init__(
        self, context: Context, timetable: Timetable, desk: Desk, preparer: Preparer, deck: Deck
    ) -> None:
        self._context, self._timetable, self._deck = context, timetable, deck
        self._desk, self._preparer = desk, preparer
        self._waiting_since: float | None = None
        self.eager = False  # go on air as soon as a programme is ready

    @property
    def edition(self) -> Edition | None:
        """What is on air, or would go on air now."""
        air = self._deck.air
        return air.edition if air else self._fit_for(self._context.clock.now())

    def rejoin(self, was: OnAir) -> None:
        """Take up the slot that was on air when the daemon went down."""
        now, slot = self._context.clock.now(), was.slot
        self._timetable.strike(slot, now)
        if now >= slot.ends_at:
            AsRun(self._context, slot.id).close(slot, Outcome.INTERRUPTED)
            report_missed(self._context, slot, "was cut short, and ended while the daemon was down")
        elif now >= slot.starts_at - self._context.settings.audio.delay_seconds - PREROLL_SECONDS:
            with suppress(BroadcastError):
                if (edition := Edition.open(was.programme)).bulletin:
                    self._deck.begin(self._deck.cue(slot, edition, self._preparer.fill, was))
                    return
            self._timetable.reopen(slot)

    def tick(self, now: float) -> None:
        at_card = now + self._context.settings.audio.delay_seconds
        if cued := self._deck.cued:
            self._reconsider(cued, at_card)
        while (slot := self._timetable.upcoming) and slot.ends_at <= now and not self._deck.cued:
            self._miss(slot, now)
        if slot and at_card >= slot.starts_at - PREROLL_SECONDS and not self._deck.cued:
            self._cue(slot, now)
        else:
            self._waiting_since = None
        if (cued := self._deck.cued) and at_card >= cued.slot.starts_at:
            self._deck.begin(cued)
        if air := self._deck.air:
            self.eager = False
            self._mend(air, now)
        elif self.eager and not self._is_on_its_way():
            with suppress(Refusal):
                self.play(None)

    def play(self, duration: float | None) -> None:
        """By default to the end of the slot that was stopped, or for a usual slot's length."""
        now = self._context.clock.now()
        start, upcoming = now + self._context.settings.audio.delay_seconds, self._timetable.upcoming
        if (edition := self._fit_for(now)) is None:
            raise Refusal("not_ready", "No programme is ready. See `status` for the cause.")
        end = start + (duration or (upcoming.duration if upcoming else DEFAULT_DURATION))
        if duration is None:
            stopped = self._timetable.stopped(now)
            limits = (stopped and stopped.ends_at, upcoming and upcoming.starts_at)
            end = min([end, *(at for at in limits if at and at > start + WORTHWHILE_SECONDS)])
        names = (f"{slot_id(self._context.local())}-hand{n or ''}" for n in count())
        slot = Slot(next(filterfalse(self._timetable.is_done, names)), start, end, scheduled=False)
        self.refuse_overlap(slot)
        if cued := self._deck.cued:
            self._deck.take_off(cued, Outcome.REPLACED)  # it is cued again, behind this one
        self._deck.begin(self._deck.cue(slot, edition, self._preparer.fill))

    def refuse_overlap(self, slot: Slot) -> None:
        air, other = self._deck.air, self._timetable.clash(slot)
        if air and air.slot.id != slot.id and slot.starts_at < air.slot.ends_at:
            other = air.slot
        if other:
            raise Refusal(
                "overlap",
                f"That would run into the slot at {self._context.iso(other.starts_at)}. "
                "Give another time, or use `move-next` or `cancel-next`.",
            )

    def _fit_for(self, moment: float) -> Edition | None:
        edition, feed = self._preparer.ready.get(Work.BULLETIN), self._context.settings.feed
        return edition if edition and edition.may_air(self._context.local(moment), feed) else None

    def _is_on_its_way(self) -> bool:
        return self._preparer.busy or not self._desk.has_looked

    def _stopgap(self) -> Edition | None:
        return self._preparer.ready.get(Work.APOLOGY) or self._preparer.ready.get(Work.FILL)

    def _cue(self, slot: Slot, now: float) -> None:
        monotonic = self._context.clock.monotonic()
        self._waiting_since = monotonic if self._waiting_since is None else self._waiting_since
        waited = monotonic - self._waiting_since
        edition = self._fit_for(max(now, slot.starts_at))
        # A slot that is joined late anyway gives a newer bulletin a moment to arrive.
        grace = GRACE_SECONDS if not edition else PREROLL_SECONDS if now > slot.starts_at else 0
        if self._is_on_its_way() and waited < grace:
            return
        if edition:
            self._deck.cue(slot, edition, self._preparer.fill)
        elif edition := self._stopgap():
            owed = self._is_on_its_way() or Code.PREPARATION in self._context.alarms.active
            self._deck.cue(slot, edition, self._preparer.fill).stopgap = owed
        elif waited > PREROLL_SECONDS + self._context.settings.alarms.silence_seconds:
            advice = "The slot has begun, and not even the apology is ready. See the other alarms."
            self._context.alarms.sound(Code.SILENCE, advice)

    def _reconsider(self, cued: Transmission, at_card: float) -> None:
        left = cued.slot.starts_at - at_card
        better = self._fit_for(cued.slot.starts_at) not in (None, cued.edition)
        called_off = cued.slot != self._timetable.upcoming or left > PREROLL_SECONDS + 1
        if called_off or (better and (left > LAST_CHANGE_SECONDS or cued.is_apology)):
            self._deck.take_off(cued, Outcome.REPLACED)

    def _mend(self, air: Transmission, now: float) -> None:
        """Put the bulletin in a stopgap's place, or anything in that of a damaged programme."""
        for folder in air.damaged:
            self._preparer.discard(folder)
        damaged = air.edition.folder in air.damaged
        if not (damaged or air.stopgap) or air.paused or self._deck.cued:
            return
        edition = self._fit_for(now) or (self._stopgap() if damaged else None)
        if edition and air.slot.ends_at - now > WORTHWHILE_SECONDS:
            self._deck.take_off(air, Outcome.REPLACED)
            successor = self._deck.cue(air.slot, edition, self._preparer.fill)
            successor.stopgap = successor.is_apology
            self._deck.begin(successor)

    def _miss(self, slot: Slot, now: float) -> None:
        known = self._timetable.is_accounted_for(slot)
        self._timetable.strike(slot, now)
        if known:
            return
        as_run = AsRun(self._context, slot.id)
        as_run.open(slot)
        as_run.close(slot, Outcome.MISSED)
        self._context.alarms.clear(Code.SILENCE)
        report_missed(self._context, slot, "never aired")

"""At every tick: from the sources to the queue, and from the queue to the speech and the player.

The player does the rest: it lets the value on air finish, sounds the chime, puts a higher
priority before a lower one, and gives the slot back in time. What it reports goes in the ledger.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import structlog

from broadcastd.alerts import policy
from broadcastd.alerts.gravity import is_first_airing
from broadcastd.alerts.ledger import Ledger
from broadcastd.alerts.model import Alert, Coverage, Nature
from broadcastd.alerts.policy import Due, Moment
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.break_in.details import DetailsTeller
from broadcastd.daemon.break_in.entry import HURRIED_SECONDS, Ending, Entry, State
from broadcastd.daemon.break_in.queue import BreakInQueue
from broadcastd.daemon.break_in.rounds import Rounds
from broadcastd.daemon.break_in.sources import AlertSource, SlotEdges, alert_of
from broadcastd.daemon.break_in.speech import AlertSpeech
from broadcastd.daemon.break_in.wording import Wording
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.state import SavedState
from broadcastd.messages import msg, term
from broadcastd.playout import events
from broadcastd.script.statements import Passage

log = structlog.get_logger()

RETRY_SECONDS = 10  # after a break-in could not be made, or could not be played to its end
REST_SECONDS = 3  # between two repeats of one warning, so that others can begin
QUICK_CHARACTERS = 200  # so long a text holds a call up for less than the chime lasts
REMEMBERED_IDS = 1000


class BreakInController:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        alarms: Alarms,
        sources: Sequence[AlertSource],
        edges: SlotEdges,
        speech: AlertSpeech,
        playback: Playback,
        rounds: Rounds,
        changed: Callable[[], None],
    ) -> None:
        self._settings, self._clock, self._saved, self._alarms = settings, clock, saved, alarms
        self._sources, self._edges, self._speech = sources, edges, speech
        self._playback, self.rounds, self._changed = playback, rounds, changed
        wording = Wording(self._wording_failed)
        self._queue = BreakInQueue(wording)
        self._details = DetailsTeller(self._queue, wording)
        self._called_here: set[str] = set()
        self._retry_at: dict[str, float] = {}  # by subject, on the monotonic clock
        self._rest_until: dict[str, float] = {}
        self._unworded: set[str] = set()  # identities whose fault has been reported
        self._stopping: set[str] = set()  # keys that the player was told to stop
        self.identities_by_id: dict[str, set[str]] = {}  # of the calls that operators have seen
        playback.on_break_in = self._receive

    @property
    def ledger(self) -> Ledger:
        return self._saved.state.break_in

    @ledger.setter
    def ledger(self, ledger: Ledger) -> None:
        self._saved.update(break_in=ledger)

    def alerts(self) -> list[Alert]:
        return [alert for source in self._sources for alert in source.alerts()]

    def coverage(self) -> dict[str, Coverage]:
        return {name: each for s in self._sources for name, each in s.coverage().items()}

    def in_order(self) -> list[Entry]:
        return [entry for entry, _ in self._queue.in_order(self._clock.monotonic())]

    def put_off(self) -> list[Alert]:
        """What is due, and waits outside the queue for a slot's end or for another try."""
        queued = {alert.subject for entry in self._queue.entries for alert in entry.alerts}
        alerts = self.alerts()
        held = self._held_back(alerts) - queued
        due = policy.due([a for a in alerts if a.subject in held], self.ledger, self._moment())
        return [each.alert for each in due]

    def tick(self, *, may_begin: bool = True) -> None:
        """A daemon that is handing over ends the call on air, and a standby begins nothing."""
        alerts, moment, monotonic = self.alerts(), self._moment(), self._clock.monotonic()
        before = list(self._queue.entries)
        self._edges.follow()
        self._queue.drop_what_must_stop(alerts, self.ledger)
        if may_begin:
            self.ledger = self.ledger.following(alerts, moment.now)
            held_back = self._held_back(alerts)
            self._queue.add_calls(
                alerts, self.ledger, moment, monotonic, held_back | self._resting(alerts)
            )
            self._add_details(alerts, moment, held_back)
            self._drop_stale_announcements()
        else:
            for entry in self._queue.entries:
                if entry.state is State.WAITING or entry.part != "call":
                    entry.leave(Ending.CUT, after="sentence")
        self._report_unconfirmed(alerts, moment)
        self._order_speech()
        self._instruct_player()
        if self._queue.entries != before:
            self._changed()  # a call to flee may have to go before the new entry

    def close(self) -> None:
        """After the player is closed. What was not said to its end is due at the next start."""
        for entry in list(self._queue.entries):
            self._end(entry, entry.ending or Ending.CUT)
        self.rounds.rest()
        self._called_here.clear()

    # What is due

    def _moment(self) -> Moment:
        settings = self._settings().break_in
        return Moment(
            self._clock.now(),
            60 * settings.repeat_minutes,
            60 * min(settings.repeat_minutes, settings.urgent_repeat_minutes),
            self.coverage(),
            called_here=self._called_here,
        )

    def _add_details(self, alerts: Sequence[Alert], moment: Moment, held_back: set[str]) -> None:
        try:
            monotonic = self._clock.monotonic()
            told = self._details.update(alerts, self.ledger, moment, monotonic, held_back)
        except Exception:  # rule 10: the calls go on
            log.exception("the details of a break-in failed")
            self._alarms.sound(
                Code.BREAK_IN, msg("Some details were left out. See the log, and report it.")
            )
            told = list(alerts)
            for entry in self._queue.staying("details"):
                entry.leave(Ending.CUT)
        self.ledger = self.ledger.having_detailed(told, moment.now)

    def _held_back(self, alerts: Sequence[Alert]) -> set[str]:
        now, monotonic = self._clock.now(), self._clock.monotonic()
        return {
            alert.subject
            for alert in alerts
            if monotonic < self._retry_at.get(alert.subject, 0)
            or self._edges.holds_back(alert, now)
        }

    def _resting(self, alerts: Sequence[Alert]) -> set[str]:
        monotonic = self._clock.monotonic()
        self._rest_until = {name: at for name, at in self._rest_until.items() if monotonic < at}
        return {alert.subject for alert in alerts if alert.identity in self._rest_until}

    def _drop_stale_announcements(self) -> None:
        ledger, now = self.ledger, self._clock.local()
        in_hand = {entry.lead.subject for entry in self._queue.entries}
        stale = [
            a for a in ledger.announcements if now >= a.news_until and a.subject not in in_hand
        ]
        if not all(ledger.is_dismissed(alert_of(each)) for each in stale):
            advice = msg(
                "An announcement could not air in time, and was dropped. Announce it again."
            )
            self._alarms.sound(Code.BREAK_IN, advice)
        if stale:
            self.ledger = ledger.with_announcements(
                a for a in ledger.announcements if a not in stale
            )

    def _report_unconfirmed(self, alerts: Sequence[Alert], moment: Moment) -> None:
        unknown = (a for a in alerts if not policy.is_confirmed(a, moment.coverage, moment.now))
        advice = (
            msg(
                "{kind} for {area} is over seven days old, and its lifting may have been missed, "
                "so it does not break in. See whether the agency still has it in force.",
                kind=alert.kind,
                area=alert.area,
            )
            for alert in unknown
        )
        self._alarms.set(Code.UNCONFIRMED, next(advice, None))

    def _wording_failed(self, due: Due) -> None:
        if (alert := due.alert).identity not in self._unworded:
            self._unworded.add(alert.identity)
            log.exception("a break-in could not be worded", kind=alert.kind)
            advice = msg(
                "The break-in ({kind}) lacks some words. See the log, and report it.",
                kind=alert.kind,
            )
            self._alarms.sound(Code.BREAK_IN, advice)

    # To the speech and the player

    def _order_speech(self) -> None:
        calls, others = list[Passage](), list[Passage]()
        for entry in self.in_order():
            entry.spoken = entry.spoken or self._speech.get(entry.passage)
            if entry.spoken:
                continue
            if failure := self._speech.failure(entry.passage):
                entry.failure = failure
                self._fail(entry, msg("A break-in could not be spoken. {failure}", failure=failure))
                entry.leave(Ending.CUT)
                continue
            if entry.opening:
                entry.spoken_opening = entry.spoken_opening or self._speech.get(entry.opening)
                calls.append(entry.opening)
            length = sum(len(statement.text) for statement in entry.passage.statements)
            is_quick = entry.part == "call" or (entry.part == "text" and length <= QUICK_CHARACTERS)
            (calls if is_quick else others).append(entry.passage)
        spoken = (s for each in self._queue.entries for s in (each.spoken, each.spoken_opening))
        self._speech.want(calls, others, {each.folder for each in spoken if each})

    def _instruct_player(self) -> None:
        follows_another = False
        for entry in [each for each in self._queue.entries if each.state is State.LEAVING]:
            if entry.sent is None:
                self._end(entry, entry.ending or Ending.CUT)
            elif entry.key not in self._stopping:
                self._stopping.add(entry.key)
                self._playback.dismiss(entry.key, entry.stop_after)
            follows_another |= entry.stop_after == "sentence"
        for entry, priority in self._queue.in_order(self._clock.monotonic()):
            if entry.id not in self.identities_by_id:
                self.remember_id(entry.id, entry.alerts)
            has_words = entry.spoken or entry.spoken_opening
            if has_words or entry.sent or self._may_go_unspoken(entry, follows_another):
                self._send(entry, priority)
                follows_another = True
        if not any(entry.sent for entry in self._queue.entries):
            self.rounds.rest()

    def _may_go_unspoken(self, entry: Entry, follows_another: bool) -> bool:
        """News chimes while its speech is made. Other entries only keep their place in a round."""
        if entry.part == "text" or entry.opening or entry.lead.subject in self._retry_at:
            return False
        is_news = entry.part == "call" and entry.is_warning and not policy.is_repeat(entry.together)
        return follows_another or (is_news and self._speech.is_warm)

    def _send(self, entry: Entry, priority: int) -> None:
        settings, spoken = self._settings(), entry.spoken or entry.spoken_opening
        break_in = events.BreakIn(
            entry.key,
            spoken.folder if spoken else None,
            priority,
            settings.audio.output,
            settings.pacing,
            self._speech.chime,
            entry.is_warning,
            settings.audio.loudness_lufs,
            is_opening=entry.spoken is None,
            part=entry.part,
            waits_for=self._queue.waits_for(entry),
            rank=entry.lead.rank,
            is_urgent=entry.part == "call" and entry.lead.calls_to_flee,
            seconds=HURRIED_SECONDS if entry.part == "call" else None,
            long_chime=self._long_chime_for(entry),
        )
        if break_in != entry.sent:
            self.rounds.expect()
            entry.sent = break_in
            self._playback.break_in(break_in)

    def _long_chime_for(self, entry: Entry) -> Path | None:
        ranks, ledger = self._settings().break_in.long_chime_ranks, self.ledger
        if not ranks or entry.part != "call":
            return None
        is_under_way = entry.sent is not None and entry.sent.long_chime is not None
        is_due = any(
            ranks[0] <= alert.rank <= ranks[1]
            and is_first_airing(alert, ledger)
            and (is_under_way or not ledger.has_long_chimed(alert))
            for alert in entry.alerts
        )
        return self._speech.long_chime if is_due else None

    def remember_id(self, id: str, alerts: Sequence[Alert]) -> None:
        self.identities_by_id[id] = {alert.identity for alert in alerts}
        if len(self.identities_by_id) > REMEMBERED_IDS:
            del self.identities_by_id[next(iter(self.identities_by_id))]

    # From the player

    def _receive(self, wrapped: events.BreakInEvent) -> None:
        entry = next(each for each in self._queue.entries if each.key == wrapped.key)
        event = wrapped.event
        if isinstance(event, events.Finished):
            self._finish(entry, event)
        else:
            self.rounds.record(entry, event)
        match event:
            case events.Chime():
                self._queue.take_air(entry)
                if event.is_long:
                    self.ledger = self.ledger.long_chiming(entry.alerts)
            case events.Speaking():
                self._queue.take_air(entry)
                self._speaking(entry, event)
            case events.Cue(index=int(index), cut=False) if event.start and not entry.is_unsent:
                self._details.sentence_heard(entry, index)
            case events.Fault(code="bad_programme") if entry.sent and entry.sent.programme:
                self._speech.discard(entry.sent.programme)
        if not isinstance(event, events.Played):
            self._changed()

    def _speaking(self, entry: Entry, speaking: events.Speaking) -> None:
        entry.is_leading_in = entry.part == "details" and not speaking.index
        if speaking.index is None:
            return
        entry.sentence, entry.sentence_began_at = speaking.index, speaking.at
        if entry.part != "details" and speaking.index == 0:
            alerts = [a for a in entry.alerts if self._is_latest(a)]
            self.ledger = self.ledger.beginning(alerts, speaking.at)
            self._called_here |= {alert.subject for alert in alerts}
            self._details.call_began(entry, self._clock.monotonic())

    def _is_latest(self, alert: Alert) -> bool:
        """A call that is leaving must not undo the dismissal of the alert that replaced it."""
        said = self.ledger.last_said(alert)
        return said is None or said.is_of(alert) or not said.is_later_than(alert)

    def _finish(self, entry: Entry, finished: events.Finished) -> None:
        is_heard = finished.complete and not entry.is_unsent
        subjects, monotonic = [alert.subject for alert in entry.alerts], self._clock.monotonic()
        if is_heard:
            self._retry_at = {s: at for s, at in self._retry_at.items() if s not in subjects}
        if is_heard and entry.part != "details":
            self.ledger = self.ledger.having_called(entry.alerts, self._clock.now())
            if policy.is_repeat(entry.together):
                self._rest_until |= {a.identity: monotonic + REST_SECONDS for a in entry.alerts}
        elif not is_heard and entry.state is not State.LEAVING:
            self._not_heard(entry, finished)
        self._end(entry, Ending.AIRED if is_heard else entry.ending or Ending.CUT, is_heard)

    def _not_heard(self, entry: Entry, finished: events.Finished) -> None:
        """It is due again. Only a fault of the output is worth an alarm and a wait."""
        has_begun = entry.sentence is not None
        if entry.spoken is None:  # its speech was late, so it waits for that next time
            self._retry_at |= {alert.subject: 0 for alert in entry.alerts}
        elif (
            entry.is_warning
            or entry.is_unsent
            or (has_begun and entry.part == "text")
            or Code.DEVICE in self._alarms.active
        ):
            kind = term(entry.lead.kind) if entry.part == "text" else entry.lead.kind
            self._fail(
                entry,
                msg(
                    "The break-in ({kind}) was not heard to its end. See its as-run log.", kind=kind
                ),
            )

    def _fail(self, entry: Entry, message: str) -> None:
        """A telegram is tried again. An operator decides for themselves."""
        if not (entry.failure and entry.is_awaited):
            self._alarms.sound(Code.BREAK_IN, message)
        if entry.lead.nature is Nature.OWN:
            self.ledger = self.ledger.dismissing(entry.alerts, self._clock.now(), None)
        else:
            retry_at = self._clock.monotonic() + RETRY_SECONDS
            self._retry_at |= {alert.subject: retry_at for alert in entry.alerts}

    def _end(self, entry: Entry, ending: Ending, is_heard: bool = False) -> None:
        entry.ending = ending
        self._queue.remove(entry, is_heard=is_heard)
        self._stopping.discard(entry.key)

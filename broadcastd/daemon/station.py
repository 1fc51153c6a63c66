"""The station: makes the daemon's parts, hands each what it uses, and gives them their ticks."""

import asyncio
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata

from broadcastd.alerts.gravity import is_emergency
from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.break_in.commands import BreakInCommands
from broadcastd.daemon.break_in.controller import BreakInController
from broadcastd.daemon.break_in.rounds import Rounds
from broadcastd.daemon.break_in.sources import Announcements, IssuedAlerts, MonthlyTest, SlotEdges
from broadcastd.daemon.break_in.speech import AlertSpeech
from broadcastd.daemon.control import commands
from broadcastd.daemon.control.status import StatusReporter
from broadcastd.daemon.health.heartbeat import Heartbeat
from broadcastd.daemon.health.monitor import HealthMonitor, Probe
from broadcastd.daemon.notices.parts import Notices
from broadcastd.daemon.notify.notifier import Notifier
from broadcastd.daemon.notify.sending import Send, send
from broadcastd.daemon.outputs.drop_folder import DropFolders, Render
from broadcastd.daemon.outputs.faults import OutputFaults
from broadcastd.daemon.outputs.rendering import render_in_process
from broadcastd.daemon.outputs.streams import Streams
from broadcastd.daemon.preparation.cache import ProgrammeCache
from broadcastd.daemon.preparation.credit_sounds import CreditSounds
from broadcastd.daemon.preparation.feed_inbox import BY_HAND, FeedInbox
from broadcastd.daemon.preparation.file_inbox import FileInbox
from broadcastd.daemon.preparation.followed_telegrams import FollowedTelegrams
from broadcastd.daemon.preparation.inbox import Inbox, PracticeInbox
from broadcastd.daemon.preparation.jobs import VoiceManager, Worker
from broadcastd.daemon.preparation.telegram_store import TelegramStore
from broadcastd.daemon.preparation.telegrams import PracticeTelegrams, TelegramInbox
from broadcastd.daemon.protocol import Announce, Dismiss, Json, Refusal, Undismiss
from broadcastd.daemon.records.plan_log import Duty, PlanLog
from broadcastd.daemon.records.recorder import Recorder
from broadcastd.daemon.records.retention import Retention
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.daemon.scheduling.playback import OpenPlayer, Playback
from broadcastd.daemon.scheduling.scheduler import Scheduler
from broadcastd.daemon.scheduling.selection import Selector
from broadcastd.daemon.scheduling.sponsors import Sponsors
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.standby.air import Air
from broadcastd.daemon.standby.role import Role, RoleKeeper, StandbyEquipment
from broadcastd.daemon.standby.sharing import SharedState
from broadcastd.daemon.state import SavedState
from broadcastd.daemon.tasks import Supervisor, Task, Wakeup
from broadcastd.daemon.writer import RecordWriter
from broadcastd.messages import msg
from broadcastd.playout.events import Event
from broadcastd.playout.player import PREROLL_SECONDS, Player
from broadcastd.playout.player.process import ProcessPlayer, probe
from broadcastd.programmes import DEFAULT_KIND, NOTICE_KIND, PROGRAMMES, TELEGRAM_KIND, kind_named

STEP_SECONDS = 1.0  # a smaller step of the clock is followed without an alarm
LAST_POLLS_SECONDS = (60, 8)  # before each slot
STALL_SECONDS = 30
PRUNE_SECONDS = 600


@dataclass(frozen=True)
class Equipment:
    """What runs outside the daemon's process. A simulation brings its own."""

    open_player: OpenPlayer = ProcessPlayer
    new_worker: Callable[[], Worker] = Worker
    probe: Probe = probe
    render: Render = render_in_process
    send: Send = send
    tick_seconds: float = 1.0  # at the longest: only a tick notices a step of the clock
    folder_seconds: float = 0.2  # between looks at a folder of telegrams


class RadioStation:
    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        equipment: Equipment,
        standby: StandbyEquipment | None = None,
        *,
        practice: bool = False,
    ) -> None:
        self.settings, self.clock, self._practice = settings, clock, practice
        self._equipment, self._version = equipment, metadata.version("broadcastd")
        clock.zone = settings.zone
        current = self.current_settings
        self._wakeup = changed = Wakeup()
        self.counters: Counter[str] = Counter()  # since the start, for the metrics
        self.alarms = alarms = Alarms(current, clock, changed)
        self.writer = RecordWriter(alarms)
        self._notifier = notifier = Notifier(
            current, clock, alarms, self.writer, equipment.send, practice=practice
        )
        self._retention = Retention(clock)
        self._prune()  # it must see the clock before the first record is written
        self._plan_log = PlanLog(current, clock, self.writer)
        # A rehearsal has its own file, so that it neither uses up a real slot nor is rejoined.
        state_file = settings.state_dir / ("practice.json" if practice else "state.json")
        self.saved = saved = SavedState(state_file, self.writer, alarms)

        self.timetable = timetable = Timetable(settings, saved, clock.now())
        self.feed: FeedInbox | None = None
        self.telegrams = self._open_telegrams(equipment.folder_seconds)
        self.notices = notices = Notices(
            current,
            clock,
            saved,
            alarms,
            self.writer,
            changed,
            equipment.folder_seconds,
            lambda rule: self._sponsors.seconds_left_in(rule),
            practice=practice,
        )
        self.inboxes = {
            DEFAULT_KIND: self._open_feed(),
            TELEGRAM_KIND: self.telegrams,
            NOTICE_KIND: notices.inbox,
        }
        for kind in set(PROGRAMMES.values()) - set(self.inboxes):
            path = settings.state_dir / "documents" / kind
            self.inboxes[kind] = FileInbox(kind_named(kind), clock, path, changed)
        self._voice = VoiceManager(equipment.new_worker(), alarms, changed)
        self.cache = ProgrammeCache(
            current, clock, saved, alarms, self._voice, equipment.new_worker, changed
        )

        self._selector = selector = Selector(current, clock, self._inbox_for, self.cache)
        self._credit_sounds = sounds = CreditSounds(
            current, clock, alarms, self.writer, self._voice, equipment.new_worker(), changed
        )
        self._sponsors = sponsors = Sponsors(
            current, clock, sounds, self.cache.get, self._is_emergency
        )
        self._output_faults = faults = OutputFaults(current, alarms)
        self._streams = Streams(current, faults, self._programme_on_air)
        self._drop_folders = DropFolders(
            current,
            clock,
            faults,
            timetable,
            selector,
            sponsors,
            equipment.render,
            self._is_active,
            practice=practice,
        )
        self.playback = playback = Playback(
            current,
            clock,
            saved,
            timetable,
            self._open_player,
            self._new_recorder,
            self._drop_folders.delivery,
            changed,
            sponsors,
        )
        self.scheduler = Scheduler(
            current, clock, saved, alarms, timetable, selector, playback, self._new_recorder
        )
        self.outlook = Outlook(
            current,
            clock,
            timetable,
            playback,
            sponsors,
            self._inbox_for,
            self._is_active,
            practice=practice,
        )
        self._hooks = Hooks(current, clock, alarms, saved, practice=practice)
        self._monitor = HealthMonitor(
            current,
            clock,
            alarms,
            timetable,
            playback,
            equipment.probe,
            self._is_active,
        )
        self._alert_speech = AlertSpeech(
            current, clock, alarms, self._voice, equipment.new_worker, changed
        )
        self._issued = issued = IssuedAlerts(clock, notices.keeper, self.telegrams)
        self.break_in = BreakInController(
            current,
            clock,
            saved,
            alarms,
            [issued, Announcements(saved), MonthlyTest(current, clock, issued)],
            SlotEdges(timetable, playback),
            self._alert_speech,
            playback,
            Rounds(
                clock, playback, self._hooks, self._new_recorder, self.counters, notifier.broke_in
            ),
            changed,
        )
        self._break_in_commands = break_ins = BreakInCommands(clock, self.break_in)

        self.standby = self._open_standby(standby) if standby else None

        self.status = StatusReporter(clock, timetable, self.scheduler, playback)
        self.status.add(self._own_status)
        self.status.add(faults.status)
        self.status.add(lambda: sponsors.status(timetable.upcoming))
        self.status.add(break_ins.status)
        self.status.add(self._sources_status)
        self.commands = commands.Commands(self.status, playback, self.tick, self.standby)
        self.commands.add("health", lambda _: self._refuse_if_unhealthy(), logged=False)
        self.commands.add("acknowledge", lambda _: alarms.acknowledge())
        self.commands.add("handover", lambda _: self._hand_over())
        self.commands.add(
            "announce", lambda said: break_ins.announce(said.text, said.key), Announce
        )
        self.commands.add("dismiss", lambda request: break_ins.dismiss(request.id), Dismiss)
        self.commands.add("undismiss", lambda request: break_ins.undismiss(request.id), Undismiss)
        commands.add_air_commands(self.commands, current, self.scheduler)
        commands.add_document_commands(self.commands, self.inboxes.values(), self.feed)
        commands.add_notice_commands(self.commands, notices.commands)
        commands.add_record_commands(self.commands, current, self.writer, self._logs_on_air)

        self.tasks: dict[str, Task] = {
            "schedule": self._keep_time,
            **{msg("{kind} source", kind=kind): inbox.run for kind, inbox in self.inboxes.items()},
            "preparation": self.cache.run,
            msg("credits"): sounds.run,
            "voice": lambda: self._voice.run(built=self._change_voice),
            "break-in": self._alert_speech.run,
            msg("output check"): self._monitor.run,
            "streams": self._streams.run,
            msg("drop folders"): self._drop_folders.run,
            "pruning": self._keep_pruning,
            "webhook": alarms.deliver,
            "alarms.notify": notifier.run,
            "alarms.heartbeat": Heartbeat(
                current, alarms, self.status, lambda: self.is_stalled
            ).run,
            "records": self.writer.retry,
        }
        if not practice:
            self.tasks["notices.folder"] = notices.folder.poller.run
        if self.standby:
            self.tasks |= {"lease": self.standby.lease.run, "standby": self.standby.run}
        self._last_tick = clock.now(), clock.monotonic()
        self._last_good_tick_monotonic = clock.monotonic()

    def current_settings(self) -> Settings:
        return self.settings

    @property
    def role(self) -> Role:
        return self.standby.role if self.standby else Role.ACTIVE

    @property
    def is_stalled(self) -> bool:
        """Its ticks have stopped, or it is on air and no frames go out."""
        latest = self._last_good_tick_monotonic
        if self.playback.air:
            latest = min(latest, self.playback.last_frames_monotonic)
        return self.clock.monotonic() - latest >= STALL_SECONDS

    async def run(self) -> None:
        """Until it is cancelled. Then it leaves the air and completes its records."""
        supervisor = Supervisor(self.alarms)
        hooks = asyncio.create_task(supervisor.keep_running("hooks", self._hooks.run))
        try:
            async with asyncio.TaskGroup() as group:
                for name, task in self.tasks.items():
                    group.create_task(supervisor.keep_running(name, task))
        finally:
            self.playback.close()
            self.break_in.close()
            self._plan_log.close()
            if self.role is not Role.STANDBY and not (self.standby and self.standby.has_successor):
                self._hooks.switch_to(None)
            if self.standby:
                await self.standby.resign()
            await self._hooks.flush()
            await self.writer.close()
            hooks.cancel()

    def configure(self, settings: Settings, keep_voice: bool = False) -> None:
        """What is on air keeps its output, its pacing and its voice."""
        self.settings, self.clock.zone = settings, settings.zone
        self.scheduler.reschedule()
        self.telegrams.configure()
        self.notices.folder.poller.poll_soon()
        self._output_faults.refresh()
        self._streams.reload()
        self._notifier.reload()
        self._drop_folders.configure()
        self._change_voice(keep_voice)
        self._poll_soon()

    def tick(self) -> None:
        now, monotonic = self.clock.now(), self.clock.monotonic()
        (before, monotonic_before), self._last_tick = self._last_tick, (now, monotonic)
        if abs(step := now - before - (monotonic - monotonic_before)) >= STEP_SECONDS:
            self._follow_clock(now, step)
        self._plan_log.follow(self._duty, self.saved.state.cancelled, self.saved.state.moved)
        slot = self.timetable.upcoming
        if slot and any(before < slot.starts_at - lead <= now for lead in LAST_POLLS_SECONDS):
            self._poll_soon()
        self.notices.keeper.end_drills_if(self._issued.forbid_drills)
        self.notices.tick()
        if self.notices.inbox.take_ended_on_air() and self.playback.air:
            self.playback.skip()  # until the programme has been made again without it
        self.break_in.tick(may_begin=self._is_active())
        early = self._drop_folders.slots_ahead()
        self._selector.order(self.saved.state.on_air, slot, self.playback.folders(), early)
        self._sponsors.order(self.saved.state.on_air, self.timetable, self.playback.folders())
        self.playback.review_credits()
        if self._is_active():
            self.scheduler.tick(now)
            self._switch_hooks(now)
        self._monitor.check_documents(self.inboxes.values(), now)
        if self.standby:
            self.standby.tick()
        self._last_good_tick_monotonic = monotonic
        self.status.may_have_changed()

    def measures(self) -> dict[str, float | None]:
        """For the metrics: the gauges that the status does not hold."""
        bulletin, upcoming = self.feed and self.feed.bulletin, self.timetable.upcoming
        now, issued_at = self.clock.now(), bulletin.issued_at if bulletin else None
        return {
            "bulletin_age_seconds": now - issued_at.timestamp() if issued_at else None,
            "next_slot_timestamp_seconds": upcoming.starts_at if upcoming else None,
            "end_error_seconds": self.playback.end_error,
            **self._break_in_commands.measures(),
            "telegram_age_seconds": self.telegrams.age_seconds(),
        }

    def _open_telegrams(self, folder_seconds: float) -> TelegramInbox:
        kind, current = kind_named(TELEGRAM_KIND), self.current_settings
        if self._practice:
            return PracticeTelegrams(kind, current, self.clock, self.timetable.end_of_slot_at)
        store = TelegramStore(kind, self.settings.state_dir, self.writer)
        return FollowedTelegrams(
            kind,
            current,
            self.clock,
            self.timetable.end_of_slot_at,
            self.alarms,
            store,
            self.counters,
            self._wakeup,
            folder_seconds,
        )

    def _open_feed(self) -> Inbox:
        if self._practice:
            return PracticeInbox(kind_named(DEFAULT_KIND), self.clock)
        self.feed = FeedInbox(
            kind_named(DEFAULT_KIND),
            self.current_settings,
            self.clock,
            self.alarms,
            self.writer,
            self.counters,
            self._wakeup,
        )
        return self.feed

    def _open_standby(self, equipment: StandbyEquipment) -> RoleKeeper:
        air = Air(
            self.clock,
            self.alarms,
            self.timetable,
            self.scheduler,
            self.playback,
            self.break_in,
            self._hooks,
            self.saved,
            self.telegrams,
            self._streams,
            self.tick,
            lambda: self.is_stalled,
        )
        shared, path = (
            SharedState(self.saved, self.feed, self.telegrams, self.notices.keeper),
            self.saved.path.with_suffix(".role.json"),
        )
        return RoleKeeper(
            self.settings, self.clock, self.alarms, self.writer, equipment, shared, air, path
        )

    async def _hand_over(self) -> None:
        if self.standby is None:
            raise Refusal(
                "no_standby", msg("This station has no standby. Add [standby] to its settings.")
            )
        await self.standby.hand_over()

    def _change_voice(self, same_files: bool = False) -> None:
        self.cache.change_voice(same_files)
        self._alert_speech.change_voice()
        self._credit_sounds.change_voice()
        if self.standby:
            self.standby.roster.configure(self.settings)

    def _open_player(self, on_event: Callable[[Event], None]) -> Player:
        def tell_all(event: Event) -> None:
            on_event(event)
            self._streams.follow(event)
            self.notices.inbox.follow(event)

        return self._equipment.open_player(tell_all)

    def _is_active(self) -> bool:
        return self.role is Role.ACTIVE

    def _is_emergency(self) -> bool:
        return is_emergency(self.break_in.alerts(), self.break_in.coverage(), self.clock.now())

    def _programme_on_air(self) -> str | None:
        return self.playback.air.slot.programme if self.playback.air else None

    @property
    def _duty(self) -> Duty:
        if self._practice:
            return "practice"
        return "standby" if self.role is Role.STANDBY else "active"

    def _logs_on_air(self) -> list[str]:
        """The ids of the as-run logs that have not come to their end."""
        slots = [*self.playback.sounding_slots(), self.break_in.rounds.own_slot]
        return [slot.id for slot in slots if slot]

    def _inbox_for(self, programme: str) -> Inbox:
        return self.inboxes[PROGRAMMES[programme]]

    def _new_recorder(self, slot: Slot) -> Recorder:
        return Recorder(
            slot,
            self.settings,
            self.clock,
            self.alarms,
            self.writer,
            self.counters,
            self._streams.are_all_down,
        )

    def _own_status(self) -> Json:
        return {
            "version": self._version,
            "practice": self._practice,
            "has_chart": any(
                self._inbox_for(programme).kind.has_chart for programme in self.settings.programmes
            ),
            "by_hand": bool(self.feed and self.feed.documents[BY_HAND]),
            "voice": {"state": self._voice.state, "progress": self._voice.progress},
            "console": None,
            "town_hall": None,
            "active_air": None,
            **(self.standby.status() if self.standby else {"role": "active", "members": []}),
            "alarms": [alarm.as_json() for alarm in self.alarms.active.values()],
        }

    def _sources_status(self) -> Json:
        status = self.telegrams.status()
        if folder := self.notices.folder.source():
            return status | {"sources": [*status["sources"], folder]}
        return status

    def _refuse_if_unhealthy(self) -> None:
        if self.is_stalled:
            raise Refusal(
                "unhealthy", msg("The daemon has stalled, or no frames go out. See `status`.")
            )
        if failing := self.alarms.active.get(Code.TASK):
            raise Refusal("unhealthy", failing.message)

    async def _keep_time(self) -> None:
        while True:
            self.tick()
            waits = [self._equipment.tick_seconds]
            if slot := self.timetable.upcoming:
                left = slot.starts_at - self.settings.audio.delay_seconds - self.clock.now()
                leads = (0, PREROLL_SECONDS, self.settings.hooks.lead_seconds, *LAST_POLLS_SECONDS)
                waits += [left - lead for lead in leads]
            await self._wakeup.wait(max(0.001, min(wait for wait in waits if wait > 0)))

    async def _keep_pruning(self) -> None:
        while True:
            await asyncio.sleep(PRUNE_SECONDS)
            self._prune()

    def _prune(self) -> None:
        settings = self.settings
        self.writer.write(lambda: self._retention.prune(settings))

    def _poll_soon(self) -> None:
        for inbox in self.inboxes.values():
            inbox.poll_soon()

    def _follow_clock(self, now: float, step_seconds: float) -> None:
        self.alarms.sound(
            Code.CLOCK,
            msg(
                "The clock was stepped by {step_seconds:+.1f} s. "
                "Slots follow the new time; check that it is right.",
                step_seconds=step_seconds,
            ),
        )
        self.timetable.follow_clock(now)
        self.playback.follow_clock(step_seconds)
        self._poll_soon()

    def _switch_hooks(self, now: float) -> None:
        on_air, upcoming = self.saved.state.on_air, self.timetable.upcoming
        lead = self.settings.audio.delay_seconds + self.settings.hooks.lead_seconds
        is_near = upcoming and now >= upcoming.starts_at - lead
        slot = on_air.slot if on_air else upcoming if is_near else None
        if breaking_in := self.break_in.rounds.slot:
            slot = slot or self._hooks.slot or breaking_in
        self._hooks.switch_to(slot, in_break_in=bool(breaking_in))

"""Adds the standby to a station. Without [standby], nothing in this folder is imported."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

from broadcastd.config.settings import StandbySettings
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.standby.etcd import Coordinator, Etcd
from broadcastd.daemon.standby.role import RoleKeeper
from broadcastd.daemon.standby.sharing import SharedState
from broadcastd.daemon.station import RadioStation
from broadcastd.outputs.fence import Fence

_OWN_COMMANDS = ("reload", "fetch", "acknowledge")  # each member does these for itself


@dataclass(frozen=True)
class StandbyEquipment:
    """A simulation brings its own. Make it before the station, whose outputs inherit the fence."""

    etcd: Coordinator
    fence: Fence

    @classmethod
    def real(cls, settings: StandbySettings, *, practice: bool) -> "StandbyEquipment":
        if practice:  # a rehearsal pairs with other rehearsals, and never holds the real lease
            settings = settings.model_copy(update={"group": f"{settings.group}+practice"})
        return cls(Etcd(settings), Fence.create())


class _StationAir:
    def __init__(self, station: RadioStation) -> None:
        self._station = station
        self.is_prepared = False

    def after_tick(self) -> None:
        scheduler = self._station.scheduler
        self.is_prepared = scheduler.edition is not None or not scheduler.is_preparing

    def take_air(self) -> None:
        self._station.timetable.restart(self._station.clock.now())
        self._station.active = True
        self._station.tick()

    def leave_air(self, *, fenced: bool) -> None:
        self._station.leave_air()
        if fenced:  # that stopped the player, and says nothing about the card
            self._station.alarms.clear(Code.DEVICE)

    async def finish_sentence(self) -> None:
        self._station.active = False
        self._station.playback.finish_sentence()
        while self._station.playback.air or self._station.break_in.rounds.slot:
            await asyncio.sleep(0.02)

    def follow_active(self) -> None:
        self._station.scheduler.play_when_ready = False
        self._station.timetable.restart(self._station.clock.now())
        self._station.tick()

    def fault(self) -> str | None:
        alarm = self._station.alarms.active.get(Code.DEVICE)
        stalled = "It has stalled, or no frames go out." if self._station.is_stalled else None
        return alarm.message if alarm else stalled


def add_standby(station: RadioStation, equipment: StandbyEquipment) -> RoleKeeper:
    station.active = False
    air = _StationAir(station)
    role = RoleKeeper(
        station.settings,
        station.clock,
        station.alarms,
        station.writer,
        equipment.etcd,
        equipment.fence,
        SharedState(station.saved, station.feed),
        air,
        station.saved.path.with_suffix(".role.json"),
    )

    def permit(command: str) -> None:
        if command not in _OWN_COMMANDS:
            role.refuse_on_standby()
            if not station.active and command != "stop":
                raise Refusal("standby", "The air is being handed over. Try again in a moment.")

    station.tasks |= {"lease": role.lease.run, "standby": role.run}
    station.status.add(role.status)
    station.commands.add("handover", lambda _: role.hand_over())
    station.commands.permit, station.commands.settle = permit, role.share
    station.after_tick += [air.after_tick, role.share_soon, _describing(station, role)]
    station.after_stop.append(role.resign)
    return role


def _describing(station: RadioStation, role: RoleKeeper) -> Callable[[], None]:
    described = station.cache.revision

    def describe_if_changed() -> None:
        nonlocal described
        if station.cache.revision != described:
            described = station.cache.revision
            role.roster.configure(station.settings)

    return describe_if_changed

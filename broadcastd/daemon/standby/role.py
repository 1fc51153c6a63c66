"""Whether this daemon is the active one or a standby, and the passing of the air between them."""

import asyncio
import math
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Literal, Self

import structlog
from pydantic import BaseModel

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings, StandbySettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.daemon.standby.air import Air
from broadcastd.daemon.standby.etcd import Coordinator, Etcd, EtcdError, EtcdUpdate, EtcdView
from broadcastd.daemon.standby.lease import MARGIN_SECONDS, LeaseKeeper
from broadcastd.daemon.standby.members import Roster
from broadcastd.daemon.standby.sharing import SharedState
from broadcastd.daemon.tasks import Wakeup
from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.messages import joined, msg
from broadcastd.outputs.fence import Fence

log = structlog.get_logger()

ROUND_SECONDS = 0.2  # a standby notices within this time that the air is free
ACTIVE_ROUND_SECONDS = 0.5  # and sooner whenever it has something to share
CUT_OFF_SECONDS = 4  # etcd may be silent for less than this while it elects a leader
FAULT_SECONDS = 1.0  # the player gets this long to recover, or to open the backup device
DEFER_SECONDS = 1.5  # a member with the weaker claim lets the others go first
HANDOVER_SECONDS = 5
DEAF_SECONDS = 10  # for so long a standby must hear what this member does not
LATE_SECONDS = 0.75  # after the fence has closed; by then another member may be on air
_WRITER = "writer"  # the shared value that names the member that wrote the others


_OWN_COMMANDS = ("reload", "fetch", "acknowledge")  # each member does these for itself
_SHARED_COMMANDS = ("notice", "end-notice")  # a standby passes these on


class Role(Enum):
    ACTIVE = auto()
    HANDING_OVER = auto()  # it has the air, and begins nothing
    STANDBY = auto()


@dataclass(frozen=True)
class StandbyEquipment:
    """A simulation brings its own. Make it before the station, whose outputs inherit the fence."""

    etcd: Coordinator
    fence: Fence

    @classmethod
    def real(cls, settings: StandbySettings, *, practice: bool) -> Self:
        if practice:  # a rehearsal pairs with other rehearsals, and never holds the real lease
            settings = settings.model_copy(update={"group": f"{settings.group}+practice"})
        return cls(Etcd(settings), Fence.create())


class _SavedRole(BaseModel):
    version: Literal[1] = 1
    identity: str  # tells this state folder from another, even under the same name
    active: bool = True  # at the last stop; true until it has met another member


class RoleKeeper:
    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        alarms: Alarms,
        writer: RecordWriter,
        equipment: StandbyEquipment,
        shared: SharedState,
        air: Air,
        path: Path,
    ) -> None:
        assert settings.standby
        etcd, fence = equipment.etcd, equipment.fence
        self._clock, self._alarms, self._writer = clock, alarms, writer
        self._etcd, self._fence, self._shared, self._air = etcd, fence, shared, air
        self.wakeup = Wakeup()
        keeps = settings.standby.when_cut_off == "keep"
        self._keep_seconds = settings.standby.ttl_seconds - MARGIN_SECONDS if keeps else 0
        self.lease = LeaseKeeper(etcd, fence, self._keep_seconds, self.wakeup)
        self.roster = Roster(settings, clock)
        self._path = path  # remembers the role, for a start without etcd
        self._saved = _SavedRole(identity=uuid.uuid4().hex)
        with suppress(OSError, ValueError):
            self._saved = _SavedRole.model_validate_json(self._path.read_bytes())
        self.role = Role.STANDBY
        self._is_prepared = self._is_saved = False
        self._holder: int | None = None  # the lease that has the air
        self._saw_other_on_air = False  # at the last exchange; it outlasts a loss of contact
        self._in_etcd: dict[str, bytes] = {}
        self._revision = 0
        self._releasing = False
        self._error: str | None = None
        # These are on the monotonic clock.
        self._answered_at = self._free_since = clock.monotonic()
        self._no_claim_until = -math.inf
        self._faulty_since = self._deafer_since = math.inf
        self._standby_since = clock.monotonic()

    @property
    def _has_air(self) -> bool:
        return self.role is not Role.STANDBY

    @property
    def has_successor(self) -> bool:
        """Another member will go on at once, and an on_end here could switch it off the air."""
        is_in_touch = self._error is None and self.lease.error is None
        return is_in_touch and self.roster.has_ready_standby

    async def run(self) -> None:
        while True:
            self._check_fence()
            if self.lease.id is not None:
                try:
                    await self._exchange(self.lease.id)
                except EtcdError as error:
                    self._error = str(error)
            self._check_fence()
            self._check_contact()
            is_settled = self._has_air and self._faulty_since == math.inf
            await self.wakeup.wait(ACTIVE_ROUND_SECONDS if is_settled else ROUND_SECONDS)

    def status(self) -> Json:
        role = "active" if self._has_air else "standby"
        return {
            "role": role,
            "members": self.roster.as_json(self._holder, role),
            "active_air": None if self._has_air else self.roster.air_of(self._holder),
        }

    def permit(self, command: str) -> None:
        if command in _OWN_COMMANDS:
            return
        if command in _SHARED_COMMANDS and (self._has_air or self._can_pass_on):
            return
        if self.role is Role.STANDBY:
            name = self.roster.name_of(self._holder)
            raise Refusal(
                "standby",
                msg(
                    "This daemon is the standby. Give the command to {name}, which is active.",
                    name=name,
                )
                if name
                else msg("This daemon is the standby, and none is active just now. See `status`."),
            )
        if self.role is Role.HANDING_OVER and command != "stop":
            raise Refusal("standby", msg("The air is being handed over. Try again in a moment."))

    @property
    def _can_pass_on(self) -> bool:
        return not self._is_cut_off and not self.roster.is_of_earlier_release(self._holder)

    def tick(self) -> None:
        self._is_prepared = self._air.is_prepared()
        if self.role is Role.HANDING_OVER and self._air.is_silent():
            self._release("handover")
        # After this wait, a member that has the air has shared whether it needs the router.
        has_waited = self._clock.monotonic() - self._standby_since >= CUT_OFF_SECONDS
        if self.role is Role.STANDBY and has_waited:
            self._air.release_router(is_alone=self._is_cut_off and not self._saw_other_on_air)
        self._share_soon()

    def _share_soon(self) -> None:
        """Start the next exchange now, if there is something new to tell."""
        is_news = self._has_air and (self._unshared() or self._air.fault() != self.roster.me.fault)
        if is_news or (self._revision and self._shared.documents.unshared() and not self._error):
            self.wakeup()

    async def share(self) -> None:
        """Wait briefly until etcd has all that an operator did, so a takeover cannot undo it."""
        self._share_soon()

        def is_unshared() -> object:
            return (self._has_air and self._unshared()) or self._shared.documents.unshared_notices()

        await self._until(lambda: not is_unshared() or self._is_cut_off, 2)

    async def hand_over(self) -> None:
        if self._is_cut_off or not self.roster.has_ready_standby:
            raise Refusal("no_standby", msg("No standby is ready to take the air. See `status`."))
        self._begin_handover()
        await self._until(lambda: self.role is not Role.HANDING_OVER, math.inf)
        await self._until(lambda: self._holder not in (None, self.lease.id), HANDOVER_SECONDS)
        if self._holder in (None, self.lease.id):
            raise Refusal(
                "no_standby", msg("No standby took the air, so this daemon takes it back.")
            )

    async def resign(self) -> None:
        """At a shutdown, so that the standby need not wait for the lease to expire."""
        self._fence.close()
        if self.roster.has_ready_standby:
            self._save_role(active=False)
        if (lease := self.lease.id) is not None:
            with suppress(EtcdError):
                if self._has_air:
                    await self._etcd.exchange(
                        EtcdUpdate(
                            lease,
                            shared=self._unshared(),
                            telegrams=self._shared.documents.unshared(),
                        )
                    )
                await self._etcd.revoke(lease)

    async def _exchange(self, lease: int) -> None:
        fault = self._air.fault()
        self._faulty_since = min(self._faulty_since, self._clock.monotonic()) if fault else math.inf
        has_failed = self._clock.monotonic() - self._faulty_since >= FAULT_SECONDS
        if self._has_air and has_failed and self.roster.has_ready_standby and not self._is_cut_off:
            self._release(fault)
        self._pass_on_if_deaf()
        releasing, was_cut_off = self._releasing, self._is_cut_off
        documents = self._shared.documents
        account = self.roster.own_account(
            lease,
            fault=fault,
            prepared=self._is_prepared,
            deaf_to=self._air.deaf_to(),
            ended_at=self._air.hooks.ended_at,
            on_air=self._air.on_air() if self._has_air else None,
        )
        update = EtcdUpdate(
            lease,
            account,
            claim=self._should_claim(lease),
            shared=self._unshared() if self._has_air or releasing else {},
            release=releasing,
            since_revision=self._revision,
            telegrams=documents.unshared() if self._revision else {},
            outdated=documents.outdated() if self._has_air else (),
        )
        view = await self._etcd.exchange(update)
        now = self._clock.monotonic()
        if was_cut_off and not self._has_air:  # one that kept the air should find it still free
            self._no_claim_until = now + DEFER_SECONDS
        if view.active is not None or self._holder is not None:
            self._free_since = now
        self._answered_at, self._error, self._holder = now, None, view.active
        self._saw_other_on_air = view.active not in (None, lease)
        self._releasing &= not releasing
        self.roster.update(lease, view.members)
        documents.follow(view.telegrams, removed=update.outdated)
        self._follow(view, lease)
        self._air.keep_router(self.roster.last_end_at)

    def _begin_handover(self) -> None:
        """The air is released at a tick, when the sentence or the call on air has been said."""
        self.role = Role.HANDING_OVER
        self._air.playback.finish_sentence()
        self._air.tick()

    def _pass_on_if_deaf(self) -> None:
        now = self._clock.monotonic()
        is_deafer = self.role is Role.ACTIVE and self.roster.has_standby_that_hears_more
        self._deafer_since = min(self._deafer_since, now) if is_deafer else math.inf
        if now - self._deafer_since >= DEAF_SECONDS:
            log.warning("a standby hears what this daemon does not", sources=self._air.deaf_to())
            self._begin_handover()

    def _should_claim(self, lease: int) -> bool:
        now = self._clock.monotonic()
        if self._has_air:  # cut off, it may have kept the air and lost the lease
            return self._holder != lease
        if self._holder is not None or self._releasing or now < self._no_claim_until:
            return False
        roster = self.roster
        is_better_left = roster.has_standby_that_hears_more or (
            not roster.me.is_ready and roster.has_ready_standby
        )
        is_first_round = not self._revision or self._is_cut_off
        return not is_first_round and not (
            is_better_left and now - self._free_since < DEFER_SECONDS
        )

    def _follow(self, view: EtcdView, lease: int) -> None:
        if view.revision < self._revision:  # etcd was rebuilt, or restored from a backup
            self._in_etcd, self._revision = {}, 0
            self._shared.documents.forget()
            return
        self._in_etcd |= view.shared
        self._revision = view.revision
        if self._has_air and view.active not in (None, lease):
            self._step_down(msg("another member has the air"))
            self._adopt(self._in_etcd)
        elif not self._has_air:
            self._adopt(view.shared)
        self._check_fence()
        is_mine = view.active == lease == self.lease.id and not self._releasing
        if is_mine and self.lease.is_valid:
            self.lease.open_fence()
            self._step_up()
        elif view.active not in (None, lease):
            self._save_role(active=False)
        elif view.active is None and self._should_claim(lease):
            self.wakeup()

    def _adopt(self, values: Mapping[str, bytes]) -> None:
        """Unless this member wrote them: then its own state is at least as new."""
        if values and self._in_etcd.get(_WRITER) != self._saved.identity.encode():
            self._shared.adopt(self._in_etcd if _WRITER in values else values)
            self._air.follow_active()

    def _unshared(self) -> dict[str, bytes]:
        values = self._shared.export() | {_WRITER: self._saved.identity.encode()}
        return {name: value for name, value in values.items() if self._in_etcd.get(name) != value}

    def _step_up(self) -> None:
        if not self._has_air:
            log.info("this daemon is now active")
            self.role = Role.ACTIVE
            self._save_role(active=True)
            self._air.take()
            self.wakeup()

    def _step_down(self, cause: str | None) -> None:
        fenced = not self._fence.is_open
        is_late = self._fence.closed_for_seconds > LATE_SECONDS
        is_taken = is_late or self._holder not in (None, self.lease.id) or self.has_successor
        self._fence.close()
        if self._has_air:
            log.warning("this daemon is now a standby", cause=cause)
            self.role, self._standby_since = Role.STANDBY, self._clock.monotonic()
            self._save_role(active=False)
            self._air.leave(fenced=fenced, is_taken=is_taken)

    def _release(self, cause: str | None) -> None:
        self._step_down(cause)
        self._releasing, self._no_claim_until = True, self._clock.monotonic() + 2 * DEFER_SECONDS
        self.wakeup()

    def _check_fence(self) -> None:
        if self._has_air and not self._fence.is_open:
            self._step_down(msg("its lease was not renewed in time"))

    @property
    def _is_cut_off(self) -> bool:
        return self._clock.monotonic() - self._answered_at >= CUT_OFF_SECONDS

    def _check_contact(self) -> None:
        if not self._is_cut_off:
            self._alarms.clear(Code.ETCD)
            self._alarms.set(Code.STANDBY, joined(" ", self.roster.warnings()))
            return
        self._holder = None
        self.roster.forget_others()
        if self._keep_seconds and self._saved.active and not self._has_air:  # it has just started
            self._fence.open_until(self._fence.now() + self._keep_seconds)
            self._step_up()
        if Code.ETCD not in self._alarms.active:
            cause = self._error or self.lease.error
            self._alarms.sound(
                Code.ETCD,
                msg("etcd cannot be reached ({cause}), so no standby can take over.", cause=cause),
            )

    def _save_role(self, *, active: bool) -> None:
        if active != self._saved.active or not self._is_saved:
            self._saved, self._is_saved = self._saved.model_copy(update={"active": active}), True
            written = self._saved.model_dump_json()
            self._writer.write_until_done("role", lambda: save(self._path, written))

    async def _until(self, holds: Callable[[], bool], seconds: float) -> None:
        deadline = self._clock.monotonic() + seconds
        while not holds() and self._clock.monotonic() < deadline:
            await asyncio.sleep(0.02)

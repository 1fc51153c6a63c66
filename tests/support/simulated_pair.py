"""Two whole stations and an etcd on simulated clocks, and what listeners get from them.

Each machine has its own clock and event loop, and they take short turns. So one can be frozen.
"""

import asyncio
import base64
import itertools

from broadcastd.daemon.standby.etcd import EtcdError, EtcdView
from broadcastd.daemon.standby.role import Role, StandbyEquipment
from broadcastd.outputs.fence import Fence
from broadcastd.playout import events
from tests.support.simulated import Studio

TURN_SECONDS = 0.25  # no more than the fence's margin, so that taking turns cannot hide an overlap


class ToyEtcd:
    """The rules of the real one: leases expire, and each exchange is one transaction."""

    def __init__(self):
        self.expiry, self.members, self.shared, self.telegrams = {}, {}, {}, {}
        self.holders = {}  # the name of the machine that has each lease
        self.active, self.revision, self._ids = None, 1, itertools.count(1)

    def expire(self, now):
        for lease in [lease for lease, at in self.expiry.items() if at <= now]:
            del self.expiry[lease]
            self.members.pop(lease, None)
            self.active = None if self.active == lease else self.active

    def renew(self, lease, until):
        lease = lease if lease in self.expiry else next(self._ids)
        self.expiry[lease] = until
        return lease

    def exchange(self, update):
        if (update.member or update.claim) and update.lease not in self.expiry:
            raise EtcdError("requested lease not found")
        self.revision += 1
        if update.member:
            self.members[update.lease] = update.member
        if update.claim and self.active is None:
            self.active = update.lease
        elif self.active == update.lease:  # etcd weighs every condition before it writes
            self.shared |= {name: (self.revision, raw) for name, raw in update.shared.items()}
            self.active = None if update.release else self.active
        self.telegrams |= {name: (self.revision, raw) for name, raw in update.telegrams.items()}
        for name in update.outdated:
            self.telegrams.pop(name, None)
        shared, telegrams = (
            {name: raw for name, (at, raw) in each.items() if at > update.since_revision}
            for each in (self.shared, self.telegrams)
        )
        return EtcdView(self.active, dict(self.members), shared, self.revision, telegrams)


class _Connection:
    def __init__(self, machine, ttl):
        self._machine, self._etcd, self._ttl = machine, machine.etcd, ttl

    async def renew(self, lease):
        await self._reach()
        lateness = 0.5  # the real one looks for expired leases twice a second
        lease = self._etcd.renew(lease, self._machine.clock.elapsed + self._ttl + lateness)
        self._etcd.holders[lease] = self._machine.name
        return lease, self._ttl

    async def exchange(self, update):
        await self._reach()
        return self._etcd.exchange(update)

    async def revoke(self, lease):
        await self._reach()
        self._etcd.expiry[lease] = 0

    async def _reach(self):
        if self._machine.cut_off:
            await asyncio.sleep(0.4)
            raise EtcdError("it does not answer in time")
        self._etcd.expire(self._machine.clock.elapsed)


class _SimulatedFence(Fence):
    def __init__(self, clock):
        self._deadline, self.now = [0.0], clock.monotonic


class SimulatedMachine(Studio):
    """`heard` holds the player's events, each with the clock's origin at the time."""

    def __init__(self, folder, start, etcd):
        folder.mkdir()
        super().__init__(folder, start, step=0.5)
        self.etcd, self.name, self.heard, self._fence = etcd, folder.name, [], None
        self.cut_off = self.frozen = False
        self.ppm, self.tick_seconds = 0.0, 2

    @property
    def is_up(self):
        return bool(self._tasks) and not self.frozen

    def deliver(self, telegram):
        """A machine that is down or frozen finds it in its folder when it is back."""
        self._dropped += 1
        (self.telegrams / f"{self._dropped}.xml").write_bytes(telegram)
        (self.telegrams / f"{self._dropped - 6}.xml").unlink(missing_ok=True)
        self.station.telegrams.poll_soon()

    def crash(self):
        self.catch_up()
        if self.station.standby:
            self.station.standby.resign = lambda: asyncio.sleep(0)
        super().crash()

    def _standby(self, settings):
        if not settings.standby:
            return None
        self._fence = _SimulatedFence(self.clock)
        return StandbyEquipment(_Connection(self, settings.standby.ttl_seconds), self._fence)

    def _open_player(self, on_event):
        def listen(event):
            self.heard.append((self.clock.origin, event))
            on_event(event)

        player = super()._open_player(listen)
        player.ppm = self.ppm
        advance = player.advance

        def advance_unless_fenced():
            if player.busy and (self._fence is None or self._fence.is_open):
                advance()

        player.advance = advance_unless_fenced
        return player


class SimulatedPair:
    def __init__(self, folder, start, names="ab", machine=SimulatedMachine):
        self.etcd = ToyEtcd()
        self.machines = [machine(folder / name, start, self.etcd) for name in names]
        self.clock = self.machines[0].clock

    def configure(self, settings):
        for machine in self.machines:
            table = f'standby.etcd = ["http://127.0.0.1:1"]\nstandby.name = "{machine.name}"\n'
            machine.configure(table * (len(self.machines) > 1) + settings)

    def start(self, settings):
        self.configure(settings)
        for machine in self.machines:
            machine.start()
        return self

    def close(self):
        for machine in self.machines:
            machine.close()

    def publish(self, saved):
        for machine in self.machines:
            machine.feed.write_bytes(saved)

    @property
    def active(self):
        return next((m for m in self.machines if m.is_up and m.station.role is Role.ACTIVE), None)

    @property
    def standby(self):
        return next(m for m in self.machines if m.is_up and m.station.role is not Role.ACTIVE)

    def after(self, seconds):
        end = self.clock.elapsed + seconds
        while (now := self.clock.elapsed) < end - 1e-4:
            takes_turns = self.machines[1:] and any(each.is_up for each in self.machines)
            until = min(end, now + TURN_SECONDS) if takes_turns else end
            for machine in self.machines:
                if machine.is_up:
                    machine.loop.call_at(until, machine.loop.stop)
                    machine.loop.run_forever()
                machine.clock.elapsed = max(until, machine.clock.elapsed)
        return self

    def until(self, time):
        return self.after(self.machines[0].moment(time) - self.clock.now())

    def ask(self, command, machine=None, **values):
        """Of the active daemon. The other one runs on while it answers."""
        machine = machine or self.active
        machine.catch_up()
        reply = machine.loop.create_task(machine.commands.handle({"command": command} | values))
        while not reply.done():
            self.after(0.05)
        return reply.result()

    def load(self, saved):
        return self.ask("load", base64=base64.b64encode(saved).decode())

    def events(self, kind):
        return [event for m in self.machines for _, event in m.heard if isinstance(event, kind)]

    def coverage(self, start=None, end=None):
        """In seconds: the longest time that no machine fed the air, and the time that two did.

        Give a slot's times to leave out what breaks in before or after it.
        """
        spans = sorted(
            (played.at - origin, played.at - origin + played.seconds, machine.name)
            for machine in self.machines
            for origin, event in machine.heard
            if isinstance(played := getattr(event, "event", event), events.Played)
            and (played is event or (start and start < played.at + played.seconds < end))
        )
        gap = both = 0
        until = {}
        for start, end, name in spans:
            gap = max(gap, start - max(until.values(), default=start))
            both += sum(max(0, min(end, at) - start) for by, at in until.items() if by != name)
            until[name] = end
        return gap, both

"""The station's own commands at a slot's start and end, such as one that switches a router."""

import asyncio
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.state import SavedState
from broadcastd.daemon.tasks import Wakeup, kill_group
from broadcastd.messages import msg, term

PATIENCE_SECONDS = 0.5  # a start waits this long for the hooks before it
_STARTS = {"on_end": "on_start", "on_break_in_end": "on_break_in"}  # what each end undoes


@dataclass(frozen=True, slots=True, eq=False)
class Hook:
    name: str
    command: str
    environment: dict[str, str]
    timeout_seconds: float


class Hooks:
    """They run in order, and the air waits for none of them.

    An end waits for all before it, so that it never overtakes its start. A start cannot wait long,
    and an end that would then come after it is dropped, or killed if it is running.
    """

    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        saved: SavedState,
        *,
        practice: bool,
    ) -> None:
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._saved, self._practice = saved, practice
        self._waiting: list[tuple[Hook, float]] = []  # each with when it was added
        self._running: dict[Hook, asyncio.Task[None]] = {}
        self._wakeup = Wakeup()
        self.slot: Slot | None = None  # the slot whose start has run, and whose end has not
        self._unended: Slot | None = None  # the same, from before a crash or a change of role
        self.ended_at: float | None = None  # when on_end last finished
        self._started_at = 0.0  # when on_start was last asked for
        self.inherit()

    def inherit(self) -> None:
        """The router may have been left switched, by an earlier process or by another member."""
        state = self._saved.state
        self._unended = state.routed or (state.on_air and state.on_air.slot) or self._unended

    def switch_to(self, slot: Slot | None, *, in_break_in: bool = False) -> None:
        """No end runs during a break-in, since that would take the warning off the air."""
        before, self.slot = self.slot, slot
        unended, self._unended = self._unended, None
        if unended and not (before or slot):
            self._add("on_end", unended)
        elif (before and before.id) != (slot and slot.id):
            self._add("on_end", None if in_break_in else before)
            self._add("on_start", slot)
            self._started_at = self._clock.now()
        if slot and self._settings().hooks.on_end:
            self._saved.update(routed=slot)

    def put_off_end(self) -> None:
        """Another member may be sounding through the same router."""
        self._unended, self.slot = self.slot or self._unended, None
        self._waiting.clear()

    def start_again(self, unless_after: float) -> None:
        """Another member's on_end has run, and may have switched a shared router away."""
        if self._started_at <= unless_after:
            self._add("on_start", self.slot)

    def break_in(self, name: str, slot: Slot, facts: Mapping[str, object]) -> None:
        """Each fact is a variable, in which true is 1 and false is 0."""
        written = {k: int(v) if isinstance(v, bool) else v or "" for k, v in facts.items()}
        self._add(name, slot, **{f"BROADCASTD_{k.upper()}": str(v) for k, v in written.items()})

    async def flush(self) -> None:
        while self._waiting or self._running:
            await asyncio.sleep(0.02)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            while True:
                late = self._make_way()
                if self._waiting and (late or not self._running):
                    hook, _ = self._waiting.pop(0)
                    self._running[hook] = tasks.create_task(self._carry_out(hook))
                    self._running[hook].add_done_callback(partial(self._forget, hook))
                else:
                    await self._wakeup.wait(PATIENCE_SECONDS / 5 if self._waiting else None)

    def _make_way(self) -> bool:
        """Whether the first that waits is now a start that cannot wait any longer."""
        monotonic = self._clock.monotonic()
        starts = (entry for entry in self._waiting if entry[0].name not in _STARTS)
        entry = next(starts, None)
        if entry is None or monotonic - entry[1] < PATIENCE_SECONDS:
            return False
        start, ends = entry[0], self._waiting[: self._waiting.index(entry)]
        kept = [each for each in ends if _STARTS[each[0].name] != start.name]
        self._waiting[: len(ends) + 1] = [entry, *kept]
        for hook, task in self._running.items():
            if _STARTS.get(hook.name) == start.name and task.cancel():
                self._report(hook, msg("was stopped, since hooks.{name} was due", name=start.name))
        return True

    def _add(self, name: str, slot: Slot | None, **more: str) -> None:
        settings = self._settings().hooks
        if slot and (command := getattr(settings, name)):
            environment = {
                "BROADCASTD_SLOT": slot.id,
                "BROADCASTD_STARTS_AT": self._clock.iso(slot.starts_at),
                "BROADCASTD_ENDS_AT": self._clock.iso(slot.ends_at),
                "BROADCASTD_PRACTICE": str(int(self._practice)),
                **more,
            }
            hook = Hook(name, command, environment, settings.timeout_seconds)
            self._waiting.append((hook, self._clock.monotonic()))
            self._wakeup()

    async def _carry_out(self, hook: Hook) -> None:
        if fault := await _fault_of(hook):
            self._report(hook, fault)
        if hook.name == "on_end":
            self.ended_at, routed = self._clock.now(), self._saved.state.routed
            if routed and routed.id == hook.environment["BROADCASTD_SLOT"] and not self.slot:
                self._saved.update(routed=None)

    def _forget(self, hook: Hook, _: asyncio.Task[None]) -> None:
        del self._running[hook]
        self._wakeup()

    def _report(self, hook: Hook, fault: str) -> None:
        self._alarms.sound(
            Code.HOOK,
            msg(
                "hooks.{name} {fault}. Check what is routed to the air.",
                name=hook.name,
                fault=fault,
            ),
        )


async def _fault_of(hook: Hook) -> str | None:
    try:
        process = await asyncio.create_subprocess_shell(
            hook.command,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=sys.__stderr__,
            env=os.environ | hook.environment,
            start_new_session=True,
        )
    except OSError as error:
        return msg("could not be started: {cause}", cause=term(error.strerror))
    try:
        status = await asyncio.wait_for(process.wait(), hook.timeout_seconds)
    except TimeoutError:
        return msg("was stopped after {timeout_seconds:g} s", timeout_seconds=hook.timeout_seconds)
    finally:
        if process.returncode is None:
            await kill_group(process)
    return msg("ended with status {status}", status=status) if status else None

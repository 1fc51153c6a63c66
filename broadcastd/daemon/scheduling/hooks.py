"""The station's own commands at a slot's start and end, such as one that switches a router."""

import asyncio
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.tasks import kill_group


@dataclass(frozen=True, slots=True)
class Hook:
    name: str
    command: str
    environment: dict[str, str]
    timeout_seconds: float


class Hooks:
    """One at a time, so that an end never overtakes its start. The air waits for none of them."""

    def __init__(
        self, settings: CurrentSettings, clock: Clock, alarms: Alarms, *, practice: bool
    ) -> None:
        self._settings, self._clock, self._alarms, self._practice = (
            settings,
            clock,
            alarms,
            practice,
        )
        self._waiting: asyncio.Queue[Hook] = asyncio.Queue()
        self.slot: Slot | None = None  # the slot whose start has run, and whose end has not

    def switch_to(self, slot: Slot | None, *, in_break_in: bool = False) -> None:
        """No end runs during a break-in, since that would take the warning off the air."""
        before, self.slot = self.slot, slot
        if (before and before.id) != (slot and slot.id):
            self._add("on_end", None if in_break_in else before)
            self._add("on_start", slot)

    def break_in(self, name: str, slot: Slot, facts: Mapping[str, object]) -> None:
        """Each fact is a variable, in which true is 1 and false is 0."""
        written = {k: int(v) if isinstance(v, bool) else v or "" for k, v in facts.items()}
        self._add(name, slot, **{f"BROADCASTD_{k.upper()}": str(v) for k, v in written.items()})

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
            self._waiting.put_nowait(Hook(name, command, environment, settings.timeout_seconds))

    async def flush(self) -> None:
        await self._waiting.join()

    async def run(self) -> None:
        while True:
            hook = await self._waiting.get()
            if fault := await _fault_of(hook):
                self._alarms.sound(
                    Code.HOOK, f"hooks.{hook.name} {fault}. Check what is routed to the air."
                )
            self._waiting.task_done()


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
        return f"could not be started: {error.strerror}"
    try:
        status = await asyncio.wait_for(process.wait(), hook.timeout_seconds)
    except TimeoutError:
        return f"was stopped after {hook.timeout_seconds:g} s"
    finally:
        if process.returncode is None:
            await kill_group(process)
    return f"ended with status {status}" if status else None

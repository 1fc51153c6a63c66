"""The station's own commands at a slot's start and end, such as one that switches a router."""

import asyncio
import contextlib
import os
import signal
import sys
from dataclasses import dataclass

from broadcastd.daemon.context import Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.scheduling.slots import Slot


@dataclass(frozen=True, slots=True)
class Hook:
    name: str
    command: str
    environment: dict[str, str]
    timeout: float


class Hooks:
    """One at a time, so that an end never overtakes its start. The air waits for none of them."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._waiting: asyncio.Queue[Hook] = asyncio.Queue()
        self.holder: Slot | None = None  # the slot whose start has run, and whose end has not

    def hand_to(self, slot: Slot | None) -> None:
        before, self.holder = self.holder, slot
        if (before and before.id) != (slot and slot.id):
            self._add("on_end", before)
            self._add("on_start", slot)

    def _add(self, name: str, slot: Slot | None) -> None:
        settings = self._context.settings.hooks
        if slot and (command := getattr(settings, name)):
            environment = {
                "BROADCASTD_SLOT": slot.id,
                "BROADCASTD_STARTS_AT": self._context.iso(slot.starts_at),
                "BROADCASTD_ENDS_AT": self._context.iso(slot.ends_at),
                "BROADCASTD_PRACTICE": str(int(self._context.practice)),
            }
            self._waiting.put_nowait(Hook(name, command, environment, settings.timeout_seconds))

    async def flush(self) -> None:
        await self._waiting.join()

    async def run(self) -> None:
        while True:
            hook = await self._waiting.get()
            if fault := await _fault_of(hook):
                self._context.alarms.sound(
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
        status = await asyncio.wait_for(process.wait(), hook.timeout)
    except TimeoutError:
        return f"was stopped after {hook.timeout:g} s"
    finally:
        if process.returncode is None:
            await kill_group(process)
    return f"ended with status {status}" if status else None


async def kill_group(process: asyncio.subprocess.Process) -> None:
    """End a process that leads a session of its own, and whatever it started."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    await process.wait()

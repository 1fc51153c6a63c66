"""The station as a process: its lock, signals, servers, and standing with systemd."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.context import Context
from broadcastd.daemon.control.commands import Commands
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.daemon.control.server import serve_socket
from broadcastd.daemon.control.status import state_of
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.scheduling.transmission import Outcome
from broadcastd.daemon.station import Equipment, Station
from broadcastd.daemon.systemd import Notifier
from broadcastd.errors import BroadcastError

log = structlog.get_logger()

_SET_AT_START = {
    "state_dir": "state_dir",
    "socket": "control.socket",
    "console": "[console]",
    "metrics": "[metrics]",
}


@dataclass(frozen=True)
class Launch:
    settings: Settings
    read_settings: Callable[[], Settings]  # for a reload
    practice: bool = False
    now: bool = False


class Daemon:
    def __init__(self, launch: Launch, clock: Clock, equipment: Equipment) -> None:
        self._launch, self._notifier = launch, Notifier()
        self.station = Station(Context(launch.settings, clock, launch.practice), equipment)
        self.station.continuity.eager = launch.now
        self.commands = Commands(self.station, self.reload)
        self._signals: asyncio.Queue[signal.Signals] = asyncio.Queue()

    async def run(self, serve_more: Callable[[AsyncExitStack], Awaitable[None]]) -> None:
        """Until SIGTERM or SIGINT. `serve_more` adds what the layers above have to serve."""
        settings = self._launch.settings
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, self._signals.put_nowait, number)
        async with AsyncExitStack() as stack:
            for duty in (self.station.run, self._reassure):
                stack.push_async_callback(_end, asyncio.create_task(duty()))
            await stack.enter_async_context(serve_socket(self.commands, settings.socket))
            log.info("listening", socket=str(settings.socket))
            await serve_more(stack)
            self._notifier.notify("READY=1")
            while (number := await self._signals.get()) == signal.SIGHUP:
                await self.commands.handle({"command": "reload"})
            log.info("stopping")
            self._notifier.notify("STOPPING=1")
            air = self.station.deck.air
            if number == signal.SIGINT and air and not air.slot.scheduled:
                self.station.deck.take_off(air, Outcome.STOPPED)  # Ctrl-C is no restart

    async def reload(self) -> None:
        context = self.station.context
        try:
            settings = await asyncio.to_thread(self._launch.read_settings)
            for attribute, key in _SET_AT_START.items():
                if getattr(settings, attribute) != getattr(context.settings, attribute):
                    raise BroadcastError(f"A change of {key} needs a restart.")
        except BroadcastError as error:
            message = f"{error} The old settings stay in force."
            context.alarms.sound(Code.SETTINGS, message)
            raise Refusal("bad_settings", message) from error
        context.alarms.clear(Code.SETTINGS)
        self.station.configure(settings)

    async def _reassure(self) -> None:
        while True:
            alarms = "".join(f", ALARM {code}" for code in self.station.context.alarms.active)
            pulse = ["WATCHDOG=1"] if self.station.healthy else []
            self._notifier.notify(f"STATUS={state_of(self.station)}{alarms}", *pulse)
            await asyncio.sleep(self._notifier.interval)


async def _end(task: asyncio.Task[None]) -> None:
    await asyncio.sleep(0)  # one that has not begun would not clean up after itself
    task.cancel()
    with suppress(asyncio.CancelledError):
        await task

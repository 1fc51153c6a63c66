"""The station as a process: its lock, its signals, its watchdog, and what it tells systemd."""

import asyncio
import faulthandler
import fcntl
import os
import signal
import socket
import threading
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AsyncExitStack, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.alarms import Code
from broadcastd.daemon.control.server import serve_socket
from broadcastd.daemon.protocol import Refusal, Reload
from broadcastd.daemon.standby.role import StandbyEquipment
from broadcastd.daemon.station import Equipment, RadioStation
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.outputs import fence

log = structlog.get_logger()

GIVE_UP_SECONDS = 30  # of being stalled; then a new process has the better chance
STOP_SECONDS = 20  # for an orderly stop after that
_SET_AT_START = {
    "state_dir": "state_dir",
    "socket": "control.socket",
    "console": "[console]",
    "town_hall_listen": "notices.listen / notices.token",
    "town_hall_on_console": "notices.token",
    "metrics": "[metrics]",
    "standby": "[standby]",
}


@dataclass(frozen=True)
class Launch:
    settings: Settings
    read_settings: Callable[[], Settings]  # for a reload
    practice: bool = False
    now: bool = False


class Daemon:
    def __init__(
        self,
        launch: Launch,
        clock: Clock,
        equipment: Equipment,
        standby: StandbyEquipment | None = None,
    ) -> None:
        os.environ.pop(fence.VARIABLE, None)  # another daemon's, if its hook started this one
        if table := launch.settings.standby:
            standby = standby or StandbyEquipment.real(table, practice=launch.practice)
        self._read_settings, self._systemd = launch.read_settings, _Systemd()
        self.station = RadioStation(
            launch.settings, clock, equipment, standby, practice=launch.practice
        )
        self.station.scheduler.play_when_ready = launch.now
        self.station.tasks["systemd"] = self._report_to_systemd
        self.commands = self.station.commands
        self.commands.add("reload", lambda request: self.reload(bool(request.keep_voice)), Reload)
        self._signals: asyncio.Queue[signal.Signals] = asyncio.Queue()

    async def run(self, serve_more: Callable[[AsyncExitStack], Awaitable[None]]) -> None:
        """Until SIGTERM or SIGINT. `serve_more` adds what the layers above have to serve."""
        path, loop = self.station.settings.socket, asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            loop.add_signal_handler(number, self._signals.put_nowait, number)

        def abort() -> None:
            loop.call_soon_threadsafe(self._signals.put_nowait, signal.SIGABRT)

        async with AsyncExitStack() as stack:
            stack.enter_context(_watchdog(lambda: self.station.is_stalled, abort))
            stack.push_async_callback(_cancel, asyncio.create_task(self.station.run()))
            await stack.enter_async_context(serve_socket(self.commands, path))
            log.info("listening", socket=str(path))
            await serve_more(stack)
            self._systemd.notify("READY=1")
            while (number := await self._signals.get()) == signal.SIGHUP:
                await self.commands.handle({"command": "reload"})
            log.info("stopping")
            self._systemd.notify("STOPPING=1")
            air = self.station.playback.air
            if number == signal.SIGINT and air and not air.slot.scheduled:
                self.station.scheduler.stop()  # Ctrl-C is not a restart
        if number == signal.SIGABRT:
            raise BroadcastError(
                msg(
                    "The daemon has stalled, or no frames go out, and it cannot recover. "
                    "It has stopped so that it can be started again. See the log for the cause."
                )
            )

    async def reload(self, keep_voice: bool = False) -> None:
        station = self.station
        try:
            settings = await asyncio.to_thread(self._read_settings)
            for attribute, key in _SET_AT_START.items():
                if getattr(settings, attribute) != getattr(station.settings, attribute):
                    raise BroadcastError(msg("A change of {key} needs a restart.", key=key))
        except BroadcastError as error:
            message = msg("{error} The old settings stay in force.", error=error)
            station.alarms.sound(Code.SETTINGS, message)
            raise Refusal("bad_settings", message) from error
        station.alarms.clear(Code.SETTINGS)
        station.configure(settings, keep_voice)

    async def _report_to_systemd(self) -> None:
        while self._systemd.address:
            alarms = "".join(f", ALARM {code}" for code in self.station.alarms.active)
            alive = [] if self.station.is_stalled else ["WATCHDOG=1"]
            self._systemd.notify(f"STATUS={self.station.status()['state']}{alarms}", *alive)
            await asyncio.sleep(self._systemd.interval_seconds)
        await asyncio.Event().wait()


class _Systemd:
    """The sd_notify protocol. Without systemd it does nothing."""

    def __init__(self) -> None:
        # Taken out of the environment, so that no hook or worker can report for the daemon.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self.address = "\0" + address[1:] if address.startswith("@") else address
        watchdog_seconds = int(os.environ.pop("WATCHDOG_USEC", "0")) / 1e6
        self.interval_seconds = min(watchdog_seconds / 4, 5) or 5

    def notify(self, *lines: str) -> None:
        if self.address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as out:
                out.sendto("\n".join(lines).encode(), socket.MSG_DONTWAIT, self.address)


@contextmanager
def _watchdog(is_stalled: Callable[[], bool], abort: Callable[[], None]) -> Iterator[None]:
    """Ends a process that stays stalled, since Docker restarts only a container that has exited.

    It runs on a thread, because the event loop may be what hangs. It counts its own checks and
    not the time, so a process that was frozen and wakes gets the full time to recover.
    """
    stopped = threading.Event()

    def watch() -> None:
        stalled_seconds = 0
        while stalled_seconds < GIVE_UP_SECONDS:
            if stopped.wait(1):
                return
            stalled_seconds = stalled_seconds + 1 if is_stalled() else 0
        abort()
        if not stopped.wait(STOP_SECONDS):
            faulthandler.dump_traceback(2)  # shows where it hangs
            os._exit(1)

    threading.Thread(target=watch, name="watchdog", daemon=True).start()
    try:
        yield
    finally:
        stopped.set()


@contextmanager
def sole_instance(state_dir: Path) -> Iterator[None]:
    """One daemon to a state folder. Locking the folder itself needs no room on a full disk."""
    with ExitStack() as held:
        try:
            state_dir.mkdir(parents=True, exist_ok=True)
            folder = os.open(state_dir, os.O_RDONLY | os.O_DIRECTORY)
            held.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BroadcastError(
                msg(
                    "Another broadcastd is already running with {state_dir}. "
                    "Stop it, or give this one its own state_dir.",
                    state_dir=state_dir,
                )
            ) from None
        except OSError as error:
            raise BroadcastError(
                msg(
                    "Cannot use {state_dir}: {cause}. "
                    "Set state_dir to a folder that this user may write.",
                    state_dir=state_dir,
                    cause=term(error.strerror),
                )
            ) from error
        yield


async def _cancel(task: asyncio.Task[None]) -> None:
    await asyncio.sleep(0)  # a task that has not begun would not clean up after itself
    task.cancel()
    with suppress(asyncio.CancelledError):
        await task

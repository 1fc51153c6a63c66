"""The player in a process of its own, which can be killed and replaced when PortAudio hangs."""

import asyncio
import contextlib
import os
import signal
import subprocess
import time
from collections.abc import Callable
from multiprocessing.connection import Pipe

from broadcastd import processes
from broadcastd.clock import Clock
from broadcastd.messages import msg, term
from broadcastd.outputs import fence
from broadcastd.outputs.leader import hung_error
from broadcastd.playout.events import Command, Event, Failure, Fault, OpenOutput
from broadcastd.playout.player.supervisor import Player
from broadcastd.playout.settings import Output

_TICK_SECONDS = 0.5
_CLOSING_SECONDS = 0.3
_OPENING_TICKS = 12  # to start and open the output, on a busy machine
_RUNNING_TICKS = 4  # between signs of life after that


class _Child:
    """A player process, started ahead of need so that its imports are done."""

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                processes.command(f"{__package__}.child", theirs.fileno()),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=processes.environment(),
                start_new_session=True,  # Ctrl-C is for the daemon, which then stops it
            )

    def send(self, message: OpenOutput | Command | Output) -> None:
        with contextlib.suppress(OSError):  # if it died, reading tells
            self.connection.send(message)

    def kill(self) -> None:
        self.process.kill()
        self.connection.close()


_started_early: list[_Child] = []


def start_early() -> None:
    """Start the process that the first ProcessPlayer will use."""
    with contextlib.suppress(OSError):
        _started_early.append(_Child())


class ProcessPlayer(Player):
    """Make it inside the running event loop."""

    def __init__(self, on_event: Callable[[Event], None]) -> None:
        super().__init__(on_event, Clock())
        self._loop = asyncio.get_running_loop()
        self._child: _Child | None = None
        self._spare: _Child | None = _started_early.pop() if _started_early else _Child()
        self._dying: list[subprocess.Popen[bytes]] = []
        self._timer: asyncio.Handle | None = None
        self._ticks_left = 0  # ticks do not pass while the daemon itself is held up
        self._device = ""
        self._used: set[str | None] = set()

    def close(self) -> None:
        super().close()
        if self._timer:
            self._timer.cancel()
        if self._spare:
            self._spare.kill()
            self._dying.append(self._spare.process)
            self._spare = None
        for process in self._dying:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_CLOSING_SECONDS)
            process.kill()

    def _launch(self, output: Output, *, rejoining: bool) -> None:
        for process in self._dying:
            process.kill()  # it may still hold the card
        self._child, self._spare = self._spare, None
        if not self._child or self._child.process.poll() is not None:
            try:
                self._child = _Child()
            except OSError as error:
                self._fail(
                    "player_died",
                    msg("Cannot start the player process: {cause}.", cause=term(error.strerror)),
                )
                return
        device = output.device
        append = rejoining or device in self._used
        self._child.send(OpenOutput(output, append, os.environ.get(fence.VARIABLE, "")))
        self._used.add(device)
        self._device, self._ticks_left = device or "default", _OPENING_TICKS
        self._loop.add_reader(self._child.connection, self._read, self._child)

    def _read(self, child: _Child) -> None:
        try:
            reports = child.connection.recv()
        except (EOFError, OSError):
            reports = [
                Failure("player_died", msg("The player process died, and is being replaced."))
            ]
        self._ticks_left = _RUNNING_TICKS
        for report in reports:
            if child is not self._child:
                break
            if isinstance(report, Failure):
                self._fail(report.code, report.message)
            else:
                self._receive(report)

    def _send(self, command: Command) -> None:
        if self._child:
            self._child.send(command)

    def _shut_down(self) -> None:
        if child := self._child:
            self._child = None
            self._loop.remove_reader(child.connection)
            child.connection.close()
            # With nothing left to play, it has a moment to close the card.
            self._loop.call_later(0 if self.busy else _CLOSING_SECONDS, child.process.kill)
            self._dying.append(child.process)

    def _wake(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self._loop.call_soon(self._watch, 0)

    def _watch(self, ticks_passed: int) -> None:
        self._dying = [process for process in self._dying if process.poll() is None]
        busy = self.busy or self._dying
        self._timer = self._loop.call_later(_TICK_SECONDS, self._watch, 1) if busy else None
        self._ticks_left -= ticks_passed
        if self._child and self._ticks_left < 0:
            self._fail("device_hung", str(hung_error(self._device)))
        self._tick()
        if not self.busy and not self._spare:
            with contextlib.suppress(OSError):
                self._spare = _Child()


def probe(output: Output, timeout: float = 10.0) -> Fault | None:
    """Why the output cannot be opened, if so. It blocks, but loads no PortAudio here."""
    child = _Child()
    try:
        child.send(output)
        if not child.connection.poll(timeout):
            return Fault(time.time(), "device_hung", str(hung_error(output.device or "default")))
        (failure,) = child.connection.recv()
        return Fault(time.time(), failure.code, failure.message)
    except EOFError:
        died = Fault(
            time.time(), "player_died", msg("The player process died in opening the output.")
        )
        return died if child.process.wait() not in (0, -signal.SIGALRM) else None
    finally:
        child.kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.process.wait(1)

"""The player process. It airs slots on one output until it is ended, or until anything fails.

It takes an output and then commands on the connection that it is given, and answers with events.
It imports little, since it must start quickly when it is replaced in the middle of a slot.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from typing import NoReturn

from broadcastd.clock import Clock
from broadcastd.messages import msg
from broadcastd.outputs.card import SoundCard
from broadcastd.outputs.fence import VARIABLE as FENCE_VARIABLE
from broadcastd.outputs.fence import Fence
from broadcastd.outputs.file import WavFile, file_of
from broadcastd.outputs.leader import NO_CARD, ClockLeader, Leader, OutputError
from broadcastd.playout.events import Command, Event, Failure, OpenOutput, Played, unwrapped
from broadcastd.playout.player.feeder import Feeder
from broadcastd.playout.settings import Output

_PUMP_SECONDS = 0.25  # waking is most of what the player costs
_QUICK_PUMP_SECONDS = 0.05  # after a command, so that its effect shows at once
_QUICK_FOR_SECONDS = 1.0
_NICENESS = -10  # granted only where the service allows it


class _Server:
    """Threads do its reading and writing, so that a daemon that stalls cannot stall the sound."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._card: SoundCard | None = None
        self._commands: SimpleQueue[Command] = SimpleQueue()
        self._reports: SimpleQueue[list[Event | Failure] | None] = SimpleQueue()

    def serve(self) -> NoReturn:
        order = self._receive()
        assert isinstance(order, OpenOutput | Output)
        threading.Thread(target=self._read_commands, daemon=True).start()
        reporter = threading.Thread(target=self._report, daemon=True)
        reporter.start()
        try:
            if isinstance(order, Output):
                self._card = _probe(order)
            else:
                os.environ[FENCE_VARIABLE] = order.fence
                self._air(order.output, append=order.append)
        except OutputError as error:
            self._reports.put([Failure(error.code, str(error))])
        self._reports.put(None)
        reporter.join()
        self._exit()

    def _exit(self) -> NoReturn:
        """A JACK server stumbles over a client that just vanishes, so the card is closed first."""
        signal.alarm(1)  # ends the process if PortAudio hangs
        if card := self._card:
            self._card = None
            card.close()
        os._exit(0)  # PortAudio's exit handler can hang too

    def _air(self, output: Output, *, append: bool) -> NoReturn:
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)  # the callback's thread inherits it
        device, path = output.device, file_of(output.device)
        file = path and WavFile(path, append=append)
        card: Leader
        if file or device == NO_CARD:
            card = ClockLeader(str(device), Clock())
        else:
            card = self._card = SoundCard(device, output.channels)
        events: list[Event] = []
        feeder = Feeder(card, output.delay_seconds, events.append)
        fence, quick_until = Fence.inherited(), 0.0
        while True:
            card.check()
            feeder.pump()
            if fence:
                fence.check()
            for event in map(unwrapped, events):
                if file and isinstance(event, Played):
                    file.write(event.pcm)
            self._reports.put([*events])  # an empty list shows that it is alive
            events.clear()
            wait = _QUICK_PUMP_SECONDS if time.monotonic() < quick_until else _PUMP_SECONDS
            with contextlib.suppress(Empty):
                feeder.obey(self._commands.get(timeout=wait))
                quick_until = time.monotonic() + _QUICK_FOR_SECONDS

    def _receive(self) -> object:
        try:
            return self._connection.recv()
        except (EOFError, OSError):
            self._exit()  # the daemon is gone, or has no more to play

    def _read_commands(self) -> None:
        while isinstance(command := self._receive(), Command):
            self._commands.put(command)

    def _report(self) -> None:
        with contextlib.suppress(OSError):
            while (events := self._reports.get()) is not None:
                self._connection.send(events)


def _probe(output: Output) -> SoundCard | None:
    if (path := file_of(output.device)) is None:
        return None if output.device == NO_CARD else SoundCard(output.device, output.channels)
    is_misplaced = path.is_dir() or not path.parent.is_dir()
    if is_misplaced or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise OutputError(
            "no_device", msg("Cannot write {path}. Check its folder and permissions.", path=path)
        )
    return None


if __name__ == "__main__":
    _Server(Connection(int(sys.argv[1]))).serve()

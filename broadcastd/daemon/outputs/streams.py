"""Hands the sound that was played to a process for each stream. None of them is waited for."""

import asyncio
import json
import os
import pickle
from collections.abc import Callable
from pathlib import Path

from broadcastd import processes
from broadcastd.config.outputs import BREAK_IN, OutputSettings
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.outputs.faults import OutputFaults
from broadcastd.daemon.tasks import Wakeup, kill_group, run_for_each
from broadcastd.errors import BroadcastError
from broadcastd.messages import message_of, msg, unpacked
from broadcastd.outputs.leader import NO_CARD
from broadcastd.outputs.stream import StreamTarget
from broadcastd.playout import events

RESTART_SECONDS = 1
MAX_UNREAD_BYTES = 500_000  # five seconds of sound; a process that leaves more has hung


def stream_target(output: OutputSettings) -> StreamTarget:
    assert output.url and output.format in ("mp3", "opus")
    password_file = output.password_file
    if password_file is None:
        if not (folder := os.environ.get("CREDENTIALS_DIRECTORY")):
            raise BroadcastError(
                msg(
                    "systemd has given no credential {password_credential}. "
                    "Add LoadCredential= to the unit, or use password_file.",
                    password_credential=output.password_credential,
                )
            )
        password_file = Path(folder, str(output.password_credential))
    form = output.format
    return StreamTarget(output.url, output.user, password_file, form, output.kbps, output.name)


class Streams:
    def __init__(
        self,
        settings: CurrentSettings,
        faults: OutputFaults,
        programme_on_air: Callable[[], str | None],
    ) -> None:
        self._settings, self._faults, self._programme_on_air = settings, faults, programme_on_air
        self._processes: dict[OutputSettings, asyncio.subprocess.Process] = {}
        self._titles: dict[OutputSettings, str] = {}
        self._connected: set[OutputSettings] = set()
        self._break_ins: set[str] = set()  # on air
        self.reload = Wakeup()

    async def run(self) -> None:
        await run_for_each(lambda: self._settings().outputs_of("icecast"), self._keep, self.reload)

    def are_all_down(self) -> bool:
        """The faults cannot tell this: they are raised and cleared some seconds late."""
        return not self._connected and bool(self._settings().outputs_of("icecast"))

    def fault_of_only_outputs(self) -> str | None:
        """If the station has no card, and none of its streams reaches a server."""
        settings = self._settings()
        if settings.audio.device != NO_CARD or not self.are_all_down():
            return None
        faults = [self._faults.of(output) for output in settings.outputs_of("icecast")]
        return faults[0] if all(faults) else None

    def follow(self, event: events.Event) -> None:
        if not self._processes:
            return
        inner = events.unwrapped(event)
        if isinstance(event, events.BreakInEvent) and isinstance(inner, events.Finished):
            self._break_ins.discard(event.key)
        elif isinstance(event, events.BreakInEvent) and not isinstance(inner, events.Cue):
            self._break_ins.add(event.key)
        elif isinstance(event, events.Speaking):
            self._break_ins.clear()
        programme = BREAK_IN if self._break_ins else self._programme_on_air()
        for output, process in self._processes.items():
            title = output.title_of(programme) if programme else output.name
            if title != self._titles.get(output):
                self._titles[output] = title
                _send(process, title)
            if isinstance(inner, events.Played):
                _send(process, inner.pcm)

    async def _keep(self, output: OutputSettings) -> None:
        while True:
            try:
                await self._run_process(output)
                self._faults.report(
                    output, msg("The process for {url} ended, and is replaced.", url=output.url)
                )
            except (BroadcastError, OSError) as error:
                self._faults.report(output, message_of(error))
            await asyncio.sleep(RESTART_SECONDS)

    async def _run_process(self, output: OutputSettings) -> None:
        target = stream_target(output)
        process = await processes.start("broadcastd.outputs.stream")
        assert process.stdout
        try:
            _send(process, target)
            self._processes[output], self._titles[output] = process, output.name
            async for line in process.stdout:
                match json.loads(line):
                    case True:
                        self._connected.add(output)
                    case False:
                        self._connected.discard(output)
                    case fault:
                        self._faults.report(output, fault and unpacked(fault))
        finally:
            self._connected.discard(output)
            self._processes.pop(output, None)
            await kill_group(process)


def _send(process: asyncio.subprocess.Process, message: StreamTarget | bytes | str) -> None:
    assert process.stdin
    if process.returncode is not None or process.stdin.is_closing():
        return
    if process.stdin.transport.get_write_buffer_size() > MAX_UNREAD_BYTES:
        process.kill()
    else:
        process.stdin.write(pickle.dumps(message))

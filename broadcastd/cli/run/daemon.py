"""Starts the daemon, with its web pages and its metrics."""

import asyncio
import importlib
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from pathlib import Path

from broadcastd.cli.options import config_path
from broadcastd.cli.output import warn
from broadcastd.cli.run.logs import start_logging
from broadcastd.cli.run.terminal import show_status
from broadcastd.clock import Clock
from broadcastd.config import overlay
from broadcastd.config.settings import ConsoleSettings, Settings, load_settings
from broadcastd.daemon.alarms import Code
from broadcastd.daemon.service import Daemon, Launch, sole_instance
from broadcastd.daemon.station import Equipment
from broadcastd.errors import BroadcastError
from broadcastd.memory import give_back, use_one_heap
from broadcastd.messages import msg
from broadcastd.playout.player.process import probe

GIVE_BACK_SECONDS = 5


def run_daemon(practice: bool, now: bool, console: bool) -> None:
    use_one_heap()
    start_logging()
    read = _reader(config_path(), practice, console)
    settings = read()
    with sole_instance(settings.state_dir):
        if practice:
            read = _with_some_output(read, settings)
        else:
            read = _tidying_edits(read, config_path())
        asyncio.run(_run(Launch(read(), read, practice, now)))


def _reader(path: Path | None, practice: bool, console: bool) -> Callable[[], Settings]:
    def read() -> Settings:
        settings = load_settings(path)
        if not practice:
            settings.require_sources()
        if console and settings.console is None:
            return settings.model_copy(update={"console": ConsoleSettings()})
        return settings

    return read


def _tidying_edits(read: Callable[[], Settings], path: Path | None) -> Callable[[], Settings]:
    def read_and_tidy() -> Settings:
        settings = read()
        with suppress(OSError):  # they serve as they are
            if path and (settings.state_dir / overlay.FILE).exists():
                from broadcastd.config.editor import SettingsEditor

                SettingsEditor(path, settings.state_dir).tidy()
        return settings

    return read_and_tidy


def _with_some_output(read: Callable[[], Settings], settings: Settings) -> Callable[[], Settings]:
    """A rehearsal with no sound card plays into a file. A real slot never does."""
    fault = probe(settings.audio.output)
    if fault is None:
        return read
    recording = settings.state_dir / "practice.wav"
    warn(
        msg(
            "{message} Meanwhile the practice plays into {recording}.",
            message=fault.message,
            recording=recording,
        )
    )

    def read_with_file() -> Settings:
        settings = read()
        to_file = {"device": f"file:{recording}", "backup_device": None, "channels": ()}
        return settings.model_copy(update={"audio": settings.audio.model_copy(update=to_file)})

    return read_with_file


async def _run(launch: Launch) -> None:
    daemon = Daemon(launch, Clock(), Equipment())
    daemon.station.tasks[msg("memory")] = _keep_small

    async def serve_more(stack: AsyncExitStack) -> None:
        for serve in (_serve_pages, _serve_metrics):
            try:
                await serve(daemon, stack)
            except BroadcastError as error:  # a port that is taken is no reason for dead air
                daemon.station.alarms.sound(Code.SETTINGS, str(error))
        await stack.enter_async_context(show_status(daemon.station.status))

    await daemon.run(serve_more)


async def _keep_small() -> None:
    """Parsing a long feed or a snapshot takes tens of megabytes for a moment."""
    while True:
        await asyncio.sleep(GIVE_BACK_SECONDS)
        give_back()


async def _serve_pages(daemon: Daemon, stack: AsyncExitStack) -> None:
    station = daemon.station
    if station.settings.console or station.settings.town_hall_listen:
        await asyncio.to_thread(importlib.import_module, "aiohttp.web")  # a rejoin must not wait
        from broadcastd.config.editor import SettingsEditor
        from broadcastd.console.pages import Pages

        editor = SettingsEditor(config_path(), station.settings.state_dir)
        pages = Pages(daemon.commands, lambda: station.settings, editor, station.outlook)
        station.status.add(lambda: pages.urls)
        await pages.serve(stack)


async def _serve_metrics(daemon: Daemon, stack: AsyncExitStack) -> None:
    if settings := daemon.station.settings.metrics:
        await asyncio.to_thread(importlib.import_module, "aiohttp.web")
        from broadcastd.daemon.health.metrics import StationCollector, serve_metrics

        station = daemon.station
        collector = StationCollector(station.status, station.counters, station.measures)
        await stack.enter_async_context(serve_metrics(collector, settings))

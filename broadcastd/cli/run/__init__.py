"""`run`: the daemon."""

import importlib
import sys

import click

from broadcastd.cli.options import config_option
from broadcastd.messages import msg


@click.command("run", help=msg("Run the station: follow the feed, and air it in every slot."))
@click.option("--practice", is_flag=True, help=msg("Air made-up texts, announced as practice."))
@click.option("--now", is_flag=True, help=msg("Go on air as soon as a programme is ready."))
@click.option("--console", is_flag=True, help=msg("Serve the console, even without [console]."))
@config_option
def command(practice: bool, now: bool, console: bool) -> None:
    from broadcastd.playout.player.process import start_early

    start_early()  # after a crash on air, the player loads while the daemon does
    _import_without(("rich", "pygments"), "httpx", "structlog")
    from broadcastd.cli.run.daemon import run_daemon

    run_daemon(practice, now, console)


def _import_without(optional: tuple[str, ...], *names: str) -> None:
    """They load these wherever they are installed, for coloured output that we never ask for."""
    hidden = [name for name in optional if name not in sys.modules]
    vars(sys)["modules"].update(dict.fromkeys(hidden))  # None there makes an import fail
    try:
        for name in names:
            importlib.import_module(name)
    finally:
        for name in hidden:
            del sys.modules[name]

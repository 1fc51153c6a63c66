"""`run`: the daemon."""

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
    from broadcastd.cli.run.daemon import run_daemon

    run_daemon(practice, now, console)

"""`stretch`: PICOLA on any speech file."""

import math
from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.errors import BroadcastError

_SLOWEST, _FASTEST = 0.25, 4.0  # two passes of PICOLA


@click.command("stretch")
@click.argument("source", metavar="IN", type=click.Path(path_type=Path))
@click.argument("output", metavar="OUT", type=click.Path(path_type=Path))
@click.option("--rate", type=float, metavar="R", help="Above 1 is faster; from 0.25 to 4.")
@click.option("--duration", type=float, metavar="SECONDS", help="The length to reach.")
@config_option
def command(source: Path, output: Path, rate: float | None, duration: float | None) -> None:
    """Make speech faster or slower, at the same pitch."""
    from broadcastd.playout.stretching import seconds_of, stretch_file

    if duration is not None and rate is None:
        seconds = seconds_of(source)
        rate = seconds / duration if duration > 0 else math.inf
        if not _SLOWEST <= rate <= _FASTEST:
            raise BroadcastError(
                f"{source} lasts {seconds:.2f} s, so give a duration from "
                f"{seconds / _FASTEST:.2f} to {seconds / _SLOWEST:.2f} s, not {duration:g}."
            )
    elif rate is None or duration is not None:
        raise click.UsageError("Give either --rate or --duration.")
    elif not _SLOWEST <= rate <= _FASTEST:
        raise BroadcastError(f"Give a rate from {_SLOWEST:g} to {_FASTEST:g}, not {rate:g}.")
    stretch_file(source, output, rate)

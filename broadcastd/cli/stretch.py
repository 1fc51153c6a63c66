"""`stretch`: PICOLA on any speech file."""

import math
from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

_SLOWEST, _FASTEST = 0.25, 4.0  # two passes of PICOLA


@click.command("stretch", help=msg("Make speech faster or slower, at the same pitch."))
@click.argument("source", metavar="IN", type=click.Path(path_type=Path))
@click.argument("output", metavar="OUT", type=click.Path(path_type=Path))
@click.option("--rate", type=float, metavar="R", help=msg("Above 1 is faster; from 0.25 to 4."))
@click.option("--duration", type=float, metavar="SECONDS", help=msg("The length to reach."))
@config_option
def command(source: Path, output: Path, rate: float | None, duration: float | None) -> None:
    from broadcastd.playout.stretching import seconds_of, stretch_file

    if duration is not None and rate is None:
        seconds = seconds_of(source)
        rate = seconds / duration if duration > 0 else math.inf
        if not _SLOWEST <= rate <= _FASTEST:
            raise BroadcastError(
                msg(
                    "{source} lasts {seconds:.2f} s, so give a duration from {shortest:.2f} "
                    "to {longest:.2f} s, not {duration:g}.",
                    source=source,
                    seconds=seconds,
                    shortest=seconds / _FASTEST,
                    longest=seconds / _SLOWEST,
                    duration=duration,
                )
            )
    elif rate is None or duration is not None:
        raise click.UsageError(msg("Give either --rate or --duration."))
    elif not _SLOWEST <= rate <= _FASTEST:
        raise BroadcastError(
            msg(
                "Give a rate from {slowest:g} to {fastest:g}, not {rate:g}.",
                slowest=_SLOWEST,
                fastest=_FASTEST,
                rate=rate,
            )
        )
    stretch_file(source, output, rate)

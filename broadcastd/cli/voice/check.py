from dataclasses import asdict
from pathlib import Path

import click

from broadcastd.cli.options import config_option, json_option
from broadcastd.cli.output import print_json, progress_bars, tell
from broadcastd.cli.voice.options import accept_option, problem_lines, takes_argument
from broadcastd.messages import msg
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.takes import Takes, overrule
from broadcastd.voice.workers import Workers


@click.command(
    "check",
    help=msg(
        "Find takes that are missing, silent, clipped, noisy, cut off or misread.\n\n"
        "The exit status is 1 if there are any."
    ),
)
@takes_argument
@accept_option
@json_option
@config_option
def command(folder: Path, accept: tuple[str, ...], as_json: bool) -> None:
    takes = Takes.open(folder)
    if accept:
        overrule(takes, accept)
    with progress_bars() as progress, Workers(progress) as workers:
        problems = check(examine(takes, workers), workers).faulty
    if as_json:
        print_json({"problems": [asdict(problem) for problem in problems]})
    else:
        for line in problem_lines(problems):
            tell(line)
        tell(
            msg(
                "{count} of {total} takes are good.",
                count=len(takes.takes) - len(problems),
                total=len(takes.takes),
            )
        )
    if problems:
        raise SystemExit(1)

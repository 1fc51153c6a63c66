"""What the commands on a folder of takes share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import click

from broadcastd.data import NEUTRAL
from broadcastd.messages import msg, term
from broadcastd.programmes import PROGRAMMES
from broadcastd.voice.checks.faults import FaultKind

if TYPE_CHECKING:
    from broadcastd.config.settings import Settings
    from broadcastd.voice.checks.folder import FaultyTake

_MISSING_SHOWN = 10

takes_argument = click.argument("folder", metavar="TAKES", type=click.Path(path_type=Path))
accept_option = click.option(
    "--accept",
    multiple=True,
    metavar="ID",
    help=msg("Overrule the check for a take that you have listened to. It is remembered."),
)
programmes_option = click.option(
    "--programme",
    "programmes",
    type=click.Choice(list(PROGRAMMES)),
    multiple=True,
    help=msg("The lines for this programme; it can be repeated. Default: those of the settings."),
)


class ScriptScope(TypedDict):
    programmes: Sequence[str]
    areas: Sequence[str]


def scope_of(settings: "Settings", programmes: Sequence[str] = ()) -> ScriptScope:
    """A station that takes telegrams needs the warnings' lines, whatever its slots."""
    own = [*settings.programmes, *["warnings"] * bool(settings.jma)]
    return ScriptScope(programmes=programmes or own, areas=settings.areas)


def style_options(command: Callable[..., None]) -> Callable[..., None]:
    style = click.option(
        "--style", default=NEUTRAL, metavar="NAME", help=msg("A speaking style, such as bad-news.")
    )
    whole = click.option(
        "--whole", is_flag=True, help=msg("With --style: the whole script, not just a few minutes.")
    )
    return style(whole(command))


def problem_lines(problems: "Sequence[FaultyTake]") -> list[str]:
    """Half a script that is still to be read would bury the takes that are wrong."""
    missing = [problem for problem in problems if problem.kind is FaultKind.MISSING]
    hidden = set(missing[_MISSING_SHOWN:])
    lines = [
        msg("{id}  {kind}: {message}", id=p.id, kind=term(p.kind), message=p.message)
        for p in problems
        if p not in hidden
    ]
    if hidden:
        lines.append(
            msg("{count} more are missing: `voice check --json` names them all.", count=len(hidden))
        )
    return lines

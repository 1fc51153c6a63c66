"""`ctl`: one request to the daemon, and its reply."""

import json
from pathlib import Path
from typing import IO, Any

import click

from broadcastd.cli.options import config_option, config_path
from broadcastd.config.paths import find_socket
from broadcastd.daemon.control.client import replies
from broadcastd.daemon.control.replies import described
from broadcastd.errors import BroadcastError

_MAX_LOAD_BYTES = 2**20 + 1  # one more than the daemon reads, so that it can say so
_SIGNED = {"ignore_unknown_options": True}  # -30 is a time, not an option
_PLAIN = {
    "status": "Show what is on air, what comes next, and any alarms.",
    "health": "Like status, but fail if the daemon has stalled or no frames go out.",
    "pause": "Fall silent. The slot's clock runs on.",
    "skip": "Go to the next sentence that makes sense without this one.",
    "stop": "Leave the air.",
    "fetch": "Look at the feed now.",
    "watch": "Print a status line at every change.",
    "reload": "Read the settings again, without leaving the air.",
    "cancel-next": "Leave out the next slot, this once.",
    "restore-next": "Undo cancel-next and move-next.",
    "unload": "Go back from a bulletin loaded by hand to the feed's.",
    "acknowledge": "Clear the alarms that tell of something past.",
    "script": "List the sentences that are on air, or would go on air now.",
    "slots": "List past slots, newest first.",
}


def _remember(ctx: click.Context, option: click.Parameter, value: object) -> None:
    if value:
        ctx.meta[f"ctl.{option.name}"] = value


def _options(command: click.Command) -> click.Command:
    """They may stand before the subcommand or after it."""
    kept: dict[str, Any] = {"expose_value": False, "callback": _remember}
    command.params += [
        click.Option(["--socket"], metavar="PATH", help="The daemon's socket.", **kept),
        click.Option(["--json"], is_flag=True, help="Print the reply as it came.", **kept),
    ]
    return config_option(command)


def _ask(**arguments: object) -> None:
    ctx = click.get_current_context()
    named = ctx.meta.get("ctl.socket")
    request = {"command": ctx.command.name} | {k: v for k, v in arguments.items() if v is not None}
    for line in replies(Path(named) if named else find_socket(config_path()), request):
        reply = json.loads(line)
        if ctx.meta.get("ctl.json"):
            click.echo(line)
        elif reply["ok"]:
            click.echo(described(reply, briefly=ctx.command.name == "watch"))
        if not reply["ok"]:
            raise BroadcastError(reply["error"]["message"])


@click.group("ctl")
def command() -> None:
    """Talk to the daemon."""


@command.command()
@click.option("--duration", type=float, metavar="SECONDS", help="How long to stay on air.")
def play(duration: float | None) -> None:
    """Go on air now, or resume after a pause."""
    _ask(duration=duration)


@command.command("end-at", context_settings=_SIGNED)
@click.argument("time")
def end_at(time: str) -> None:
    """Move the end of the slot: ISO 8601, HH:MM:SS, or +30 and -30 in seconds."""
    _ask(time=time)


@command.command("move-next", context_settings=_SIGNED)
@click.argument("time")
def move_next(time: str) -> None:
    """Move the start of the next slot, this once. TIME is written as for end-at."""
    _ask(time=time)


@command.command()
@click.argument("file", type=click.Path(allow_dash=True))
def load(file: str) -> None:
    """Air a bulletin corrected by hand, until the feed has a later one."""
    import base64

    saved: IO[bytes]
    with click.open_file(file, "rb") as saved:
        _ask(base64=base64.b64encode(saved.read(_MAX_LOAD_BYTES)).decode())


@command.command("as-run")
@click.argument("slot")
def as_run(slot: str) -> None:
    """Print what was heard in a slot that `slots` lists."""
    _ask(slot=slot)


for _name, _help in _PLAIN.items():
    command.add_command(click.Command(_name, callback=_ask, help=_help))
for _each in (command, *command.commands.values()):
    _options(_each)

"""`ctl`: one request to the daemon, and its reply. The commands are listed in `client.COMMANDS`."""

import base64
from typing import Any

import click

from broadcastd.cli.options import config_option, config_path
from broadcastd.daemon.control import client
from broadcastd.messages import msg

_MAX_LOAD_BYTES = 2**20 + 1  # one more than the daemon reads, so that it can say so
_OPTIONS = {
    "play": [
        click.Option(
            ["--duration"], type=float, metavar="SECONDS", help=msg("How long to stay on air.")
        )
    ],
    "slots": [
        click.Option(["--day"], metavar="DATE", help=msg("All of that day. Default: the last 60."))
    ],
    "notice": [
        click.Option(["--level"], type=int, metavar="N", help=msg("Its 警戒レベル: 3, 4 or 5.")),
        click.Option(["--from"], metavar="TIME", help=msg("When it starts. Default: now.")),
        click.Option(["--until"], metavar="TIME", help=msg("When it ends. Default: never.")),
        click.Option(["--every-minutes"], type=float, metavar="N", help=msg("How often it airs.")),
        click.Option(["--issuer"], metavar="NAME", help=msg("Who issued it. Default: the town.")),
        click.Option(["--drill"], is_flag=True, default=None, help=msg("Say that it is a drill.")),
        click.Option(["--replaces"], metavar="ID", help=msg("The notice to correct or lift.")),
    ],
}


def _remember(ctx: click.Context, option: click.Parameter, value: object) -> None:
    if value:
        ctx.meta[f"ctl.{option.name}"] = value


def _with_options(command: click.Command) -> click.Command:
    """They may stand before the subcommand or after it."""
    kept: dict[str, Any] = {"expose_value": False, "callback": _remember}
    command.params += [
        click.Option(
            [client.SOCKET_OPTION], metavar="PATH", help=msg("The daemon's socket."), **kept
        ),
        click.Option(
            [client.JSON_OPTION], is_flag=True, help=msg("Print the reply as it came."), **kept
        ),
    ]
    return config_option(command)


def _send(file: str | None = None, **arguments: object) -> None:
    if file is not None:
        with click.open_file(file, "rb") as saved:
            arguments["base64"] = base64.b64encode(saved.read(_MAX_LOAD_BYTES)).decode()
    ctx = click.get_current_context()
    request = {"command": ctx.command.name} | {k: v for k, v in arguments.items() if v is not None}
    client.run_command(request, ctx.meta.get("ctl.socket"), config_path(), "ctl.json" in ctx.meta)


def _subcommand(name: str) -> click.Command:
    made = click.Command(name, callback=_send, help=client.COMMANDS[name])
    if argument := client.ARGUMENTS.get(name):
        kind = click.Path(allow_dash=True) if argument == "file" else None
        made.params.append(click.Argument([argument], type=kind))
        made.context_settings = {"ignore_unknown_options": argument == "time"}  # -30 is a time
    if argument := client.OPTIONAL_ARGUMENTS.get(name):
        made.params.append(click.Argument([argument], required=False))
    made.params += _OPTIONS.get(name, ())
    return _with_options(made)


command = _with_options(
    click.Group("ctl", list(map(_subcommand, client.COMMANDS)), help=msg("Talk to the daemon."))
)

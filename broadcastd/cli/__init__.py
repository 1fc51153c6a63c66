"""The command line. A command's module loads only when it is used, so `ctl` starts at once."""

import importlib
from typing import Any

import click

from broadcastd.cli.options import config_option
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term


class LazyGroup(click.Group):
    """Finds the command NAME as `command` in the module PACKAGE.NAME."""

    def __init__(self, *args: Any, package: str, names: tuple[str, ...], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._package = package
        self._names = names

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._names:
            return None
        module = importlib.import_module(f"{self._package}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BroadcastError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise  # click ends quietly when a pager or `head` has seen enough
        except OSError as error:
            where = msg("{filename}: ", filename=error.filename) if error.filename else ""
            raise click.ClickException(
                msg("{where}{cause}.", where=where, cause=term(error.strerror or error))
            ) from error


@click.group(
    cls=LazyGroup,
    package=__name__,
    names=(
        *("init", "run", "ctl", "check", "areas", "report"),
        *("read", "render", "replay", "say", "chart", "stretch", "devices", "voice"),
    ),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    help=msg("Put a radio weather report on air with nobody in the booth."),
)
@click.version_option(package_name="broadcastd")
@config_option
def main() -> None:
    pass

"""Runs the command line with click's help and errors in Japanese."""

import sys
from typing import NoReturn

import click

from broadcastd.messages import msg, term
from broadcastd.translation import in_japanese, translations

_UNWRAPPED = 10_000  # columns: click breaks lines at spaces, and Japanese has none


class _JapaneseHelp(click.HelpFormatter):
    def __init__(self, **_: object) -> None:
        super().__init__(width=_UNWRAPPED, max_width=_UNWRAPPED)


class _JapaneseContext(click.Context):
    formatter_class = _JapaneseHelp

    def make_formatter(self) -> click.HelpFormatter:
        """click calls this before it writes a command's help, which lists the subcommands."""
        shown: list[click.Command | click.Parameter | None] = [self.command, *self.command.params]
        if isinstance(group := self.command, click.Group):
            shown += [group.get_command(self, name) for name in group.list_commands(self)]
        for each in shown:
            if isinstance(each, click.Command | click.Option) and each.help:
                each.help = in_japanese(term(each.help))  # click keeps only the text of a message
        return super().make_formatter()


def _ngettext(singular: str, plural: str, count: int) -> str:
    """click gives the two forms different arguments, so each form needs its own translation."""
    return translations().gettext(singular if count == 1 else plural)


def _give_click_our_catalogue() -> None:
    """click's modules import gettext's global functions, which read only installed .mo files."""
    for name, module in list(sys.modules.items()):
        if name.startswith("click."):
            for function, ours in (("_", translations().gettext), ("ngettext", _ngettext)):
                if hasattr(module, function):
                    setattr(module, function, ours)


def _show(error: click.ClickException) -> None:
    if isinstance(error, click.MissingParameter) and error.param:  # click joins this one in pieces
        name = error.param.get_error_hint(error.ctx or click.Context(click.Command(None)))
        if isinstance(error.param, click.Option):
            error = click.UsageError(msg("Missing option {name}.", name=name), error.ctx)
        else:
            error = click.UsageError(msg("Missing argument {name}.", name=name), error.ctx)
    vars(error)["message"] = in_japanese(error.message)  # click declares the attribute final
    error.show()


def run_in_japanese(command: click.Command) -> NoReturn:
    _give_click_our_catalogue()
    click.Command.context_class = _JapaneseContext
    try:
        status = command.main(prog_name="broadcastd", standalone_mode=False)
    except click.ClickException as error:
        _show(error)
        status = error.exit_code
    except click.Abort:
        click.echo(translations().gettext("Aborted!"), err=True)
        status = 1
    sys.exit(status)

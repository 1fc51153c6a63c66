"""Runs the command line with click's help and errors in Japanese."""

import io
import sys
from collections.abc import Iterable
from typing import NoReturn

import click

from broadcastd.translation import in_japanese

_UNWRAPPED = 10_000  # columns: click breaks lines at spaces, and Japanese has none


class _JapaneseHelp(click.HelpFormatter):
    def __init__(self, **_: object) -> None:
        super().__init__(width=_UNWRAPPED, max_width=_UNWRAPPED)

    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, args, f"{in_japanese('Usage')}: ")

    def write_heading(self, heading: str) -> None:
        super().write_heading(in_japanese(heading))

    def write_text(self, text: str) -> None:
        super().write_text("\n\n".join(map(_paragraph, text.split("\n\n"))))

    def write_dl(
        self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2
    ) -> None:
        super().write_dl([(term, _with_notes(text)) for term, text in rows], col_max, col_spacing)


def _paragraph(text: str) -> str:
    return in_japanese(" ".join(text.split()))


def _with_notes(text: str) -> str:
    """click ends an option's help with notes such as [required]."""
    before, bracket, notes = text.rpartition("  [") if "  [" in text else (text, "", "")
    if text.startswith("[") and not bracket:
        before, bracket, notes = "", "[", text[1:]
    notes = notes.replace("required", "必須").replace("default:", "既定:")
    return _paragraph(before) + bracket + notes


def run_in_japanese(command: click.Command) -> NoReturn:
    click.Context.formatter_class = _JapaneseHelp
    try:
        status = command.main(prog_name="broadcastd", standalone_mode=False)
    except click.ClickException as error:
        shown = io.StringIO()
        error.show(shown)
        click.echo(in_japanese(shown.getvalue()), nl=False, err=True)
        status = error.exit_code
    except click.Abort:
        click.echo(in_japanese("Aborted!"), err=True)
        status = 1
    sys.exit(status)

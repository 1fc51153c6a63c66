"""Results go to standard output; progress and warnings go to standard error."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from broadcastd.messages import msg
from broadcastd.translation import localised


def print_json(value: object) -> None:
    click.echo(json.dumps(value, ensure_ascii=False, indent=1))


def tell(message: str, *, err: bool = False, colour: str | None = None) -> None:
    """For any words of ours: they are shown in the language of the locale."""
    click.secho(localised(message), err=err, fg=colour)


def warn(message: str) -> None:
    tell(msg("Warning: {message}", message=message), err=True)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Yield `report(step, done, total)`: a bar for each step, or a line where none can be drawn."""
    from rich.console import Console
    from rich.progress import Progress, TaskID

    console = Console(stderr=True)
    steps: dict[str, TaskID] = {}
    bars = Progress(console=console, disable=not console.is_terminal, redirect_stdout=False)

    def report(step: str, done: int, total: int) -> None:
        if step not in steps:
            steps[step] = bars.add_task(localised(step))
            if console.is_terminal:
                bars.start()
            else:
                click.echo(f"{localised(step)}…", err=True)
        bars.update(steps[step], completed=done, total=total)

    try:
        yield report
    finally:
        if steps and console.is_terminal:
            bars.stop()

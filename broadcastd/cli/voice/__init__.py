import click

from broadcastd.cli import LazyGroup
from broadcastd.cli.options import config_option


@click.group(
    "voice",
    cls=LazyGroup,
    package=__name__,
    names=(
        *("script", "read", "record", "check", "build"),
        *("add-word", "words", "remove-word", "listening-test"),
    ),
)
@config_option
def command() -> None:
    """Make a voice: from the recording script to takes, and from takes to a voice."""

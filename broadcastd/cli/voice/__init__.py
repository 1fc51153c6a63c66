import click

from broadcastd.cli import LazyGroup
from broadcastd.cli.options import config_option
from broadcastd.messages import msg


@click.group(
    "voice",
    cls=LazyGroup,
    package=__name__,
    names=(
        *("script", "read", "record", "check", "build"),
        *("add-word", "words", "remove-word", "listening-test"),
    ),
    help=msg("Make a voice: from the recording script to takes, and from takes to a voice."),
)
@config_option
def command() -> None:
    pass

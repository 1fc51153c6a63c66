"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from broadcastd.messages import msg

if TYPE_CHECKING:
    from broadcastd.config.settings import Settings

_CONFIG = "broadcastd.config"


def _remember_config(_: click.Context, __: click.Parameter, path: Path | None) -> None:
    if path is not None:
        use_config(path)


config_option = click.option(
    "--config",
    type=click.Path(path_type=Path),
    metavar="FILE",
    expose_value=False,
    callback=_remember_config,
    help=msg("The station's settings (TOML)."),
)
json_option = click.option("--json", "as_json", is_flag=True, help=msg("Print JSON."))
on_option = click.option(
    "--on",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help=msg("The day of broadcast, as YYYY-MM-DD. Default: today in the station's time zone."),
)
voice_option = click.option(
    "--voice",
    "voice_path",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help=msg("The voice to speak with. Default: the one in the settings."),
)
output_option = click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, help=msg("Where to write.")
)


def config_path() -> Path | None:
    """The settings file, whether it was named before the command or after it."""
    path: Path | None = click.get_current_context().meta.get(_CONFIG)
    return path


def use_config(path: Path) -> None:
    click.get_current_context().meta[_CONFIG] = path


def current_settings() -> "Settings":
    from broadcastd.config.settings import load_settings  # pydantic would slow `ctl` down

    return load_settings(config_path())

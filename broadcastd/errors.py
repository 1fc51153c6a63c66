"""The failures that users are meant to see."""

import sys
from pathlib import Path

from broadcastd.messages import msg


class BroadcastError(Exception):
    """Bad input or a refused command. The message names the cause and what to do about it."""


class MissingPackage(BroadcastError):
    """An optional part is not installed. The message says how to install it."""


def install_advice(extra: str) -> str:
    """It names the extra's own packages, which works however broadcastd was installed."""
    import shlex  # here, so that `ctl` waits for neither
    from importlib import metadata

    try:
        listed = (each.partition(";") for each in metadata.requires("broadcastd") or ())
        packages = [name.strip() for name, _, marker in listed if extra in marker]
    except metadata.PackageNotFoundError:  # it runs straight from a checkout
        packages = [f"{Path(__file__).parents[1]}[{extra}]"]
    command = shlex.join([sys.executable, "-m", "pip", "install", *packages])
    return msg("To install what is missing, run `{command}`.", command=command)

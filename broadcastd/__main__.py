"""The `broadcastd` command."""

import io
import os
import sys

from broadcastd.daemon.control.client import run_plain_command
from broadcastd.errors import BroadcastError


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a locale without Japanese gets escapes
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if run_plain_command(sys.argv[1:]):
            return
    except BroadcastError as error:
        sys.exit(f"Error: {error}")
    except (BrokenPipeError, KeyboardInterrupt):  # the usual ways to end `ctl watch`
        os._exit(1)
    from broadcastd import cli

    cli.main(prog_name="broadcastd")


if __name__ == "__main__":
    main()

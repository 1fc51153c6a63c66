"""The `broadcastd` command."""

import io
import os
import sys

from broadcastd.daemon.control.client import run_plain_command
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.processes import tune_this_process
from broadcastd.translation import locale_is_japanese, localised


def main() -> None:
    tune_this_process()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a locale without Japanese gets escapes
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if run_plain_command(sys.argv[1:]):
            return
    except BroadcastError as error:
        sys.exit(localised(msg("Error: {error}", error=error)))
    except (BrokenPipeError, KeyboardInterrupt):  # the usual ways to end `ctl watch`
        os._exit(1)
    from broadcastd import cli

    if locale_is_japanese():
        from broadcastd.cli.japanese import run_in_japanese

        run_in_japanese(cli.main)
    cli.main(prog_name="broadcastd")


if __name__ == "__main__":
    main()

"""The `broadcastd` command."""

import sys

from broadcastd.daemon.control.shortcut import quick_status


def main() -> None:
    if not quick_status(sys.argv[1:]):
        from broadcastd import cli

        cli.main(prog_name="broadcastd")


if __name__ == "__main__":
    main()

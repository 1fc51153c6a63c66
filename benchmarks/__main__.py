"""`make bench`: the benchmarks of speed and memory, one after another, in about an hour.

    python -m benchmarks [NAME]...

Those that take longer are run by name: see docs/figures.md.
"""

import importlib
import os
import platform
import sys

USUAL = (
    "speed",
    "slots",
    "schedule",
    "month_report",
    "stretch",
    "ctl",
    "on_air",
    "break_in",
    "town_hall",
    "credits",
    "idle",
    "footprint",
    "recovery",
    "console",
    "free",
    "postscript",
    "scale",
)


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = []
    for name in sys.argv[1:] or USUAL:
        try:
            importlib.import_module(f"benchmarks.{name}").main()
        except SystemExit as lack:  # of a tool or of the reference material; the rest can run
            failed.append(f"{name}: {lack}")
    sys.exit("\n".join(failed) or None)


if __name__ == "__main__":
    main()

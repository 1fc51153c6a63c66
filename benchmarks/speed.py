"""The five figures of speed that users feel, each beside its peer in this one run.

python -m benchmarks.speed [ROW]...

Memory is the peak summed PSS, mapped audio aside. The slot on air lasts 90 s, at about rate 1.2. A
rebuild keeps analyses, alignments and sound, so most of its time goes to checking that the script
is covered, and to learning the intonation.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks import build, correction, first_speech, on_air, report, stretch


def rehearsal() -> list[tuple[str, ...]]:
    seconds = median(first_speech.measure(listen_seconds=1)[0] for _ in range(3))
    work = "`run --practice --now` with an empty cache, to first speech"
    return [(work, f"{seconds:.1f} s", "", "5 s")]


def voice() -> list[tuple[str, ...]]:
    ours, again, released = build.measure()
    peer = f"{ours / released:.2f} of release 0.1's {released:.0f} s" if released else "no release"
    return [
        ("The stand-in voice for the weather report, from nothing", f"{ours:.0f} s", peer, "Half"),
        ("The same, after one new take", f"{again:.0f} s", "", "10 s"),
    ]


def bulletin() -> list[tuple[str, ...]]:
    ours, theirs = correction.measure()
    peer = f"{theirs / ours:.0f} times as fast as pyopenjtalk's {theirs:.0f} s"
    return [("A bulletin in the feed, to ready", f"{ours:.2f} s", peer, "100 times")]


def stretching() -> list[tuple[str, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        costs = stretch.speed([stretch.OURS, "sonic"], stretch.real_speech(), Path(folder))
    return [
        (
            f"`stretch` of 20 minutes at rate {rate}",
            f"{by_tool[stretch.OURS].wall:.2f} s",
            f"{by_tool['sonic'].wall / by_tool[stretch.OURS].wall:.2f} times as fast as sonic",
            "2 times",
        )
        for rate, by_tool in costs.items()
    ]


def airing() -> list[tuple[str, ...]]:
    *_, per_cent, megabytes = on_air.whole_slot(90, busy=False)
    return [("On air", f"{per_cent:.1f}% of a core, {megabytes:.0f} MB", "", "1%, 150 MB")]


ROWS = {each.__name__: each for each in (rehearsal, voice, bulletin, stretching, airing)}


def main(names: Sequence[str] = ()) -> None:
    if unknown := set(names) - set(ROWS):
        raise SystemExit(f"There is no row {unknown.pop()}. Choose from {', '.join(ROWS)}.")
    rows = (row for name in names or ROWS for row in ROWS[name]())
    report.table("Speed", ("Work", "Result", "Beside", "Aim"), rows)


if __name__ == "__main__":
    main(sys.argv[1:])

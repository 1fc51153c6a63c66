"""The agency's sample telegrams: which engines speak them, and how a forecast fits short slots.

Half of all sentences do not come from recordings: the stand-in reads those that name a hazard, and
the overview's free prose goes to the fallbacks. Each length of slot gets 12 forecasts.
"""

import tempfile
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import product
from pathlib import Path

from benchmarks import report
from broadcastd.errors import BroadcastError
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.notes import preview
from broadcastd.synthesis.production import produce
from tests.support.jma.fitting import fitted
from tests.support.jma.telegrams import FOLDER, KIND, script_of

SLOT_SECONDS = (30, 60, 150, 300)
TOWNS = ("千代田区", "大島町", "八丈町", "小笠原村")  # one in each region of the samples


def engines(announcer: Announcer) -> None:
    """Each telegram is read once, for all its areas. Forecasts are also read for one town."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for path in sorted(FOLDER.glob("V*/*.xml")):
        with suppress(BroadcastError):  # a type that is not read
            document = KIND.parse(path.read_bytes())
            for sentence in script_of([document]).sentences:
                engine = preview(sentence, announcer.router)["engine"]
                counts[path.parent.name][engine] += 1
    counts["All"] = sum(counts.values(), Counter())
    for path, town in product(sorted(FOLDER.glob("VPFD51/*.xml")), TOWNS):
        for sentence in script_of([KIND.parse(path.read_bytes())], [town]).sentences:
            counts["VPFD51, one town"][preview(sentence, announcer.router)["engine"]] += 1
    rows = []
    for name, count in counts.items():
        recorded = count["compilation"] + count["template"]
        shares = (100 * each / count.total() for each in (recorded, recorded + count["splice"]))
        rows.append((name, count.total(), *shares))
    report.table("Engines", ("Type", "Sentences", "Recorded, %", "Or spliced, %"), rows)


def slots(announcer: Announcer) -> None:
    """Each sample forecast, for each of its regions, with no overview to fill with."""
    fits = defaultdict(list)
    for path in sorted(FOLDER.glob("VPFD51/*.xml")):
        document = KIND.parse(path.read_bytes())
        for region in document.content.places:
            with tempfile.TemporaryDirectory() as folder:
                script = script_of([document], [region.code])
                programme = produce(script, announcer.router, Path(folder, "programme"))
                for seconds in SLOT_SECONDS:
                    fits[seconds].append(fitted(programme, seconds))
    rows = [
        (
            seconds,
            len(each),
            min(fit.slowest for fit in each),
            max(fit.fastest for fit in each),
            max(1000 * abs(fit.heard[-1].end - seconds) for fit in each),
            max(sum(cue.repeat for cue in fit.heard) for fit in each),
        )
        for seconds, each in fits.items()
    ]
    header = ("Slot, s", "Forecasts", "Slowest", "Fastest", "Worst end, ms", "Most repeats")
    report.table("Forecasts in short slots", header, rows)


def main() -> None:
    if not FOLDER.is_dir():
        raise SystemExit(f"This benchmark needs the sample telegrams in {FOLDER}.")
    announcer = Announcer.open(report.voice())
    engines(announcer)
    slots(announcer)


if __name__ == "__main__":
    main()

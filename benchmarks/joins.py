"""How far spectrum and pitch jump at the template engine's joins, against unbroken speech.

python -m benchmarks.joins [--worst PICTURE.png]

It speaks the sample's fishery sentences, in the voice in $BROADCASTD_TEST_VOICE. The target is 1.5
times the jump in unbroken takes. Random units of the node also meet it, since most of a jump is the
change of phone, so look at the number of joins and the two takes' mismatch in pitch too.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import report
from benchmarks.sentences import real_sentences
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.features import HOP
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.store import Voice
from tests.support.joins import Join, across, at_random, joins, origins, percentile


def draw_worst(voice: Voice, found: Sequence[Join], path: Path) -> None:
    """Spectrograms of the joins that jump furthest beyond their unbroken boundaries."""
    from matplotlib.figure import Figure

    def worst(measure: int) -> list[Join]:
        excess = [j.ours[measure] - max(each[measure] for each in j.unbroken) for j in found]
        return [found[at] for at in np.argsort(-np.nan_to_num(excess))[:8]]

    figure = Figure(figsize=(16, 12), layout="constrained")
    for axes, join in zip(figure.subplots(4, 4).flat, worst(0) + worst(1), strict=False):
        end, start = int(voice.words["end"][join.before]), int(voice.words["start"][join.after])
        axes.specgram(
            across(voice, end, start, 25 * HOP),
            NFFT=1200,
            Fs=SAMPLE_RATE,
            noverlap=1100,
            vmin=-115,
        )
        sounds = [
            "".join(voice.phones["symbol"][first : first + count])
            for first, count in voice.words[["first_phone", "phones"]][[join.before, join.after]]
        ]
        title = f"{' | '.join(sounds)}  {join.ours.spectrum:.1f} dB, {join.ours.pitch:.1f} st"
        axes.set(ylim=(0, 4000), title=title)
    figure.savefig(path)


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worst", type=Path, metavar="PICTURE")
    picture = parser.parse_args(arguments).worst
    voice = Voice.open(report.voice())
    sentences = real_sentences(Repertoire.load(voice.repertoire)).values()
    phrases = [phrase for sentence in sentences for phrase in sentence]
    trials = {"chosen": joins(voice, phrases), "at random": joins(voice, phrases, at_random())}
    rows = [
        (
            name,
            len(found),
            label,
            *(x for a, b in zip(*percentile(found, rank), strict=True) for x in (a, b, a / b)),
        )
        for name, found in trials.items()
        for label, rank in (("median", 50), ("95th percentile", 95))
    ]
    header = (
        "Units",
        "Joins",
        "",
        "Spectrum, dB",
        "unbroken",
        "ratio",
        "Pitch, semitones",
        "unbroken",
        "ratio",
    )
    report.table(f"Joins in the sample's fishery sentences ({voice.speaker})", header, rows)
    # A jump is mostly the change from one phone to the next, which hides the choice of units.
    rows = [
        (name, *np.nanpercentile([join.mismatch for join in found], (50, 95), 0).T.ravel())
        for name, found in trials.items()
    ]
    header = ("Units", "Spectrum, dB", "95th percentile", "Pitch, semitones", "95th percentile")
    report.table("Median mismatch between the two takes that meet at a join", header, rows)
    names = "as chosen", "the best that the takes allow", "chosen with no regard to place"
    rows = [
        (name, *100 * each) for name, each in zip(names, origins(voice, sentences), strict=True)
    ]
    header = ("Units", "Same place", "Elsewhere in its template", "Another template")
    report.table("Where in the unified templates the units were recorded, %", header, rows)
    if picture:
        draw_worst(voice, trials["chosen"], picture)


if __name__ == "__main__":
    import sys

    main(sys.argv[1:])

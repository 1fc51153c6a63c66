"""How far spectrum and pitch jump at the template engine's joins, against unbroken speech.

python -m benchmarks.joins [--worst PICTURE.png]
"""

import argparse
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks import report
from benchmarks.subset import real_sentences
from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import HOP
from broadcastd.dsp.join import Piece, joined
from broadcastd.japanese.words import Phrase
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.template import TemplateEngine
from broadcastd.voice.keys import Rows
from broadcastd.voice.store import Voice
from broadcastd.voice.takes.analysis import frames_of

Choice = Callable[[Sequence[Rows]], list[int]]

_SIDE = 10  # frames of sound on each side of a boundary
_BEFORE, _AFTER = _SIDE - 2, _SIDE + 1  # centred 15 ms from it, clear of the cross-fade


class Jump(NamedTuple):
    spectrum: float  # mel-cepstral distance in dB, level included
    pitch: float  # semitones; NaN unless both sides are voiced


class Join(NamedTuple):
    before: int  # rows of Voice.words
    after: int
    ours: Jump
    unbroken: tuple[Jump, Jump]  # the same boundary in each of the two takes
    mismatch: Jump  # between the two takes at the boundary itself: nothing, if they were one


def joins(voice: Voice, phrases: Iterable[Phrase], choose: Choice | None = None) -> list[Join]:
    """Every different join in the phrases that the template engine can say."""
    engine = TemplateEngine(voice)
    pairs = {
        (before, after): None
        for phrase in filter(engine.can_speak, dict.fromkeys(phrases))
        for before, after in pairwise(
            (choose or engine.select)(engine.candidates(phrase, "neutral"))
        )
        if voice.words["end"][before] != voice.words["start"][after]
    }
    found = []
    for before, after in pairs:
        end, start = int(voice.words["end"][before]), int(voice.words["start"][after])
        ours, first, second = (
            frames_of(_across(voice, *cut)) for cut in ((end, start), (end, end), (start, start))
        )
        jumps = [_jump(frames[_BEFORE], frames[_AFTER]) for frames in (ours, first, second)]
        mismatch = _jump(first[_SIDE], second[_SIDE])
        found.append(Join(before, after, jumps[0], (jumps[1], jumps[2]), mismatch))
    return found


def at_random(seed: int = 0) -> Choice:
    chance = Random(seed)
    return lambda candidates: [int(chance.choice(rows.tolist())) for rows in candidates]


def percentile(found: Sequence[Join], rank: float = 50) -> tuple[Jump, Jump]:
    """At the joins, and at the same boundaries unbroken."""
    ours = [join.ours for join in found]
    unbroken = [each for join in found for each in join.unbroken]
    return Jump(*np.nanpercentile(ours, rank, 0)), Jump(*np.nanpercentile(unbroken, rank, 0))


def _jump(before: np.void, after: np.void) -> Jump:
    # The cepstra are an orthonormal transform of the natural logarithms of 26 bands' power.
    spectrum = 10 / np.log(10) * np.linalg.norm(before["mfcc"] - after["mfcc"]) / np.sqrt(26)
    voiced = before["pitch"] > 0 and after["pitch"] > 0
    pitch = abs(12 * np.log2(before["pitch"] / after["pitch"])) if voiced else np.nan
    return Jump(float(spectrum), float(pitch))


def _across(voice: Voice, end: int, start: int, side: int = _SIDE * HOP) -> Audio:
    return joined([Piece(voice.audio, end - side, end), Piece(voice.audio, start, start + side)])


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
            _across(voice, end, start, 25 * HOP),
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
    if picture:
        draw_worst(voice, trials["chosen"], picture)


if __name__ == "__main__":
    import sys

    main(sys.argv[1:])

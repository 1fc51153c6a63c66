"""A voice from only those parts of the script that the speech benchmark's sentences need.

    python -m benchmarks.subset TAKES VOICE [--speaker kokoro]

Kokoro would need over an hour of one core for the whole script. Fewer takes mean fewer candidates
for each unit, so such a voice is no better than a whole one.
"""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from random import Random

from benchmarks.report import bulletins
from broadcastd.cli.output import progress_bars
from broadcastd.data import VOICES
from broadcastd.japanese.words import Phrase, kana_of
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.matching import NoMatch
from broadcastd.templates.parts import parts
from broadcastd.templates.units import Unit, units
from broadcastd.voice.build import build_voice
from broadcastd.voice.script.line import Line
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.speakers import read_missing
from broadcastd.voice.takes import Takes
from broadcastd.voice.workers import Workers

SENTENCES = 66  # the paper's 63, and a few to spare for takes that fail the check
LONGEST_SECONDS = 16


def real_sentences(repertoire: Repertoire) -> dict[str, tuple[Phrase, ...]]:
    """Every different fishery sentence of the sample that a template fits."""
    matched = {}
    for path in bulletins():
        for text in load_bulletin(str(path)).fishery:
            with suppress(NoMatch):
                matched[text] = repertoire.grammar.match(text).phrases
    return matched


def trial_sentences(repertoire: Repertoire, script: Sequence[Line]) -> list[str]:
    """Drawn by chance from the real ones that have a number and are no line of the script."""
    recorded = {kana_of(line.phrases) for line in script}
    fit = [
        text
        for text, phrases in real_sentences(repertoire).items()
        if any(map(str.isdigit, text))
        and seconds_of(phrases) <= LONGEST_SECONDS
        and kana_of(phrases) not in recorded
    ]
    return Random(0).sample(fit, SENTENCES)


def needed_lines(repertoire: Repertoire, have: Sequence[Line]) -> list[Line]:
    """A greedy cover by lines of the script, each less its clauses that bring nothing new."""
    script = recording_script(repertoire).lines
    texts = trial_sentences(repertoire, script)
    wanted = _units([phrase for text in texts for phrase in repertoire.read(text)])
    wanted -= _units([phrase for line in have for phrase in line.phrases])
    offers = {line: _units(line.phrases) & wanted for line in script}
    chosen = []
    while wanted:
        line = max(offers, key=lambda line: len(offers[line] & wanted))
        needed = [at for at, phrase in enumerate(line.phrases) if _units([phrase]) & wanted]
        for part in parts(line.phrases, needed):
            chosen.append(
                Line.of(line.phrases[part.start : part.stop], line.continues or part.start > 0)
            )
        wanted -= offers[line]
    return chosen


def _units(phrases: Sequence[Phrase]) -> set[Unit]:
    return {unit for phrase in phrases for unit in units(phrase)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("takes", type=Path)
    parser.add_argument("voice", type=Path)
    parser.add_argument("--speaker", default="kokoro")
    parser.add_argument("--workers", type=int)
    asked = parser.parse_args()
    takes = Takes.begin(asked.takes, asked.speaker, synthetic=True)
    lines = needed_lines(Repertoire.load(VOICES), takes.lines())
    print(f"{len(lines)} lines, {sum(seconds_of(each.phrases) for each in lines) / 60:.0f} minutes")
    takes = takes.expecting(lines)
    with progress_bars() as progress, Workers(progress, asked.workers) as workers:
        read_missing(takes, workers)
        for problem in build_voice(takes, asked.voice, VOICES, workers):
            print(problem.id, problem.message)


if __name__ == "__main__":
    main()

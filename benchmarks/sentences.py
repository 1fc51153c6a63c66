"""The real sentences on which speech is judged."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

from benchmarks.report import bulletins
from broadcastd.japanese.words import Phrase, kana_of
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.matching import NoMatch
from broadcastd.voice.script.line import Line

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

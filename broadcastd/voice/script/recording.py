"""The recording script: every line that an announcer reads to make a voice."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import ceil
from random import Random

from broadcastd.japanese.words import Break, Phrase
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.cover import Inventory
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.generation import Sentence, covering_sentences, random_sentences
from broadcastd.templates.parts import parts
from broadcastd.templates.unification import unified
from broadcastd.templates.units import Unit, units
from broadcastd.voice.script.line import Line
from broadcastd.voice.script.supplement import supplement

STOCK_LINE_SECONDS = 8.0


@dataclass(frozen=True)
class RecordingScript:
    lines: tuple[Line, ...]
    sentences: int  # drawn from the templates, counted before the long ones are divided
    coverage: float  # of the templates' units, by these lines and those already recorded

    @property
    def minutes(self) -> float:
        return sum(seconds_of(line.phrases) for line in self.lines) / 60


def recording_script(
    repertoire: Repertoire,
    have: Iterable[Line] = (),
    *,
    unify: bool = True,
    share: bool = True,
    random: int | None = None,
) -> RecordingScript:
    """What is left to record after `have`: for the templates, for compilation, and diphones.

    For baselines: without `unify` no templates are merged, without `share` each has recordings
    of its own, and with `random` that many sentences are drawn by chance.
    """
    have = tuple(have)
    templates = repertoire.grammar.unrolled()
    inventory = Inventory(form for template in templates for form in template.forms)
    recorded = _units_of(have)
    if random is not None:
        drawn = list(islice(random_sentences(templates, Random(0)), random))
        lines = [line for sentence in drawn for line in _divided(sentence, range(len(sentence)))]
    else:
        drawn, lines = [], []
        graphs = unified(templates) if unify else templates
        for together in [graphs] if share else [[each] for each in graphs]:
            sentences = covering_sentences(together, inventory, recorded)
            drawn += sentences
            lines += _lines_with_new_units(sentences, recorded)
    lines += _stock_lines(stock_phrases(repertoire), have)
    lines += supplement(repertoire, [*have, *lines])
    wanted = inventory.numbers.keys()
    coverage = len(wanted & (recorded | _units_of(lines))) / len(wanted) if wanted else 1.0
    return RecordingScript(tuple(dict.fromkeys(lines)), len(drawn), coverage)


def _units_of(lines: Iterable[Line]) -> set[Unit]:
    phrases = {phrase for line in lines for phrase in line.phrases}
    return {unit for phrase in phrases for unit in units(phrase)}


def _lines_with_new_units(sentences: Iterable[Sentence], recorded: set[Unit]) -> Iterator[Line]:
    said = set(recorded)
    for sentence in sentences:
        needed = []
        for at, phrase in enumerate(sentence):
            if new := set(units(phrase)) - said:
                said |= new
                needed.append(at)
        yield from _divided(sentence, needed)


def _divided(sentence: Sentence, needed: Sequence[int]) -> list[Line]:
    return [
        Line.of(sentence[part.start : part.stop], continues=part.start > 0)
        for part in parts(sentence, needed)
    ]


def _stock_lines(stock: Iterable[Phrase], have: Iterable[Line]) -> list[Line]:
    """Dealt out like cards, so that a line has a place, a wind and so on, as a report does."""
    recorded = {phrase for line in have for phrase in line.phrases}
    missing = [phrase for phrase in dict.fromkeys(stock) if phrase not in recorded]
    finals = [phrase for phrase in missing if phrase.end is Break.STOP]
    others = [phrase for phrase in missing if phrase.end is not Break.STOP]
    count = max(len(finals), ceil(seconds_of(missing) / STOCK_LINE_SECONDS))
    hands = ([*others[at::count], *finals[at : at + 1]] for at in range(count))
    return [Line.of(hand) for hand in hands if hand]

"""The recording script: every line that an announcer reads to make a voice, commonest first."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice
from math import ceil, fsum, inf
from random import Random

from broadcastd.japanese.words import Break, Phrase
from broadcastd.programmes import DEFAULT_PROGRAMME, KINDS, kind_named
from broadcastd.programmes.kind import Material, UsualPhrase
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.cover import Inventory
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.generation import Clauses, covering_clauses, random_sentences
from broadcastd.templates.parts import parts
from broadcastd.templates.unification import unified
from broadcastd.templates.units import Unit, units
from broadcastd.voice.keys import phrase_key
from broadcastd.voice.script.line import Line
from broadcastd.voice.script.supplement import supplement

STOCK_LINE_SECONDS = 8.0
# What is used this often in a programme gets lines of its own, so that those can be read first.
USUAL_USES = 0.1
# The supplement follows these minutes, so that the first half hour has every sound.
MINUTES_BEFORE_SUPPLEMENT = 27

Recorded = Unit | int  # what a take adds to a voice: a unit, or a whole phrase by its key
Uses = Mapping[Recorded, float]  # expected, in one programme


@dataclass(frozen=True)
class RecordingScript:
    lines: tuple[Line, ...]
    sentences: int  # or parts of one, drawn from the templates; long ones are then divided
    coverage: float  # of the templates' units, by these lines and those already recorded

    @property
    def minutes(self) -> float:
        return sum(seconds_of(line.phrases) for line in self.lines) / 60


def recording_script(
    repertoire: Repertoire,
    have: Iterable[Line] = (),
    *,
    programmes: Sequence[str] = (DEFAULT_PROGRAMME,),
    areas: Sequence[str] = (),
    unify: bool = True,
    share: bool = True,
    whole: bool = False,
    random: int | None = None,
    vital_first: bool = True,
) -> RecordingScript:
    """What is left to record after `have`: for the templates, for compilation, and diphones.

    With `vital_first` it begins with hazards, calls to act and the station's own names.
    The rest are baselines. Without `unify` no templates are merged, and without `share` each has
    recordings of its own. `whole` draws the fewest whole sentences, as the paper does, and
    `random` that many by chance.
    """
    have = tuple(have)
    materials = list(_materials(repertoire, programmes, areas))
    uses = _uses(usual for material in materials for usual in material.usual)
    common = set() if whole else {each for each, count in uses.items() if count >= USUAL_USES}
    recorded = _recorded(have)
    stock = (phrase for material in materials for phrase in material.phrases)
    stock_lines = list(_stock_lines(stock, common, recorded))
    # A rare unit may come from a stock line. A usual one is always read in a sentence.
    said = recorded | (_recorded(stock_lines) - common)
    lines: list[Line] = []
    vital: dict[Recorded, float] = {}
    drawn: list[Clauses] = []
    wanted: set[Unit] = set()
    for material in materials:
        earlier = len(lines)
        inventory = _inventory(material, common - recorded)
        wanted.update(inventory.numbers)
        if random is not None:
            sentences = islice(random_sentences(material.templates, Random(0)), random)
            clauses = [Clauses(sentence, False) for sentence in sentences]
            drawn += clauses
            lines += (ln for each in clauses for ln in _divided(each, range(len(each.phrases))))
        else:
            had = [unit for unit in inventory.numbers if unit in said]
            first = [unit for unit in inventory.numbers if unit in common and material.usual]
            graphs = unified(material.templates) if unify else material.templates
            for together in [graphs] if share else [[each] for each in graphs]:
                clauses = covering_clauses(together, inventory, had, first, whole=whole)
                drawn += clauses
                lines += _lines_with_new_units(clauses, common, said)
        said |= _recorded(lines)
        if vital_first and material.is_vital:
            phrases = (phrase for line in lines[earlier:] for phrase in line.phrases)
            vital |= {
                unit: 1 for each in filter(material.is_vital, phrases) for unit in units(each)
            }
    lines = _commonest_first([*lines, *stock_lines], uses, recorded)
    lines = _vital_first(lines, vital, recorded)
    elapsed = accumulate(seconds_of(line.phrases) / 60 for line in lines)
    early = sum(minutes <= MINUTES_BEFORE_SUPPLEMENT for minutes in elapsed)
    lines[early:early] = supplement(repertoire, [*have, *lines[:early]])
    coverage = len(wanted & said) / len(wanted) if wanted else 1.0
    return RecordingScript(tuple(dict.fromkeys(lines)), len(drawn), coverage)


def _materials(
    repertoire: Repertoire, programmes: Sequence[str], areas: Sequence[str]
) -> Iterator[Material]:
    for kind, its_programmes in KINDS.items():
        if chosen := [programme for programme in its_programmes if programme in programmes]:
            yield kind_named(kind).material(repertoire, chosen, areas)


def _inventory(material: Material, needed: set[Recorded]) -> Inventory:
    """With the usual phrases as choices, so that the first lines hold values that really occur."""
    inventory = Inventory(form for template in material.templates for form in template.forms)
    for phrase, _, form in material.usual if needed else ():
        if form and not needed.isdisjoint(units(phrase)):
            inventory.offer(form, phrase)
    return inventory


def _uses(usual: Iterable[UsualPhrase]) -> Uses:
    uses: dict[Recorded, float] = defaultdict(float)
    for phrase, count, form in usual:
        for needed in units(phrase) if form else [phrase_key(phrase)]:
            uses[needed] += count
    return dict(uses)


def _recorded(lines: Iterable[Line]) -> set[Recorded]:
    phrases = {phrase for line in lines for phrase in line.phrases}
    return {*map(phrase_key, phrases), *(unit for phrase in phrases for unit in units(phrase))}


def _lines_with_new_units(
    drawn: Sequence[Clauses], usual: set[Recorded], recorded: set[Recorded]
) -> Iterator[Line]:
    """A phrase is needed if it is the first with a usual unit, or the last with any other."""
    said = set(recorded)
    needed: dict[tuple[int, int], tuple[set[Unit], bool]] = {}
    for number, clauses in enumerate(drawn):
        for at, phrase in enumerate(clauses.phrases):
            if new := set(units(phrase)) - said:
                said |= new
                needed[number, at] = set(units(phrase)) - recorded, not new.isdisjoint(usual)
    holders = Counter(unit for its_units, _ in needed.values() for unit in its_units)
    for place, (its_units, is_usual) in list(needed.items()):
        if not is_usual and all(holders[unit] > 1 for unit in its_units):
            holders.subtract(its_units)
            del needed[place]
    for number, clauses in enumerate(drawn):
        places = range(len(clauses.phrases))
        yield from _divided(clauses, [at for at in places if (number, at) in needed])


def _divided(clauses: Clauses, needed: Sequence[int]) -> list[Line]:
    phrases, continues = clauses
    return [
        Line.of(phrases[part.start : part.stop], continues or part.start > 0)
        for part in parts(phrases, needed)
    ]


def _stock_lines(
    stock: Iterable[Phrase], usual: set[Recorded], recorded: set[Recorded]
) -> Iterator[Line]:
    by_stage = defaultdict(list)
    for phrase in dict.fromkeys(stock):
        key = phrase_key(phrase)
        if key not in recorded:
            by_stage[key in usual].append(phrase)
    for phrases in by_stage.values():
        # Each line takes every n-th phrase, so it has a place, a wind and so on, as a report does.
        finals = [phrase for phrase in phrases if phrase.end is Break.STOP]
        others = [phrase for phrase in phrases if phrase.end is not Break.STOP]
        count = max(len(finals), ceil(seconds_of(phrases) / STOCK_LINE_SECONDS))
        lines = ([*others[at::count], *finals[at : at + 1]] for at in range(count))
        yield from (Line.of(line) for line in lines if line)


def _vital_first(lines: Sequence[Line], vital: Uses, recorded: set[Recorded]) -> list[Line]:
    """The lines that give the vital units, and then the others in the order that they had."""
    left, first = vital.keys() - recorded, []
    for line in _commonest_first(lines, vital, recorded) if left else ():
        if left & (adds := _recorded([line])):
            first.append(line)
            left -= adds
    return list(dict.fromkeys([*first, *lines]))


def _commonest_first(lines: Sequence[Line], uses: Uses, recorded: set[Recorded]) -> list[Line]:
    """Each next line is the one whose new recordings have the most uses for each second read."""
    left = {each: count for each, count in uses.items() if each not in recorded}
    adds = [_recorded([line]) for line in lines]
    ordered = []
    queue = [(-inf, index) for index in range(len(lines))]
    while queue:
        promised, index = heapq.heappop(queue)
        worth = fsum(left.get(each, 0) for each in adds[index]) / seconds_of(lines[index].phrases)
        if worth < -promised:  # it never rises, so it is computed again only at the top
            heapq.heappush(queue, (-worth, index))
            continue
        ordered.append(lines[index])
        for each in adds[index]:
            left.pop(each, None)
    return ordered

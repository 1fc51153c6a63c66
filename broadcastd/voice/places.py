"""Where in the unified templates a phrase stands, and where each phrase of a voice was recorded.

Segi et al. (2013, VI) take a unit only from the same place in the same unified template, where it
already has the right intonation. Our script records a unit once for all the places that share its
node, so the same place is preferred and cannot be required.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.graph import START, Template
from broadcastd.templates.unification import unified
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.store import Voice

FILE = "places.json"
FORMAT = msg("broadcastd places")
VERSION = 1

# The places that a phrase may stand in, each as the numbers of its template and of itself. There
# are several when the words around it do not tell them apart, and none outside the templates.
Places = frozenset[tuple[int, int]]
NOWHERE: Places = frozenset()


class Origin(IntEnum):
    """Where a recording was made, seen from where it is wanted."""

    SAME_PLACE = 0
    SAME_TEMPLATE = 1
    OTHER_TEMPLATE = 2


class _Step(NamedTuple):
    """An arc of a unified template."""

    template: int
    source: int
    target: int
    place: int


@dataclass(frozen=True)
class PlaceMap:
    _steps: dict[str, list[_Step]]  # by node
    _recorded: list[Places]  # each different one once
    _of_phrase: NDArray[np.intp]  # for each row of Voice.phrases, its item of `_recorded`
    _origins: dict[Places, NDArray[np.intp]] = field(default_factory=dict)

    @classmethod
    def of(cls, voice: Voice) -> Self:
        """Worked out from the voice's own templates, which takes about half a second."""
        steps = defaultdict(list)
        for number, template in enumerate(_unified_templates(voice)):
            for node, step in _steps_of(template, number):
                steps[node].append(step)
        numbers: dict[Places, int] = {}
        of_phrase = []
        rows = zip(voice.phrases[["take", "opens"]].tolist(), voice.said, strict=True)
        for _, group in groupby(rows, key=lambda row: row[0][0]):
            take = list(group)
            found = _places_along(steps, [phrase for _, phrase in take], opens=take[0][0][1])
            of_phrase += [numbers.setdefault(places, len(numbers)) for places in found]
        return cls(dict(steps), list(numbers), np.array(of_phrase))

    @classmethod
    def open(cls, voice: Voice) -> Self:
        """The file only saves time, so a voice whose file is absent or damaged does without."""
        path = voice.path / FILE
        with suppress(BroadcastError), refusing_damage(path, ""):
            stored = read_document(path, FORMAT, VERSION)
            if len(stored["phrases"]) != len(voice.phrases):
                raise ValueError(msg("it was made for another voice"))
            return cls(
                {node: list(map(_Step._make, steps)) for node, steps in stored["steps"].items()},
                [frozenset(map(tuple, places)) for places in stored["recorded"]],
                np.array(stored["phrases"]),
            )
        return cls.of(voice)

    def save(self, voice: Voice) -> None:
        content = {
            "steps": self._steps,
            "recorded": [sorted(places) for places in self._recorded],
            "phrases": self._of_phrase.tolist(),
        }
        write_document(voice.path / FILE, FORMAT, VERSION, content)

    def along(self, sentence: Sequence[Phrase]) -> list[Places]:
        """For each phrase of a sentence."""
        return _places_along(self._steps, sentence, opens=True)

    def origins(self, phrases: NDArray[np.integer], wanted: Places) -> NDArray[np.intp]:
        """The Origin of each of these rows of `Voice.phrases`."""
        if wanted not in self._origins:
            item, template, place = self._flattened
            origins = np.full(len(self._recorded), Origin.OTHER_TEMPLATE)
            for number, _ in wanted:
                origins[item[template == number]] = Origin.SAME_TEMPLATE
            for number, spot in wanted:
                origins[item[(template == number) & (place == spot)]] = Origin.SAME_PLACE
            self._origins[wanted] = origins
        return np.asarray(self._origins[wanted][self._of_phrase[phrases]])

    @cached_property
    def _flattened(self) -> NDArray[np.intp]:
        """Every recorded place, as three rows: its item of `_recorded`, its template and itself."""
        rows = [(item, *place) for item, places in enumerate(self._recorded) for place in places]
        return np.array(rows, np.intp).reshape(-1, 3).T.copy()


def _unified_templates(voice: Voice) -> list[Template]:
    main = Repertoire.load(voice.repertoire)
    parts = [main.part(path.parent.name) for path in sorted(main.folder.glob("*/templates"))]
    return [each for part in (main, *parts) for each in unified(part.grammar.unrolled())]


def _steps_of(template: Template, number: int) -> Iterator[tuple[str, _Step]]:
    """Arcs of one node that leave or reach the same junction are one place, as in the paper."""
    by_node = defaultdict(set)
    for arc in template.arcs:
        by_node[arc.form.node].add((arc.source, arc.target))
    place = 0
    for node, arcs in by_node.items():
        while arcs:
            place += 1
            found = {min(arcs)}
            while found:
                arcs -= found
                yield from ((node, _Step(number, *arc, place)) for arc in sorted(found))
                sources, targets = map(set, zip(*found, strict=True))
                found = {arc for arc in arcs if arc[0] in sources or arc[1] in targets}


def _places_along(
    steps: dict[str, list[_Step]], phrases: Sequence[Phrase], opens: bool
) -> list[Places]:
    """Keeps the steps that the phrases before can lead to, then those that lead to the next."""
    ways = [steps.get(phrase.node or "", []) for phrase in phrases]
    joints = [at for at in range(1, len(phrases)) if phrases[at - 1].end is not Break.STOP]
    for at in range(len(phrases)):
        if at in joints:
            reached = {(step.template, step.target) for step in ways[at - 1]}
            ways[at] = _meeting(ways[at], reached, lambda step: step.source)
        elif at or opens:
            ways[at] = [step for step in ways[at] if step.source == START] or ways[at]
    for at in reversed(joints):
        left = {(step.template, step.source) for step in ways[at]}
        ways[at - 1] = _meeting(ways[at - 1], left, lambda step: step.target)
    return [frozenset((step.template, step.place) for step in way) for way in ways]


def _meeting(
    steps: list[_Step], junctions: set[tuple[int, int]], end: Callable[[_Step], int]
) -> list[_Step]:
    """A list of points can be longer than the template's graph. It stays in its template then."""
    templates = {template for template, _ in junctions}
    same = [step for step in steps if step.template in templates]
    return [step for step in same if (step.template, end(step)) in junctions] or same or steps

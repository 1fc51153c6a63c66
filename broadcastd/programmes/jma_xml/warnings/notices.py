"""The Warning element, which weather warnings and marine warnings share."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.nodes import Node

_NO_HAZARD = re.compile("解除|なし")


class Notice(NamedTuple):
    """One warning or advisory for one town or sea."""

    name: str  # レベル3大雨警報
    status: str = ""  # 発表, 継続, 解除, 警報から注意報 and so on
    previous: str = ""  # the name that it had in the telegram before
    notes: tuple[str, ...] = ()  # what else to beware of: うねり, 突風
    details: tuple[str, ...] = ()  # the sentences of a marine warning

    @property
    def in_force(self) -> bool:
        return not _NO_HAZARD.search(self.status + self.name)

    @property
    def names_a_hazard(self) -> bool:
        """If it does not, the warnings that it lifts end by not being listed."""
        return not _NO_HAZARD.search(self.name)

    @property
    def change(self) -> tuple[str, str]:
        """What is in force, and what else was before. A lifted warning keeps its name."""
        if not self.in_force:
            return "", self.name
        return self.name, self.previous if self.previous != self.name else ""


def read_notices(warnings: Iterable[Node], area_type: AreaType) -> dict[Place, tuple[Notice, ...]]:
    found: dict[Place, tuple[Notice, ...]] = {}
    for item in (item for warning in warnings for item in warning.iterfind("Item")):
        notices = list(_notices(item))
        for area in (*item.iterfind("Area"), *item.iterfind("Areas/Area")):
            place = nodes.place(area, area_type)
            found[place] = (*found.get(place, ()), *notices)
    return found


def _notices(item: Node) -> Iterator[Notice]:
    """A marine warning's details are a Kind of their own, with no name."""
    kinds = [kind for kind in item.iterfind("Kind") if nodes.text(kind, "Name")]
    details = tuple(nodes.texts(item, "Kind/Property/*/SubArea/Sentence"))
    for kind in kinds:
        yield Notice(
            nodes.text(kind, "Name"),
            nodes.text(kind, "Status"),
            nodes.text(kind, "LastKind/Name"),
            tuple(nodes.texts(kind, "Addition/Note")),
            details if kind is kinds[-1] else (),
        )

"""Finds the areas that a name or a code means."""

import difflib
from collections.abc import Collection, Iterable

from broadcastd.errors import BroadcastError
from broadcastd.messages import joined, msg
from broadcastd.programmes.jma_xml.areas.tables import (
    LAND,
    AreaType,
    Place,
    containers,
    key_of,
    table,
    upwards,
    whole_town,
)

# Earlier releases lacked these coasts. A name or code keeps all that it meant to them.
_ADDED_COASTS = {(AreaType.COAST, code) for code in ("380", "390", "391", "580", "590")}


def resolve(names: Iterable[str], listed: Collection[Place] = ()) -> tuple[Place, ...]:
    """The areas of these names or codes. One name can be a coast and a region at once.

    `listed` are the areas of the telegrams in hand. They may be newer than the tables, and they
    settle which 北部 or which 220 is meant. They never settle which 府中市.
    """
    meanings = [_resolve(name, listed) for name in names]
    land = (place for places in meanings for place in places if place.type in LAND)
    around = {container for place in land for container in containers(place)}
    # Beside 高知市, 高知県 is the town's coast, and not all of its neighbours.
    narrowed = (_without(around, places) for places in meanings)
    return tuple(dict.fromkeys(place for places in narrowed for place in places))


def _without(around: set[tuple[AreaType, str]], places: list[Place]) -> list[Place]:
    others = [place for place in places if place[:2] not in around]
    return others if any(place[:2] not in _ADDED_COASTS for place in others) else places


def _resolve(name: str, listed: Collection[Place]) -> list[Place]:
    key = key_of(name)
    in_hand = [place for place in listed if key in (place.code, key_of(place.name))]
    found = list(table().by_key.get(key, in_hand))
    if in_hand and not any(place.type is AreaType.TOWN for place in found):
        found = in_hand
    if not found:
        near = difflib.get_close_matches(key, table().by_key, n=4)
        near = [each for each in table().by_key if key and each.startswith(key)][:4] or near
        if near and not key.isdigit():
            candidates = dict.fromkeys(place for each in near for place in table().by_key[each])
            raise BroadcastError(
                msg(
                    "There is no area {name}. Did you mean {areas}?",
                    name=name,
                    areas=_list(candidates),
                )
            )
        raise BroadcastError(
            msg(
                "There is no area {name}. "
                "Give the name or code of a town, a coast, an earthquake region or a sea.",
                name=name,
            )
        )
    # 羽幌町 is a town and a part of that town; 上越市 is a town and its own group.
    towns = [p for p in found if p.type is AreaType.TOWN and whole_town(p) not in found]
    groups = {region for town in towns for region in upwards(town)}
    others = [p for p in found if p.type is not AreaType.TOWN and p not in groups]
    found = list({place[:2]: place for place in towns + others}.values())
    if key.isdigit():
        found = [place for place in found if place[:2] not in _ADDED_COASTS] or found
    families = [AreaType.TOWN if place.type in LAND else place.type for place in found]
    if len(set(families)) < len(found) or (key.isdigit() and len(found) > 1):
        raise BroadcastError(
            msg(
                "{name} could be {areas}. Give one of these names or codes.",
                name=name,
                areas=_list(found),
            )
        )
    return found


def _list(places: Iterable[Place]) -> str:
    return joined(msg(" or "), map(str, places))

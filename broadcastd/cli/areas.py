"""`areas`: what a name in `jma.areas` means, and what it brings."""

from collections.abc import Iterable

import click

from broadcastd.cli.options import config_option, json_option
from broadcastd.cli.output import print_json, tell
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml.areas import (
    AreaType,
    Place,
    brought_by,
    forecast_regions,
    resolve,
    seas_in,
)


@click.command(
    "areas", help=msg("Show what the name or code of an area means, and what it brings.")
)
@click.argument("name")
@json_option
@config_option
def command(name: str, as_json: bool) -> None:
    meanings = resolve([name])
    land = [area for area in meanings if area.type in (AreaType.TOWN, AreaType.REGION)]
    heard = [each for area in meanings for each in (*seas_in(area), *brought_by(area))]
    regions = _names(region for area in land for region in forecast_regions(area))
    quake_regions, coasts, seas = (
        _names(place for place in heard if place.type is wanted)
        for wanted in (AreaType.QUAKE, AreaType.COAST, AreaType.SEA)
    )
    if as_json:
        print_json(
            {
                "name": name,
                "areas": [area._asdict() for area in meanings],
                "region": _joined(regions) or None,
                "regions": regions,
                "quake_region": _joined(quake_regions) or None,
                "quake_regions": quake_regions,
                "coasts": coasts,
                "seas": seas,
            }
        )
        return
    for area in meanings:
        tell(str(area))
    if regions:
        tell(msg("Forecast region: {names}", names=_joined(regions)))
    if quake_regions:
        tell(msg("Earthquake region: {names}", names=_joined(quake_regions)))
    if coasts:
        tell(msg("Coasts: {names}", names=_joined(coasts)))
    elif land:
        tell(msg("It brings no coast. For tsunami warnings, add a coast to jma.areas."))
    if seas:
        tell(msg("Seas: {names}", names=_joined(seas)))
    elif land:
        tell(
            msg(
                "It brings no sea. "
                "For marine warnings, add a sea to jma.areas, such as 関東海域北部."
            )
        )


def _names(places: Iterable[Place]) -> list[str]:
    return [place.name for place in dict.fromkeys(places)]


def _joined(names: list[str]) -> str:
    return "、".join(names)

"""The agency's areas: finding one by name or code, and which of a telegram's areas are its own."""

from broadcastd.programmes.jma_xml.areas.brought import brought_by
from broadcastd.programmes.jma_xml.areas.matching import (
    forecast_regions,
    offices,
    own,
    temperature_points,
)
from broadcastd.programmes.jma_xml.areas.mentions import towns_named
from broadcastd.programmes.jma_xml.areas.naming import resolve
from broadcastd.programmes.jma_xml.areas.tables import (
    LAND,
    AreaType,
    Place,
    as_in_tables,
    reading,
    reading_near,
    seas_in,
    spoken_for,
    surroundings,
)

__all__ = [
    "LAND",
    "AreaType",
    "Place",
    "as_in_tables",
    "brought_by",
    "forecast_regions",
    "offices",
    "own",
    "reading",
    "reading_near",
    "resolve",
    "seas_in",
    "spoken_for",
    "surroundings",
    "temperature_points",
    "towns_named",
]

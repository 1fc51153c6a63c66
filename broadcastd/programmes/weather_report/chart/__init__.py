"""The weather chart. Only its pictures need matplotlib, which a station may not have."""

from importlib.util import find_spec

from broadcastd.errors import MissingPackage, install_advice
from broadcastd.messages import msg


def require_matplotlib() -> None:
    if not (find_spec("matplotlib") and find_spec("matplotlib_fontja")):
        raise MissingPackage(
            msg("Drawing the chart needs matplotlib and its Japanese font. GeoJSON needs neither. ")
            + install_advice("chart")
        )

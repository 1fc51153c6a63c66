"""The weather chart. Only its pictures need matplotlib, which a station may not have."""

from importlib.util import find_spec

from broadcastd.errors import MissingPackage


def require_matplotlib() -> None:
    if not (find_spec("matplotlib") and find_spec("matplotlib_fontja")):
        raise MissingPackage(
            "Drawing the chart needs matplotlib and its Japanese font: run "
            "`pip install '.[chart]'` in the project's folder. GeoJSON needs neither."
        )

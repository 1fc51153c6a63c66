"""Which lines a folder of takes should hold."""

from broadcastd.data import NEUTRAL
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.script.line import Line
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.script.supplement import style_lines
from broadcastd.voice.takes import Takes


def planned(
    takes: Takes, repertoire: Repertoire, style: str = NEUTRAL, *, whole: bool = False
) -> Takes:
    """The folder, expecting what it still lacks in the style.

    A second style needs only a few minutes to learn from. With `whole` it reads the entire script,
    so that the template engine can speak in it too.
    """
    have = takes.lines(style)
    if style != NEUTRAL and not whole:
        return takes.expecting(style_lines(repertoire), style)
    expected = [take.line for take in takes.missing() if take.style == style]
    if expected and _still_wanted(expected, have, repertoire):
        return takes.expecting(expected, style)
    return takes.expecting(recording_script(repertoire, have).lines, style)


def _still_wanted(expected: list[Line], have: list[Line], repertoire: Repertoire) -> bool:
    """The planned lines may be printed already, so keep them while they still cover everything."""
    return not recording_script(repertoire, [*have, *expected]).lines

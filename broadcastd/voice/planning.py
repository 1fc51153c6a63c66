"""Which lines a folder of takes should hold."""

from collections.abc import Sequence
from functools import partial

from broadcastd.data import NEUTRAL
from broadcastd.programmes import DEFAULT_PROGRAMME
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.script.supplement import style_lines
from broadcastd.voice.takes import Takes


def planned(
    takes: Takes,
    repertoire: Repertoire,
    style: str = NEUTRAL,
    *,
    whole: bool = False,
    programmes: Sequence[str] = (DEFAULT_PROGRAMME,),
    areas: Sequence[str] = (),
) -> Takes:
    """The folder, expecting what it still lacks in the style.

    A second style needs only a few minutes to learn from. With `whole` it reads the entire script,
    so that the template engine can speak in it too.
    """
    have = takes.lines(style)
    if style != NEUTRAL and not whole:
        return takes.expecting(style_lines(repertoire), style)
    expected = [take.line for take in takes.missing() if take.style == style]
    # A machine reads every line in one sitting, so its order need not put anything first.
    is_person = not takes.synthetic
    lacking = partial(
        recording_script, repertoire, programmes=programmes, areas=areas, vital_first=is_person
    )
    # The planned lines may be printed already, so keep them while they still cover everything.
    if expected and not lacking([*have, *expected]).lines:
        return takes.expecting(expected, style)
    return takes.expecting(lacking(have).lines, style)

"""What the engines that speak with whole recorded words have in common."""

from collections.abc import Sequence

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.join import Piece, joined
from broadcastd.voice.keys import Rows
from broadcastd.voice.store import Voice
from broadcastd.voice.tables import Table


def in_one_style(voice: Voice, table: Table, choices: Sequence[Rows], style: str) -> list[Rows]:
    """The rows in the style asked for, or else in the first style that has some of every choice."""
    if len(voice.styles) > 1:
        for wanted in sorted(range(len(voice.styles)), key=lambda n: voice.styles[n] != style):
            styled = [rows[table["style"][rows] == wanted] for rows in choices]
            if all(map(len, styled)):
                return styled
    return list(choices)


def word_pieces(voice: Voice, rows: Sequence[int] | Rows) -> list[Piece]:
    starts, ends = voice.words["start"][rows].tolist(), voice.words["end"][rows].tolist()
    return [Piece(voice.audio, start, end) for start, end in zip(starts, ends, strict=True)]


def spoken(voice: Voice, rows: Sequence[int]) -> Audio:
    """These rows of `voice.words` as one phrase, from its first sound to its last."""
    return joined(word_pieces(voice, rows))

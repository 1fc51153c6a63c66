"""The phonetic supplement: as few lines as give the diphones that a script lacks.

It also gives each mora both high and low. Without it, a small repertoire cannot say everything. A
vowel that should be whispered keeps its voice if no take whispers it beside those sounds.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

from broadcastd.japanese.accent import tones
from broadcastd.japanese.kana import MORA_PHONEMES, VOWELS, moras
from broadcastd.japanese.lexicon import read_entries
from broadcastd.japanese.phones import mora_phones
from broadcastd.japanese.words import Break, Phrase
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.script.line import Line

LINE_MORAS = 45  # about seven seconds

PAUSE = "pause"

Diphone = tuple[str, str]

_SYLLABLES = [sounds for sounds in MORA_PHONEMES.values() if sounds[-1] in VOWELS]
_ONSETS = {sounds[0] for sounds in _SYLLABLES}
_DOUBLED = ("k", "ky", "s", "sh", "t", "ch", "ts", "p", "py", "h", "f", "g", "z", "j", "d", "b")

DIPHONES: frozenset[Diphone] = frozenset(
    [
        *((sounds[0], sounds[1]) for sounds in _SYLLABLES if len(sounds) == 2),
        *product((PAUSE, *VOWELS, "N"), _ONSETS),
        *product(VOWELS, ("N", "cl", PAUSE)),
        *product(("cl",), (*_DOUBLED, PAUSE)),
        ("N", PAUSE),
    ]
)


def supplement(repertoire: Repertoire, have: Iterable[Line]) -> list[Line]:
    """No engine changes the pitch of a sentence, so each mora is also wanted high and low."""
    path = repertoire.folder / "supplement.txt"
    pool = [Phrase(entry.words) for entry in read_entries(path)] if path.exists() else []
    recorded = {phrase.words: phrase for line in have for phrase in line.phrases}
    covered = {sound for phrase in recorded.values() for sound in _sounds(phrase)}
    chosen = _cover({phrase: _sounds(phrase) - covered for phrase in pool})
    return list(_lines([phrase for phrase in pool if phrase in chosen]))


def style_lines(repertoire: Repertoire) -> list[Line]:
    """The fewest lines with which a style has every sound in its own takes."""
    return supplement(repertoire, have=())


def _sounds(phrase: Phrase) -> set[Hashable]:
    return {*diphones(phrase), *toned_moras(phrase)}


def _cover(offers: dict[Phrase, set[Hashable]]) -> set[Phrase]:
    """Takes the phrase with the most new sounds per mora, then drops any that became needless."""
    wanted = set[Hashable]().union(*offers.values())
    lengths = {phrase: len(moras(phrase.kana)) for phrase in offers}
    chosen: list[Phrase] = []
    while wanted:
        chosen.append(max(offers, key=lambda p: len(offers[p] & wanted) / lengths[p]))
        wanted -= offers[chosen[-1]]
    for phrase in tuple(chosen):
        others = (offers[other] for other in chosen if other is not phrase)
        if not offers[phrase].difference(*others):
            chosen.remove(phrase)
    return set(chosen)


def _lines(phrases: Sequence[Phrase]) -> Iterator[Line]:
    line: list[Phrase] = []
    for phrase, following in zip(phrases, [*phrases[1:], None], strict=False):
        line.append(phrase)
        if not following or sum(len(moras(p.kana)) for p in (*line, following)) > LINE_MORAS:
            yield Line.of([*line[:-1], replace(phrase, end=Break.STOP)])
            line = []


def diphones(phrase: Phrase) -> set[Diphone]:
    """A whispered vowel is written in capitals, since it cannot stand for a voiced one."""
    sounds = [sound for mora in mora_phones(phrase) for sound in mora]
    return set(pairwise([PAUSE, *sounds, PAUSE]))


def toned_moras(phrase: Phrase) -> set[tuple[tuple[str, ...], bool]]:
    """Each voiced mora, with whether it is high."""
    highs = (high for word in tones(phrase.words) for high in word)
    return {pair for pair in zip(mora_phones(phrase), highs, strict=True) if pair[0][-1] in VOWELS}

"""The phonetic supplement: as few lines as give the diphones that a script lacks."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from broadcastd.japanese.kana import moras
from broadcastd.japanese.lexicon import read_entries
from broadcastd.japanese.words import Break, Phrase
from broadcastd.voice.script.diphones import diphones, toned_moras
from broadcastd.voice.script.line import Line

LINE_MORAS = 45  # about seven seconds


class _HasFolder(Protocol):
    @property
    def folder(self) -> Path: ...


def supplement(repertoire: _HasFolder, have: Iterable[Line]) -> list[Line]:
    """No engine changes the pitch of a sentence, so each mora is also wanted high and low."""
    path = repertoire.folder / "supplement.txt"
    pool = [Phrase(entry.words) for entry in read_entries(path)] if path.exists() else []
    recorded = {phrase.words: phrase for line in have for phrase in line.phrases}
    covered = {sound for phrase in recorded.values() for sound in _sounds(phrase)}
    chosen = _cover({phrase: _sounds(phrase) - covered for phrase in pool})
    return list(_lines([phrase for phrase in pool if phrase in chosen]))


def style_lines(repertoire: _HasFolder) -> list[Line]:
    """The least that lets a style say anything in its own takes."""
    return supplement(repertoire, have=())


def _sounds(phrase: Phrase) -> set[Hashable]:
    return {*diphones(phrase), *toned_moras(phrase)}


def _cover(offers: dict[Phrase, set[Hashable]]) -> set[Phrase]:
    """Greedily by new sounds a mora; then without the phrases that later ones made needless."""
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

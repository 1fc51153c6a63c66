"""The words that a station has added to a voice's lists, recorded so that a rebuild keeps them."""

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from broadcastd.data import VOICES
from broadcastd.errors import BroadcastError
from broadcastd.files import read_text, write_atomically
from broadcastd.japanese.lexicon import Entry, read_entries
from broadcastd.japanese.notation import format_reading
from broadcastd.messages import msg
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.store import MANIFEST, REPERTOIRE, Voice

FILE = "added_words.json"
FORMAT = msg("broadcastd added words")
VERSION = 1
SOUNDS = "spliced"  # the folder of the words' stored sounds, and of the samples for listening


@dataclass(frozen=True)
class AddedWord:
    text: str
    reading: str  # as in a word list
    variable: str  # the list that it joined
    replaced: tuple[str, ...] = ()  # that list's own lines for the word; removal brings them back
    sounds: tuple[str, ...] = ()  # its files in SOUNDS

    @property
    def line(self) -> str:
        return f"{self.text} {self.reading}"


def sample_path(voice: Path, text: str) -> Path:
    return voice / SOUNDS / f"{text}.wav"


def added_words(voice: Path) -> list[AddedWord]:
    """In the order added."""
    path = voice / FILE
    if not path.exists():
        return list(_from_first_release(voice))
    with refusing_damage(
        path, msg("Restore it from a backup, or delete it and add the words again.")
    ):
        return [
            AddedWord(
                text=str(each["text"]),
                reading=str(each["reading"]),
                variable=str(each["variable"]),
                replaced=tuple(each["replaced"]),
                sounds=tuple(each["sounds"]),
            )
            for each in read_document(path, FORMAT, VERSION)["words"]
        ]


def add(voice: Path, word: AddedWord) -> None:
    """It takes the place of an entry that is written the same, so a reading can be corrected."""
    words = added_words(voice)
    earlier = [each for each in words if (each.text, each.variable) == (word.text, word.variable)]
    replaced = _set_lines(voice, word, [word.line])
    word = replace(word, replaced=earlier[0].replaced if earlier else replaced)
    _save(voice, [*(each for each in words if each not in earlier), word])


def remove(voice: Path, text: str, variable: str | None = None) -> list[AddedWord]:
    """From the list named, or from all. Returns what was removed."""
    words, text = added_words(voice), unicodedata.normalize("NFKC", text).strip()
    unwanted = [each for each in words if each.text == text and variable in (None, each.variable)]
    if not unwanted:
        raise BroadcastError(
            msg(
                "{text} is not an added word of {voice}. See `voice words {voice}`.",
                text=text,
                voice=voice,
            )
        )
    others = [each for each in words if each not in unwanted]
    for word in unwanted:
        _set_lines(voice, word, word.replaced)
        for name in word.sounds:
            (voice / SOUNDS / Path(name).name).unlink(missing_ok=True)
    if all(each.text != text for each in others):
        sample_path(voice, text).unlink(missing_ok=True)
    _save(voice, others)
    return unwanted


def carry_over(words: Iterable[AddedWord], voice: Path) -> None:
    """Into a newly built voice, without their sounds: those were made from other takes."""
    carried = []
    for word in words:
        replaced = _set_lines(voice, word, [word.line])
        if [line.split() for line in replaced] != [word.line.split()]:  # else the list has it now
            carried.append(replace(word, replaced=replaced, sounds=()))
    _save(voice, carried)


def _set_lines(voice: Path, word: AddedWord, new: Iterable[str]) -> tuple[str, ...]:
    """Replaces the word's lines in its list, if the voice has that list. Returns the old ones."""
    path = voice / REPERTOIRE / "lists" / f"{Path(word.variable).name}.txt"
    if not path.exists():
        return ()
    numbers = {entry.line for entry in read_entries(path) if entry.text == word.text}
    lines = dict(enumerate(read_text(path).rstrip("\n").split("\n"), start=1))
    old = tuple(lines.pop(number) for number in sorted(numbers))
    write_atomically(path, "\n".join([*lines.values(), *new, ""]))
    return old


def _save(voice: Path, words: Iterable[AddedWord]) -> None:
    write_document(voice / FILE, FORMAT, VERSION, {"words": list(map(asdict, words))})


def _from_first_release(folder: Path) -> Iterator[AddedWord]:
    """It kept no record. Its added words are those that were neither shipped nor recorded."""
    if not (folder / MANIFEST).exists() or not any((folder / SOUNDS).glob("*.npy")):
        return
    recorded = set()
    with suppress(BroadcastError):  # a damaged voice is about to be built again
        recorded = {word.kana for phrase in Voice.open(folder).said for word in phrase.words}
    for path in sorted((folder / REPERTOIRE).glob("lists/*.txt")):
        shipped = {entry.words for entry in _entries(VOICES / "lists" / path.name)}
        for entry in _entries(path):
            word, *more = entry.words
            if not more and entry.words not in shipped and word.kana not in recorded:
                yield AddedWord(word.text, format_reading(word), path.stem)


def _entries(path: Path) -> list[Entry]:
    return read_entries(path) if path.exists() else []

"""A programme ready for air: its speech on disk, and where it may pause, stop or be left out."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.errors import BroadcastError

VERSION = 1
INDEX_FILE = "programme.json"
AUDIO_FILE = "audio.pcm"  # mono, 16 bits, at SAMPLE_RATE

Info = Mapping[str, Any]  # JSON that playout carries and never reads


class Clause(NamedTuple):
    """Speech between two pauses. The pauses are the pacer's to make."""

    start: int  # in the programme's audio
    frames: int  # up to its last sound
    tail: int  # faint frames after those, which die away in the pause
    value: bool = False  # it ends a value, so listeners need time to write
    cut: bool = False  # speech may stop after it; it always may after a sentence's last


@dataclass(frozen=True)
class Sentence:
    clauses: tuple[Clause, ...]
    info: Info = field(default_factory=dict)
    needs: frozenset[int] = frozenset()  # what it points back to, in Programme.sentences


@dataclass(frozen=True)
class Item:
    """What is dropped or repeated whole."""

    importance: int  # the lowest is dropped first
    sentences: tuple[Sentence, ...]
    essential: bool = False  # stays while anything does, and is never repeated
    heads: range = range(0)  # of a link: the items without which it is pointless
    reminder: Sentence | None = None  # names the item again when speech resumes inside it


@dataclass(frozen=True)
class Programme:
    """The last item is the closing. Repeats go before it."""

    folder: Path
    items: tuple[Item, ...]
    abridged_closing: Item | None = None  # replaces the closing when something was left out
    repeat_notice: Sentence | None = None  # without it, nothing is repeated
    info: Info = field(default_factory=dict)
    music: bool = False  # as fill, it may be faded out anywhere

    @cached_property
    def sentences(self) -> tuple[Sentence, ...]:
        return tuple(sentence for item in self.items for sentence in item.sentences)

    @property
    def speech_seconds(self) -> float:
        return sum(c.frames for each in self.sentences for c in each.clauses) / SAMPLE_RATE

    def map_audio(self) -> Pcm:
        return np.asarray(np.memmap(self.folder / AUDIO_FILE, np.int16, "r"))

    @classmethod
    def open(cls, folder: Path) -> "Programme":
        try:
            index = json.loads((folder / INDEX_FILE).read_bytes())
            if index["version"] > VERSION:
                raise BroadcastError(
                    f"The programme in {folder} has format {index['version']}, and this "
                    f"broadcastd reads format {VERSION}. Prepare it again."
                )
            if (folder / AUDIO_FILE).stat().st_size != 2 * index["frames"]:
                raise ValueError("its audio is cut short")
            closing, notice = index["abridged_closing"], index["repeat_notice"]
            return cls(
                folder,
                tuple(map(_item, index["items"])),
                closing and _item(closing),
                notice and _sentence(notice),
                index["info"],
                index["music"],
            )
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise BroadcastError(
                f"The programme in {folder} is missing or damaged ({error}). Prepare it again."
            ) from error


def _item(stored: dict[str, Any]) -> Item:
    return Item(
        stored["importance"],
        tuple(map(_sentence, stored["sentences"])),
        stored["essential"],
        range(*stored["heads"]),
        stored["reminder"] and _sentence(stored["reminder"]),
    )


def _sentence(stored: dict[str, Any]) -> Sentence:
    clauses = tuple(Clause(*clause) for clause in stored["clauses"])
    return Sentence(clauses, stored["info"], frozenset(stored["needs"]))

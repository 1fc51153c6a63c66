"""A programme ready for air: its speech on disk, and where it may pause, stop or be left out.

It is written a clause at a time and read through a memory map, so it is never whole in memory.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, Pcm, amplitude, to_pcm
from broadcastd.errors import BroadcastError
from broadcastd.files import replacing
from broadcastd.messages import msg, restored, with_ids

VERSION = 1
INDEX_FILE = "programme.json"
AUDIO_FILE = "audio.pcm"  # mono, 16 bits, at SAMPLE_RATE
_WINDOW_FRAMES = SAMPLE_RATE // 200
_LONGEST_LEAD = 6  # windows; a slot starts on the second with sound, not with a breath
_LONGEST_TAIL = 10  # windows; the shortest pause holds them
_FAINT = amplitude(-66) ** 2 * _WINDOW_FRAMES
# Just over the -50 dBFS that counts as sound, so that stretching cannot push the end under it.
_SOUND = amplitude(-48) ** 2 * _WINDOW_FRAMES


Info = Mapping[str, Any]  # JSON that playout passes on and never reads


class Clause(NamedTuple):
    """Speech between two pauses. The pauses are the pacer's to make."""

    start: int  # in the programme's audio
    frames: int  # up to its last sound
    tail: int  # faint frames after those, which die away in the pause
    value: bool = False  # it ends a value, so listeners need time to write
    cut: bool = False  # speech may stop after it; it always may after a sentence's last


@dataclass(frozen=True)
class SpokenSentence:
    clauses: tuple[Clause, ...]
    info: Info = field(default_factory=dict)
    needs: frozenset[int] = frozenset()  # what it points back to, in Programme.sentences


@dataclass(frozen=True)
class SpokenItem:
    """What is dropped or repeated whole."""

    importance: int  # the lowest is dropped first
    sentences: tuple[SpokenSentence, ...]
    essential: bool = False  # stays while anything does, and is never repeated
    heads: range = range(0)  # the items that it introduces; it is dropped with the last of them
    reminder: SpokenSentence | None = None  # names the item again when speech resumes inside it
    short: tuple[SpokenSentence, ...] = ()  # the same values in fewer words; see script.Item
    optional: bool = False  # said only if there is time to spare
    part: str = ""  # shared by neighbours that are skipped together; see script.Item


@dataclass(frozen=True)
class Programme:
    """The last item is the closing. Repeats go before it."""

    folder: Path
    items: tuple[SpokenItem, ...]
    abridged_closing: SpokenItem | None = None  # replaces the closing when something was left out
    repeat_notice: SpokenSentence | None = None  # without it, nothing is repeated
    info: Info = field(default_factory=dict)
    music: bool = False  # as fill, it may be faded out anywhere

    @cached_property
    def sentences(self) -> tuple[SpokenSentence, ...]:
        return tuple(sentence for item in self.items for sentence in item.sentences)

    @property
    def speech_seconds(self) -> float:
        return sum(c.frames for each in self.sentences for c in each.clauses) / SAMPLE_RATE

    def map_audio(self) -> Pcm:
        return np.asarray(np.memmap(self.folder / AUDIO_FILE, np.int16, "r"))

    @classmethod
    def open(cls, folder: Path) -> "Programme":
        try:
            index = restored(json.loads((folder / INDEX_FILE).read_bytes()))
            if index["version"] > VERSION:
                raise BroadcastError(
                    msg(
                        "The programme in {folder} has format {version}, and this broadcastd "
                        "reads format {known}. Prepare it again.",
                        folder=folder,
                        version=index["version"],
                        known=VERSION,
                    )
                )
            if (folder / AUDIO_FILE).stat().st_size != 2 * index["frames"]:
                raise ValueError(msg("its audio is cut short"))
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
                msg(
                    "The programme in {folder} is missing or damaged ({error}). Prepare it again.",
                    folder=folder,
                    error=error,
                )
            ) from error


def _item(stored: dict[str, Any]) -> SpokenItem:
    return SpokenItem(
        stored["importance"],
        tuple(map(_sentence, stored["sentences"])),
        stored["essential"],
        range(*stored["heads"]),
        stored["reminder"] and _sentence(stored["reminder"]),
        tuple(map(_sentence, stored.get("short", ()))),
        stored.get("optional", False),
        stored.get("part", ""),
    )


def _sentence(stored: dict[str, Any]) -> SpokenSentence:
    clauses = tuple(Clause(*clause) for clause in stored["clauses"])
    return SpokenSentence(clauses, stored["info"], frozenset(stored["needs"]))


class ProgrammeWriter:
    def __init__(self, folder: Path, draft: Path, audio: BinaryIO) -> None:
        self._folder, self._draft, self._audio = folder, draft, audio
        self.frames = 0

    def clause(self, audio: Audio, *, value: bool = False, cut: bool = False) -> Clause:
        """Store speech that is at its level for air, less the silence at its ends.

        Speech that recurs is stored once: use the clause again, with `_replace` for other flags.
        """
        windows = audio[: len(audio) // _WINDOW_FRAMES * _WINDOW_FRAMES].reshape(-1, _WINDOW_FRAMES)
        energy = np.einsum("ij,ij->i", windows, windows)
        faint, sound = np.flatnonzero(energy > _FAINT), np.flatnonzero(energy > _SOUND)
        first, last, stop = 0, len(energy), len(energy)
        if len(sound):
            first, last = max(int(faint[0]), int(sound[0]) - _LONGEST_LEAD), int(sound[-1]) + 1
            stop = min(int(faint[-1]) + 1, last + _LONGEST_TAIL)
        start, frames = self.frames, (last - first) * _WINDOW_FRAMES
        self.append(audio[first * _WINDOW_FRAMES : stop * _WINDOW_FRAMES])
        return Clause(start, frames, self.frames - start - frames, value, cut)

    def append(self, audio: Audio) -> None:
        self._audio.write(to_pcm(audio).data)
        self.frames += len(audio)

    def finish(
        self,
        items: Sequence[SpokenItem],
        *,
        abridged_closing: SpokenItem | None = None,
        repeat_notice: SpokenSentence | None = None,
        info: Info | None = None,
        music: bool = False,
    ) -> Programme:
        programme = Programme(
            self._folder, tuple(items), abridged_closing, repeat_notice, info or {}, music
        )
        index = {"version": VERSION, "frames": self.frames, **vars(programme)}
        del index["folder"]
        text = json.dumps(with_ids(index), ensure_ascii=False, default=_stored)
        (self._draft / INDEX_FILE).write_text(text, encoding="utf-8")
        return programme


@contextmanager
def writing(folder: Path) -> Iterator[ProgrammeWriter]:
    """Store the clauses, then call `finish`. The folder appears whole, on leaving the block."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with replacing(folder) as draft:
        draft.mkdir()
        with (draft / AUDIO_FILE).open("wb") as audio:
            yield ProgrammeWriter(folder, draft, audio)


def _stored(value: object) -> object:
    if isinstance(value, range):
        return [value.start, value.stop]
    return sorted(value) if isinstance(value, frozenset) else vars(value)

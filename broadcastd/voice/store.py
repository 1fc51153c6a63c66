"""A stored voice: levelled takes in one mapped array, and tables of what is said where.

voice.json          the speaker, the styles, the takes that went in and what they say
audio.npy           all takes end to end, 16 bits at 48 kHz
audio.json          each take's place and checksum, for the next build; it may be deleted
phrases.npy, words.npy, phones.npy, frames.npy      the tables, whose columns are in `tables`
places.json         where in the unified templates each phrase was recorded, or else worked out
added_words.json, spliced/      the added words, and their sounds
prosody/            what the fallback engines learnt of the speaker's intonation
repertoire/         the templates, lists and wording that the voice speaks by
"""

import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.audio import Audio, Pcm, to_audio
from broadcastd.dsp.features import HOP
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Phrase, Word
from broadcastd.memory import mapped_array
from broadcastd.messages import msg
from broadcastd.programmes import KINDS
from broadcastd.voice.documents import (
    Json,
    phrase_from_json,
    read_document,
    refusing_damage,
    word_from_json,
)
from broadcastd.voice.keys import Index, Rows
from broadcastd.voice.tables import TABLES, Table

MANIFEST = "voice.json"
FORMAT = msg("broadcastd voice")
VERSION = 1
AUDIO = "audio.npy"
REPERTOIRE = "repertoire"
SAMPLE = np.dtype("<i2")

_REMEDY = msg("Build the voice again with `voice build`, or restore it from a backup.")


@dataclass(frozen=True, eq=False)
class Voice:
    path: Path
    speaker: str
    synthetic: bool  # a machine read the takes
    styles: tuple[str, ...]
    take_ids: tuple[str, ...] = field(repr=False)
    audio: Pcm = field(repr=False)  # every take at the reference loudness, with room tone around it
    frames: Table = field(repr=False)
    phrases: Table = field(repr=False)
    words: Table = field(repr=False)
    phones: Table = field(repr=False)
    _said: str = field(repr=False)  # as JSON, which takes far less memory

    @classmethod
    def open(cls, path: Path) -> Self:
        if not (path / MANIFEST).exists():
            raise BroadcastError(
                msg(
                    "{path} is not a voice: it has no {manifest}. Make one with `voice build`.",
                    path=path,
                    manifest=MANIFEST,
                )
            )
        with refusing_damage(path / MANIFEST, _REMEDY):
            stored = read_document(path / MANIFEST, FORMAT, VERSION)
            voice = cls(
                path,
                str(stored["speaker"]),
                bool(stored["synthetic"]),
                tuple(stored["styles"]),
                tuple(stored["takes"]),
                _mapped(path / AUDIO, SAMPLE),
                **{name: _mapped(path / f"{name}.npy", row) for name, row in TABLES.items()},
                _said=json.dumps(stored["phrases"]),
            )
        with refusing_damage(path, _REMEDY):
            voice._check(stored["phrases"])
        return voice

    @property
    def repertoire(self) -> Path:
        """The voice's own copy of the templates, lists and wording that it was built for."""
        return self.path / REPERTOIRE

    @property
    def is_stand_ins(self) -> bool:
        """The stand-in can then read any word, and listeners hear the same speaker."""
        return self.speaker == "standin"

    @cached_property
    def said(self) -> tuple[Phrase, ...]:
        """What each row of `phrases` says."""
        with refusing_damage(self.path / MANIFEST, _REMEDY):
            return tuple(map(phrase_from_json, json.loads(self._said)))

    def words_matching(self, text: re.Pattern[str]) -> dict[int, Word]:
        """By their rows of `words`. It takes less time and memory than `said`."""
        with refusing_damage(self.path / MANIFEST, _REMEDY):
            spelled = (
                word
                for phrase in json.loads(self._said)
                for word in zip(phrase["words"], phrase["readings"].split(), strict=True)
            )
            found = ((row, word) for row, word in enumerate(spelled) if text.fullmatch(word[0]))
            return {row: word_from_json(*word) for row, word in found}

    def sound(self, start: int, end: int) -> Audio:
        return to_audio(self.audio[start:end])

    def recordings_of_unit(self, key: int) -> Rows:
        """Rows of `words`, in any style."""
        return self._units.rows(key)

    def recordings_of_phrase(self, key: int) -> Rows:
        """Rows of `phrases`, in any style."""
        return self._whole_phrases.rows(key)

    @cached_property
    def _units(self) -> Index:
        return Index(self.words["key"])

    @cached_property
    def _whole_phrases(self) -> Index:
        return Index(self.phrases["key"])

    def _check(self, phrases: list[Json]) -> None:
        """That the files belong together: tables from another build would say wrong words."""
        if len(self.frames) * HOP != len(self.audio) or self.phones["end"][-1] > len(self.audio):
            raise ValueError(msg("its audio and its tables differ in length"))
        if (
            [len(said["words"]) for said in phrases] != self.phrases["words"].tolist()
            or self.phrases["words"].sum() != len(self.words)
            or self.words["phones"].sum() != len(self.phones)
            or (self.words["start"] != self.phones["start"][self.words["first_phone"]]).any()
            or (self.phrases["start"] != self.words["start"][self.phrases["first_word"]]).any()
        ):
            raise ValueError(msg("its tables do not agree"))
        if not self.repertoire.is_dir():
            raise ValueError(msg("its {repertoire} folder is missing", repertoire=REPERTOIRE))


def repertoire_files(folder: Path) -> list[Path]:
    """A station may keep its takes and voices beside its templates: those are not wanted."""
    roots = (folder, *(folder / kind for kind in KINDS))
    parts = (root / name for root in roots for name in ("", "templates", "lists", "lexicon"))
    return sorted(
        path for part in parts for path in part.glob("*") if path.suffix in (".txt", ".toml")
    )


def _mapped(path: Path, row: np.dtype[Any]) -> NDArray[Any]:
    with refusing_damage(path, _REMEDY):
        array = mapped_array(path)
        if array.dtype != row or array.ndim != 1:
            raise ValueError(msg("it is not the table that its name says"))
    return array

"""A folder of takes: script.json says what each take says, and <id>.wav holds its sound."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from broadcastd.data import NEUTRAL
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.voice.documents import (
    Json,
    phrase_from_json,
    phrase_to_json,
    read_document,
    refusing_damage,
    write_document,
)
from broadcastd.voice.script.line import Line

ANNOUNCER = "announcer"  # the speaker's name when a person reads
SUFFIXES = (".wav", ".flac", ".mp3", ".WAV", ".FLAC", ".MP3")
SCRIPT = "script.json"

_FORMAT = msg("broadcastd takes")
_VERSION = 1
_NAME = re.compile(r"\w[\w-]{0,39}")  # it becomes part of a file's name
_ACCEPTED = "accepted.json"
_ACCEPTED_FORMAT = msg("broadcastd accepted takes")


@dataclass(frozen=True)
class Take:
    """A line in a style. It may not have been recorded yet."""

    line: Line
    style: str = NEUTRAL

    @property
    def id(self) -> str:
        return self.line.id if self.style == NEUTRAL else f"{self.line.id}-{self.style}"


@dataclass(frozen=True)
class Takes:
    folder: Path
    speaker: str = ANNOUNCER
    synthetic: bool = False
    takes: tuple[Take, ...] = ()  # those recorded and those still to be
    # Only for the default voice: takes that count as recorded, with the digests of their sound.
    discarded: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> Self:
        path = folder / SCRIPT
        if not path.exists():
            raise BroadcastError(
                msg(
                    "{folder} is not a folder of takes: it has no {script}. "
                    "Make one with `voice record`, `voice read` or `voice script --into`.",
                    folder=folder,
                    script=SCRIPT,
                )
            )
        with refusing_damage(path, msg("Restore it from a backup.")):
            stored = read_document(path, _FORMAT, _VERSION)
            takes = tuple(map(_take_from_json, stored["takes"]))
            if twice := [name for name, n in Counter(t.id for t in takes).items() if n > 1]:
                raise ValueError(msg("it lists {twice} twice", twice=twice[0]))
            return cls(folder, str(stored["speaker"]), bool(stored["synthetic"]), takes)

    @classmethod
    def begin(cls, folder: Path, speaker: str = ANNOUNCER, synthetic: bool = False) -> Self:
        """The speaker's takes so far, which may be none. Nothing is written until `expecting`."""
        if not (folder / SCRIPT).exists():
            return cls(folder, speaker, synthetic)
        takes = cls.open(folder)
        if takes.speaker != speaker and takes.recorded():
            raise BroadcastError(
                msg(
                    "{folder} holds takes by {speaker}, and a voice has one speaker. "
                    "Give {other_speaker} another folder.",
                    folder=folder,
                    speaker=takes.speaker,
                    other_speaker=speaker,
                )
            )
        return replace(takes, speaker=speaker, synthetic=synthetic)

    def expecting(self, lines: Iterable[Line], style: str = NEUTRAL) -> Self:
        """Save the script, with these lines in place of the style's unrecorded ones."""
        if not _NAME.fullmatch(style):
            raise BroadcastError(
                msg(
                    "{style!r} cannot name a style. Use up to 40 letters, digits and hyphens.",
                    style=style,
                )
            )
        kept = [take for take in self.takes if take.style != style or self.find(take)]
        takes = {take.id: take for take in (*kept, *(Take(line, style) for line in lines))}
        self.folder.mkdir(parents=True, exist_ok=True)
        content = {"speaker": self.speaker, "synthetic": self.synthetic}
        listed = [_take_to_json(take) for take in takes.values()]
        write_document(self.folder / SCRIPT, _FORMAT, _VERSION, {**content, "takes": listed})
        return replace(self, takes=tuple(takes.values()))

    def path(self, take: Take) -> Path:
        """Where to write the take."""
        return self.folder / f"{take.id}.wav"

    def find(self, take: Take) -> Path | None:
        """The take's sound in any format. Of several files, the newest is the retake."""
        if take.id in self.discarded:
            return self.path(take)
        paths = (self.folder / f"{take.id}{suffix}" for suffix in SUFFIXES)
        return max(filter(Path.is_file, paths), key=lambda p: p.stat().st_mtime, default=None)

    def recorded(self) -> list[Take]:
        return [take for take in self.takes if self.find(take)]

    def missing(self) -> list[Take]:
        return [take for take in self.takes if not self.find(take)]

    def lines(self, style: str = NEUTRAL) -> list[Line]:
        """What has been recorded in the style: the `have` of a recording script."""
        return [take.line for take in self.recorded() if take.style == style]


def _take_to_json(take: Take) -> Json:
    line = take.line
    return {
        "id": take.id,
        "text": line.text,
        "kana": line.kana,
        "style": take.style,
        "continues": line.continues,
        "phrases": [phrase_to_json(phrase) for phrase in line.phrases],
    }


def _take_from_json(stored: Json) -> Take:
    style = stored["style"]
    name = stored["id"].removesuffix(f"-{style}")
    phrases = tuple(map(phrase_from_json, stored["phrases"]))
    if not (_NAME.fullmatch(name) and _NAME.fullmatch(style) and phrases):
        raise ValueError(msg("{id!r} is not a take", id=stored["id"]))
    return Take(Line(name, phrases, bool(stored["continues"])), style)


def overrule(takes: Takes, ids: Iterable[str]) -> None:
    """Let these takes into a voice whatever the check says. A retake is checked again."""
    paths = {take.id: takes.find(take) for take in takes.takes}
    accepted = _accepted_digests(takes)
    for name in ids:
        if not (path := paths.get(name)):
            raise BroadcastError(
                msg(
                    "{folder} has no recorded take {name!r}. Give an id from `voice check`.",
                    folder=takes.folder,
                    name=name,
                )
            )
        accepted[name] = digest(path)
    write_document(takes.folder / _ACCEPTED, _ACCEPTED_FORMAT, _VERSION, {"takes": accepted})


def overruled(takes: Takes) -> set[str]:
    accepted = _accepted_digests(takes)
    paths = {take.id: takes.find(take) for take in takes.takes if take.id in accepted}
    return {name for name, path in paths.items() if path and digest(path) == accepted[name]}


def _accepted_digests(takes: Takes) -> dict[str, str]:
    path = takes.folder / _ACCEPTED
    if not path.exists():
        return {}
    with refusing_damage(path, msg("Delete it, and accept the takes again.")):
        return dict(read_document(path, _ACCEPTED_FORMAT, _VERSION)["takes"])


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

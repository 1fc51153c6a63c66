"""Writes a programme to disk a clause at a time, so that it is never whole in memory."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, amplitude, to_pcm
from broadcastd.files import replacing
from broadcastd.playout.programme import (
    AUDIO_FILE,
    INDEX_FILE,
    VERSION,
    Clause,
    Info,
    Item,
    Programme,
    Sentence,
)

_WINDOW = SAMPLE_RATE // 200
_LONGEST_LEAD = 6  # windows; a slot starts on the second with sound, not with a breath
_LONGEST_TAIL = 10  # windows; the shortest pause holds them
_FAINT = amplitude(-66) ** 2 * _WINDOW
# Just over the -50 dBFS that counts as sound, so that stretching cannot push the end under it.
_SOUND = amplitude(-48) ** 2 * _WINDOW


class ProgrammeWriter:
    def __init__(self, folder: Path, draft: Path, audio: BinaryIO) -> None:
        self._folder, self._draft, self._audio = folder, draft, audio
        self.frames = 0

    def clause(self, audio: Audio, *, value: bool = False, cut: bool = False) -> Clause:
        """Store speech that is at its level for air, less the silence at its ends.

        Speech that recurs is stored once: use the clause again, with `_replace` for other flags.
        """
        windows = audio[: len(audio) // _WINDOW * _WINDOW].reshape(-1, _WINDOW)
        energy = np.einsum("ij,ij->i", windows, windows)
        faint, sound = np.flatnonzero(energy > _FAINT), np.flatnonzero(energy > _SOUND)
        first, last, stop = 0, len(energy), len(energy)
        if len(sound):
            first, last = max(int(faint[0]), int(sound[0]) - _LONGEST_LEAD), int(sound[-1]) + 1
            stop = min(int(faint[-1]) + 1, last + _LONGEST_TAIL)
        start, frames = self.frames, (last - first) * _WINDOW
        self.append(audio[first * _WINDOW : stop * _WINDOW])
        return Clause(start, frames, self.frames - start - frames, value, cut)

    def append(self, audio: Audio) -> None:
        self._audio.write(to_pcm(audio).data)
        self.frames += len(audio)

    def finish(
        self,
        items: Sequence[Item],
        *,
        abridged_closing: Item | None = None,
        repeat_notice: Sentence | None = None,
        info: Info | None = None,
        music: bool = False,
    ) -> Programme:
        programme = Programme(
            self._folder, tuple(items), abridged_closing, repeat_notice, info or {}, music
        )
        index = {"version": VERSION, "frames": self.frames, **vars(programme)}
        del index["folder"]
        text = json.dumps(index, ensure_ascii=False, default=_stored)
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

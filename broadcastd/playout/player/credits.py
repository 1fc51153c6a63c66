"""A slot's intro and outro in the player: their sound, and whether there is room for them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.playout.events import Airing, Credit, CreditRole, Credits, Why
from broadcastd.playout.fitting.order import loads_of
from broadcastd.playout.fitting.pacer import NATURAL
from broadcastd.playout.player.bed import Bed
from broadcastd.playout.programme import Clause, Programme
from broadcastd.playout.settings import PacingSettings

LEAST_SPEECH_SECONDS = 10  # a credit that would leave the programme less than this does not air
GAP_SECONDS = 0.5  # between the programme and the outro

_LEAST_SPEECH_FRAMES = LEAST_SPEECH_SECONDS * SAMPLE_RATE
GAP_FRAMES = round(GAP_SECONDS * SAMPLE_RATE)


class Clip:
    """A credit as one piece of sound, with natural pauses. The pacer never touches it."""

    def __init__(self, programme: Programme, pacing: PacingSettings) -> None:
        self._programme, self.is_music = programme, programme.music
        self._onsets: list[tuple[int, Clause]] = []
        self.frames = 0
        for sentence in programme.sentences:
            loads = loads_of(sentence, pacing, opens_item=False)
            for load, clause in zip(loads, sentence.clauses, strict=True):
                if self._onsets:
                    self.frames += round(load.pauses(NATURAL.ease) * SAMPLE_RATE)
                self._onsets.append((self.frames, clause))
                self.frames += clause.frames

    @property
    def seconds(self) -> float:
        return self.frames / SAMPLE_RATE

    def pcm(self) -> Pcm:
        audio = self._programme.map_audio()
        pcm = np.zeros(self.frames + self._onsets[-1][1].tail, np.int16)
        for onset, (start, frames, tail, *_) in self._onsets:
            pcm[onset : onset + frames + tail] = audio[start : start + frames + tail]
        return pcm


def has_room(frames: float, *clips: Clip | None) -> bool:
    """Whether these credits leave the programme enough of so many frames."""
    return _has_room_for(frames, [clip.frames for clip in clips if clip])


def _has_room_for(frames: float, lengths: list[float]) -> bool:
    return frames - sum(length + GAP_FRAMES for length in lengths) >= _LEAST_SPEECH_FRAMES


def without_room(frames: float, intro: float | None, outro: float | None) -> list[CreditRole]:
    """Which credits of these lengths a slot of so many frames leaves out. The outro comes first."""
    lengths: dict[CreditRole, float | None] = {"outro": outro, "intro": intro}
    kept: list[float] = []
    left_out = []
    for role, length in lengths.items():
        if length is None:
            continue
        if _has_room_for(frames, [*kept, length]):
            kept.append(length)
        else:
            left_out.append(role)
    return sorted(left_out)


class SlotCredits:
    """What one slot has of them. `begun` is as far on as the timeline is lined up."""

    def __init__(self, airing: Airing, open_folder: Callable[[Path], Programme | None]) -> None:
        self._pacing, self._open = airing.pacing, open_folder
        self.given = Credits()
        self.begun: set[CreditRole] = set(airing.credits_begun)
        self.clips: dict[CreditRole, Clip] = {}
        self.bed: Bed | None = None
        self.obstacles: dict[CreditRole, Why] = {}  # what kept a credit from beginning
        self.change(airing.credits)

    def change(self, credits: Credits) -> None:
        before, self.given = self.given, credits
        for role, credit in credits.by_role().items():
            if credit != before.by_role().get(role) and (programme := self._opened(role, credit)):
                if role == "bed":
                    self.bed = Bed(programme, credits.bed_db, credits.true_peak_dbtp)
                else:
                    self.clips[role] = Clip(programme, self._pacing)
        self.clips = {role: clip for role, clip in self.clips.items() if role in credits.by_role()}
        self.bed = self.bed if credits.bed else None

    def waiting(self, role: CreditRole) -> Clip | None:
        return None if role in self.begun else self.clips.get(role)

    def _opened(self, role: CreditRole, credit: Credit) -> Programme | None:
        if (programme := self._open(credit.folder)) is None:
            self.obstacles[role] = Why.UNAVAILABLE
        return programme

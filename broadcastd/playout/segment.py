"""A stretch of air time: a pause and the clause after it. Lengths are exact before any sound is."""

from dataclasses import dataclass

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.dsp.picola import Picola
from broadcastd.playout.order import Line
from broadcastd.playout.pacer import glided, speaking_time
from broadcastd.playout.position import Position
from broadcastd.playout.programme import Clause
from broadcastd.playout.settings import PacingSettings

_GLIDE_BLOCK = SAMPLE_RATE // 10


@dataclass(slots=True, eq=False)
class Segment:
    """Times are frames of the output."""

    start: int
    onset: int  # where the pause ends and the sound begins
    stop: int
    before: Position
    quiet_since: float  # the last sound of the programme before it
    clause: Clause | None = None  # None for silence
    line: Line | None = None  # None for silence and fill
    last: bool = False  # of its sentence
    rate: float = 1.0  # at the onset
    target: float = 1.0
    whole: bool = True
    fill_step: int | None = None
    pcm: Pcm | None = None  # from the onset, and on into the next pause with its faint tail

    @property
    def filling(self) -> bool:
        return self.fill_step is not None

    def cut_at(self, frame: int) -> None:
        if frame >= self.stop:
            return
        self.stop, self.whole = frame, False
        if frame <= self.onset:
            self.onset, self.clause, self.line, self.pcm = frame, None, None, None
        elif self.pcm is not None:
            self.pcm = self.pcm[: frame - self.onset]

    def rate_at(self, frame: int, settings: PacingSettings) -> float:
        seconds = (min(frame, self.stop) - self.onset) / SAMPLE_RATE
        return glided(self.rate, self.target, max(0.0, seconds) * self.rate, settings)

    def voice(self, audio: Pcm, settings: PacingSettings) -> None:
        """Make its sound, from the audio of its programme."""
        assert self.clause
        start, frames, tail, *_ = self.clause
        source = audio[start : start + frames + tail]
        if self.rate == self.target == 1 or not frames:
            self.pcm = source
            return
        speech, picola, pieces = source[:frames], Picola(), []
        gliding = abs(self.target - self.rate) / settings.glide_per_second * SAMPLE_RATE
        rate = self.rate
        for block in np.split(speech, range(_GLIDE_BLOCK, int(min(gliding, frames)), _GLIDE_BLOCK)):
            if seconds := len(block) / SAMPLE_RATE:
                mean = seconds / speaking_time(seconds, rate, self.target, settings)
                slow, fast = sorted((self.rate, self.target))
                pieces.append(picola.process(block, min(max(mean, slow), fast)))
                rate = glided(rate, self.target, seconds, settings)
        self.pcm = np.concatenate([*pieces, picola.flush(), source[frames:]])

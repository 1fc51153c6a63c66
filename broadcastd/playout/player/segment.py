"""A stretch of air time: a pause and the clause after it, which is lined up a block at a time."""

from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import Pcm
from broadcastd.dsp.picola import FASTEST, SLOWEST, Picola
from broadcastd.playout.events import CreditRole, Why
from broadcastd.playout.fitting.order import OrderLine, Playhead
from broadcastd.playout.player.bed import BedSpan
from broadcastd.playout.programme import Clause, Info


class Block(NamedTuple):
    """The pacer's answer for the next 50 ms or less."""

    speech_frames: int  # of the clause as it is stored
    air_frames: float  # how long they last; fractions are carried over to the next block
    rate: float  # the mean of the block
    final_rate: float  # where the glide has got to at its end


class _Checkpoint(NamedTuple):
    """A segment as it was before a block, so that the block can be taken back."""

    exact_stop: float
    said_frames: int
    made_frames: int
    picola: Picola | None


@dataclass(slots=True, eq=False)
class Segment:
    """Times are frames of the output."""

    start: int
    onset: int  # where the pause ends and the sound begins
    before: Playhead
    quiet_since: float  # the last sound of the programme before it
    after: Playhead | None = None  # once its clause has begun; None for silence and fill
    clause: Clause | None = None  # None for silence
    line: OrderLine | None = None  # None for silence and fill
    last: bool = False  # of its sentence
    fill_step: int | None = None
    ends_by: int | None = None  # of fill that must make way for the outro
    credit: CreditRole | None = None
    credit_info: Info | None = None
    cut_by: Why | None = None  # of a credit
    bed: BedSpan | None = None
    is_long_chime: bool = False
    whole: bool = True
    blocks: list[Block] = field(default_factory=list)
    stop: int = field(init=False)  # of what is lined up so far
    _state: _Checkpoint = field(init=False)
    _checkpoints: list[_Checkpoint] = field(default_factory=list)  # one for each block
    _source: Pcm | None = None
    _pcm: Pcm | None = None

    def __post_init__(self) -> None:
        self.stop, self._state = self.onset, _Checkpoint(self.onset, 0, 0, None)

    @property
    def filling(self) -> bool:
        return self.fill_step is not None

    @property
    def is_chime(self) -> bool:
        return self.clause is not None and not (self.line or self.filling or self.credit)

    @property
    def unsaid_frames(self) -> int:
        """Of its clause, not yet lined up."""
        return self.clause.frames - self._state.said_frames if self.clause and self.whole else 0

    @property
    def exact_stop(self) -> float:
        return self._state.exact_stop

    @property
    def pcm(self) -> Pcm | None:
        """From the onset, and on into the next pause with its faint tail."""
        if self._pcm is None:
            return None
        return self._pcm[: self._state.made_frames if self.whole else self.stop - self.onset]

    def use_audio(self, audio: Pcm, *, stretched: bool) -> None:
        """Give it the audio of its programme. Without that it has lengths and no sound."""
        assert self.clause
        start, frames, tail, *_ = self.clause
        self._pcm = self._source = audio[start : start + frames + tail]
        if stretched:
            self._pcm = np.zeros(round(len(self._source) / SLOWEST) + 1, np.int16)
            self._state = self._state._replace(picola=Picola())
        else:
            self._state = self._state._replace(made_frames=len(self._source))

    def add(self, block: Block) -> None:
        exact_stop, said, made, picola = self._state
        self._checkpoints.append(self._state)
        self.blocks.append(block)
        start, exact_stop = self.stop, exact_stop + block.air_frames
        self.stop, picola = round(exact_stop), picola and copy(picola)
        self._state = _Checkpoint(exact_stop, said + block.speech_frames, made, picola)
        if picola and self._source is not None:
            # The rate in whole frames, so that the sound is exactly as long as the cues say.
            rate = min(max(block.speech_frames / max(1, self.stop - start), SLOWEST), FASTEST)
            self._append(picola.process(self._source[said : said + block.speech_frames], rate))
            if not self.unsaid_frames:
                self._append(picola.flush())
                self._append(self._source[said + block.speech_frames :])

    def take_back_blocks(self, frame: int) -> bool:
        """Remove the blocks that begin at that frame or later. The result is whether any did."""
        count = len(self.blocks)
        while self.blocks and round(self._checkpoints[-1].exact_stop) >= frame:
            self.blocks.pop()
            self._state = self._checkpoints.pop()
            self.stop, self.whole = round(self._state.exact_stop), True
        return len(self.blocks) < count

    def cut_at(self, frame: int) -> None:
        if frame <= self.onset:
            self.onset, self.clause, self.line, self._pcm = frame, None, None, None
        elif (picola := self._state.picola) and self.onset + self._state.made_frames < frame:
            self._append(copy(picola).flush())  # PICOLA holds back the last 30 ms
        self.stop, self.whole = frame, False

    def block_at(self, frame: int) -> Block | None:
        """The one that is sounding just before that frame."""
        pairs = zip(reversed(self.blocks), reversed(self._checkpoints), strict=True)
        return next((block for block, before in pairs if before.exact_stop < frame), None)

    def _append(self, pcm: Pcm) -> None:
        assert self._pcm is not None
        exact_stop, said, made, picola = self._state
        pcm = pcm[: len(self._pcm) - made]
        self._pcm[made : made + len(pcm)] = pcm
        self._state = _Checkpoint(exact_stop, said, made + len(pcm), picola)

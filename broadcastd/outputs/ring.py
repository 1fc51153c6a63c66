"""The buffer between the deck and the audio callback. Neither ever waits for the other."""

import numpy as np

from broadcastd.dsp.audio import Pcm


class Ring:
    """One writer and one reader. Frames are counted from the first, and never wrap."""

    def __init__(self, capacity: int) -> None:
        self._samples = np.zeros(capacity, np.int16)
        self.taken = 0
        self._written: int | None = None  # until the first write, silence is no underrun

    def write(self, frame: int, pcm: Pcm) -> None:
        """In place, so that what it replaces can play until the very moment it is replaced."""
        at = frame % len(self._samples)
        head = min(len(pcm), len(self._samples) - at)
        self._samples[at : at + head] = pcm[:head]
        self._samples[: len(pcm) - head] = pcm[head:]
        self._written = frame + len(pcm)

    def take(self, frames: int) -> Pcm | None:
        """None if the writer has fallen behind. Then nothing is lost: it all comes later."""
        if self._written is not None and self.taken + frames > self._written:
            return None
        at = self.taken % len(self._samples)
        pcm = self._samples[at : at + frames]
        if len(pcm) < frames:
            pcm = np.concatenate([pcm, self._samples[: frames - len(pcm)]])
        self.taken += frames
        return pcm

"""A real sound card, through PortAudio.

It is never closed: PortAudio can hang in doing that, so the process ends instead.
"""

import statistics
import time
from collections import deque
from typing import Any

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.outputs.devices import find_device, portaudio
from broadcastd.outputs.fence import Fence
from broadcastd.outputs.leader import AHEAD_FRAMES, STALL_SECONDS, OutputError, hung_error

_LATENCY_SECONDS = 0.12  # rides out a busy machine, yet a pause is heard within a quarter second
_BLOCK_FRAMES = SAMPLE_RATE * 30 // 1000
_READINGS = 15  # of the card's delay, which wavers; their median is steady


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


class SoundCard:
    def __init__(self, name: str | None, channels: tuple[int, ...]) -> None:
        device, sounddevice = find_device(name, channels), portaudio()
        self.name, self.underruns = device.name, 0
        self._columns = [channel - 1 for channel in channels or (1, 2)[: device.channels]]
        self._fence = Fence.inherited()
        self._ring = Ring(2 * AHEAD_FRAMES)
        self._origins: deque[float] = deque(maxlen=_READINGS)  # by the monotonic clock
        self._latency = _LATENCY_SECONDS
        self._called = time.monotonic()
        try:
            self._stream = sounddevice.OutputStream(
                SAMPLE_RATE,
                _BLOCK_FRAMES,
                device.number,
                max(*self._columns, min(1, device.channels - 1)) + 1,
                "int16",
                _LATENCY_SECONDS,
                callback=self._callback,
            )
            if abs(self._stream.samplerate - SAMPLE_RATE) > 20:
                raise sounddevice.PortAudioError(f"it runs at {self._stream.samplerate:.0f} Hz")
            self._latency = self._stream.latency
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise OutputError(
                "no_device",
                f"Cannot open the output {device.name} at {SAMPLE_RATE} Hz: {error.args[0]}. "
                "Check that nothing else holds it, or name a device that converts rates.",
            ) from error
        self._called = time.monotonic()
        while (
            not self._origins or self.heard() < _BLOCK_FRAMES
        ):  # its delay is known once it is playing
            time.sleep(0.01)
            self.check()

    def check(self) -> None:
        """Health is frames that advance: a stream can end, or hang, and report nothing."""
        if time.monotonic() - self._called > STALL_SECONDS:
            time.sleep(0.1)  # in case it was this whole process that was held up
            if time.monotonic() - self._called > STALL_SECONDS:
                raise hung_error(self.name)

    def taken(self) -> int:
        return self._ring.taken

    def heard(self) -> int:
        return min(self._ring.taken, int((time.monotonic() - self._origin()) * SAMPLE_RATE))

    def origin(self) -> float:
        return self._origin() + time.time() - time.monotonic()

    def write(self, frame: int, pcm: Pcm) -> None:
        self._ring.write(frame, pcm)

    def _origin(self) -> float:
        return statistics.median(self._origins.copy())

    def _callback(self, out: np.ndarray, frames: int, times: Any, status: Any) -> None:
        """Copies and counts. It never waits, logs or touches a file."""
        self._called = now = time.monotonic()
        delay = times.outputBufferDacTime - times.currentTime
        if not (times.currentTime and 0 <= delay < 2):  # some hosts report no times
            delay = self._latency
        self._origins.append(now + delay - self._ring.taken / SAMPLE_RATE)
        pcm = self._ring.take(frames)
        out.fill(0)
        if pcm is not None and (self._fence is None or self._fence.is_open):
            for column in self._columns:
                out[:, column] = pcm
        if pcm is None or status.output_underflow:
            self.underruns += 1

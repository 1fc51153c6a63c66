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
from broadcastd.outputs.leader import AHEAD_FRAMES, STALL_SECONDS, OutputError, hung
from broadcastd.outputs.ring import Ring

_LATENCY_SECONDS = 0.12  # rides out a busy machine, yet a pause is heard within a quarter second
_BLOCK = SAMPLE_RATE * 30 // 1000
_READINGS = 15  # of the card's delay, which wavers; their median is steady


class SoundCard:
    def __init__(self, name: str | None, channels: tuple[int, ...]) -> None:
        device, sounddevice = find_device(name, channels), portaudio()
        self.name, self.underruns = device.name, 0
        self._columns = [channel - 1 for channel in channels or (1, 2)[: device.channels]]
        self._ring = Ring(2 * AHEAD_FRAMES)
        self._origins: deque[float] = deque(maxlen=_READINGS)  # by the monotonic clock
        self._latency = _LATENCY_SECONDS
        self._called = time.monotonic()
        try:
            self._stream = sounddevice.OutputStream(
                SAMPLE_RATE,
                _BLOCK,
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
        while not self._origins or self.heard() < _BLOCK:  # its delay is known once it is playing
            time.sleep(0.01)
            self.check()

    def check(self) -> None:
        """Health is frames that advance: a stream can end, or hang, without a word."""
        if time.monotonic() - self._called > STALL_SECONDS:
            time.sleep(0.1)  # in case it was this whole process that was held up
            if time.monotonic() - self._called > STALL_SECONDS:
                raise hung(self.name)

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
        if pcm is not None:
            for column in self._columns:
                out[:, column] = pcm
        if pcm is None or status.output_underflow:
            self.underruns += 1

"""A real sound card, through PortAudio.

It takes the card's own sample rate when the card refuses ours. PortAudio converts the 16-bit
samples to the card's own format.

Its place in time is read again at every callback, which takes up a clock that runs fast or slow.
"""

import math
import statistics
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm, to_audio, to_pcm
from broadcastd.messages import msg
from broadcastd.outputs.devices import Device, find_device, portaudio
from broadcastd.outputs.fence import Fence
from broadcastd.outputs.leader import AHEAD_FRAMES, STALL_SECONDS, OutputError, hung_error

_LATENCY_SECONDS = 0.12  # rides out a busy machine, yet a pause is heard within a quarter second
_BLOCK_SECONDS = 0.06  # half the latency; each callback costs the same, whatever its size
_FILTER_FRAMES = SAMPLE_RATE // 100  # longer than the resampling filter
_READINGS = 15  # of the card's delay, which wavers; their median is steady


class Ring:
    """One writer and one reader. Frames are counted from the first, and never wrap."""

    def __init__(self, capacity: int, channels: Sequence[bool] | None = None) -> None:
        """With `channels`, frames are kept as a card takes them, with sound in the true ones."""
        self._channels = np.array(channels, np.int16) if channels else None
        self._samples = np.zeros((capacity, len(channels)) if channels else capacity, np.int16)
        self.taken = 0
        self._written: int | None = None  # until the first write, silence is no underrun

    def write(self, frame: int, pcm: Pcm) -> None:
        """In place, so that what it replaces can play until the very moment it is replaced."""
        if self._channels is not None:
            pcm = np.outer(pcm, self._channels)
        at = frame % len(self._samples)
        head = min(len(pcm), len(self._samples) - at)
        self._samples[at : at + head] = pcm[:head]
        self._samples[: len(pcm) - head] = pcm[head:]
        self._written = frame + len(pcm)

    def take(self, frames: int) -> Pcm | None:
        """None if the writer has fallen behind. Then nothing is lost: it all comes later."""
        if self._written is not None and self.taken + frames > self._written:
            return None
        pcm = self.read(self.taken, frames)
        self.taken += frames
        return pcm

    def read(self, frame: int, frames: int) -> Pcm:
        at = frame % len(self._samples)
        pcm = self._samples[at : at + frames]
        if len(pcm) < frames:
            pcm = np.concatenate([pcm, self._samples[: frames - len(pcm)]])
        return pcm


class Resampler:
    """Writes sound to a ring at another sample rate. Like the ring, it can write a part again."""

    def __init__(self, ring: Ring, sample_rate: int) -> None:
        import soxr  # most cards need none

        self._ring, self._sample_rate = ring, sample_rate
        self._stream = soxr.ResampleStream(SAMPLE_RATE, sample_rate, 1, "float32")
        self._written = Ring(2 * AHEAD_FRAMES)  # as it came, for the filter's run-up
        self._next_in: int | None = None
        self._next_out = self._settled_out = 0

    def write(self, frame: int, pcm: Pcm) -> None:
        self._written.write(frame, pcm)
        stop = frame + len(pcm)
        if frame != self._next_in:
            # Start a little earlier, at a frame where the samples of both rates coincide.
            period = SAMPLE_RATE // math.gcd(SAMPLE_RATE, self._sample_rate)
            first = (frame - 2 * _FILTER_FRAMES) // period * period
            self._stream.clear()
            self._next_out = first * self._sample_rate // SAMPLE_RATE
            self._settled_out = (frame - _FILTER_FRAMES) * self._sample_rate // SAMPLE_RATE
            pcm = self._written.read(first, stop - first)
        out = to_pcm(self._stream.resample_chunk(to_audio(pcm)))
        unsettled = max(0, self._settled_out - self._next_out)
        self._ring.write(self._next_out + unsettled, out[unsettled:])
        self._next_in, self._next_out = stop, self._next_out + len(out)


class SoundCard:
    def __init__(self, name: str | None, channels: tuple[int, ...]) -> None:
        device = find_device(name, channels)
        self.name, self.underruns = device.name, 0
        self._columns = [channel - 1 for channel in channels or (1, 2)[: device.channels]]
        self._fence = Fence.inherited()
        self._origins: deque[float] = deque(maxlen=_READINGS)  # by the monotonic clock
        try:
            self._stream = self._open(device)
            self._sample_rate: int = round(self._stream.samplerate)
            self._latency = self._stream.latency
            if abs(self._sample_rate - SAMPLE_RATE) <= 20:  # the pacer takes this up, as drift
                self._sample_rate = SAMPLE_RATE
            used = [column in self._columns for column in range(self._stream.channels)]
            self._ring = Ring(2 * AHEAD_FRAMES * self._sample_rate // SAMPLE_RATE, used)
            self._writer: Ring | Resampler = self._ring
            if self._sample_rate != SAMPLE_RATE:
                self._writer = Resampler(self._ring, self._sample_rate)
            self._stream.start()
        except portaudio().PortAudioError as error:
            raise OutputError(
                "no_device",
                msg(
                    "Cannot open the output {name}: {args}. Check that nothing else holds it.",
                    name=device.name,
                    args=error.args[0],
                ),
            ) from error
        self._called = time.monotonic()
        # Its delay is known only once it is playing.
        while not self._origins or self.heard() < _BLOCK_SECONDS * SAMPLE_RATE:
            time.sleep(0.01)
            self.check()

    def check(self) -> None:
        """Health is frames that advance: a stream can end, or hang, and report nothing."""
        if time.monotonic() - self._called > STALL_SECONDS:
            time.sleep(0.1)  # in case it was this whole process that was held up
            if time.monotonic() - self._called > STALL_SECONDS:
                raise hung_error(self.name)

    def close(self) -> None:
        """PortAudio can hang here, so call it only in a process that is about to be ended."""
        self._stream.close()
        portaudio()._terminate()  # what its exit handler calls; only this leaves a JACK server

    def taken(self) -> int:
        return -(-self._ring.taken * SAMPLE_RATE // self._sample_rate)

    def heard(self) -> int:
        return min(self.taken(), int((time.monotonic() - self._origin()) * SAMPLE_RATE))

    def origin(self) -> float:
        return self._origin() + time.time() - time.monotonic()

    def write(self, frame: int, pcm: Pcm) -> None:
        self._writer.write(frame, pcm)

    def _open(self, device: Device) -> Any:
        """At our rate, or else the card's; with few channels, or else all of the card's."""
        sounddevice, fewest = portaudio(), max(*self._columns, min(1, device.channels - 1)) + 1
        rates = SAMPLE_RATE, device.sample_rate
        *first, last = dict.fromkeys(product(rates, (fewest, device.channels)))

        def stream(rate: int, channels: int) -> Any:
            block = round(rate * _BLOCK_SECONDS)
            return sounddevice.RawOutputStream(
                rate,
                block,
                device.number,
                channels,
                "int16",
                _LATENCY_SECONDS,
                callback=self._callback,
            )

        for form in first:
            with suppress(sounddevice.PortAudioError):
                return stream(*form)
        return stream(*last)

    def _origin(self) -> float:
        return statistics.median(self._origins.copy())

    def _callback(self, out: Any, frames: int, times: Any, status: Any) -> None:
        """Copies and counts. It never waits, logs or touches a file."""
        self._called = now = time.monotonic()
        delay = times.outputBufferDacTime - times.currentTime
        if not (times.currentTime and 0 <= delay < 2):  # some hosts report no times
            delay = self._latency
        self._origins.append(now + delay - self._ring.taken / self._sample_rate)
        pcm = self._ring.take(frames)
        audible = self._fence is None or self._fence.is_open
        out[:] = pcm if pcm is not None and audible else bytes(len(out))
        if pcm is None or status.output_underflow:
            self.underruns += 1

"""The announcer's microphone, and the headphones that play a take back."""

import math
import time
from collections import deque
from typing import Any, Self

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.outputs.devices import find_device, portaudio
from broadcastd.voice.takes.sound import at_our_rate, mono

ROOM_SECONDS = 0.3  # kept from before the first key and after the second
_BLOCKS_A_SECOND = 20
_LATENCY_SECONDS = 0.2  # long, to outlast a busy machine: nobody listens to the input live
_STALL_SECONDS = 3


class MicrophoneLost(BroadcastError):
    """PortAudio may now hang in anything, even as the process exits."""


class Microphone:
    """The microphone is open throughout, for the meter."""

    def __init__(self, microphone: str | None, headphones: str | None) -> None:
        self._sounddevice = portaudio()
        self._headphones = None if headphones is None else find_device(headphones).number
        self._recent: deque[Audio] = deque(maxlen=round(ROOM_SECONDS * _BLOCKS_A_SECOND))
        self._take: list[Audio] | None = None
        self._heard_at = time.monotonic()
        self.dropped = False  # the card lost some of the last take
        try:
            device = self._sounddevice.query_devices(microphone, "input")
            self._rate = round(device["default_samplerate"])
            self._stream = self._sounddevice.InputStream(
                self._rate,
                self._rate // _BLOCKS_A_SECOND,
                device["index"],
                min(2, device["max_input_channels"]),  # a microphone may be on either
                "float32",
                _LATENCY_SECONDS,
                callback=self._callback,
            )
        except (ValueError, self._sounddevice.PortAudioError) as error:
            raise self._no_microphone(microphone) from error
        self.name = str(device["name"])

    def __enter__(self) -> Self:
        self._stream.start()
        self._heard_at = time.monotonic()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._stalled:
            self._sounddevice.stop()
            self._stream.close()

    def level(self) -> float:
        """The recent peak, in dB of full scale."""
        if self._stalled:
            raise MicrophoneLost(
                msg(
                    "The microphone {name} has stopped. "
                    "The takes so far are saved: connect it and run the command again.",
                    name=self.name,
                )
            )
        peak = max((float(np.abs(block).max()) for block in self._recent.copy()), default=0)
        return 20 * math.log10(max(peak, 1e-6))

    def start(self) -> None:
        self._sounddevice.stop()
        self.dropped = False
        self._take = list(self._recent.copy())

    def stop(self) -> Audio:
        time.sleep(ROOM_SECONDS + _LATENCY_SECONDS)
        blocks, self._take = self._take, None
        if not blocks:
            return np.zeros(0, np.float32)
        return at_our_rate(mono(np.concatenate(blocks)), self._rate)

    def play(self, audio: Audio) -> None:
        """Returns at once."""
        try:
            self._sounddevice.play(audio, SAMPLE_RATE, device=self._headphones, latency="high")
        except self._sounddevice.PortAudioError as error:
            raise BroadcastError(
                msg(
                    "Cannot play the take ({args}). Name an output with --headphones.",
                    args=error.args[0],
                )
            ) from error

    @property
    def _stalled(self) -> bool:
        return time.monotonic() - self._heard_at > _STALL_SECONDS

    def _callback(self, block: Audio, frames: int, times: Any, status: Any) -> None:
        self._heard_at = time.monotonic()
        self._recent.append(block.copy())
        if (take := self._take) is not None:
            take.append(self._recent[-1])
            self.dropped |= status.input_overflow

    def _no_microphone(self, name: str | None) -> BroadcastError:
        inputs = [
            repr(d["name"]) for d in self._sounddevice.query_devices() if d["max_input_channels"]
        ]
        if not inputs:
            return BroadcastError(msg("There is no sound input. Connect a microphone."))
        which = (
            msg("the default input")
            if name is None
            else msg("one input with {name!r} in its name", name=name)
        )
        return BroadcastError(
            msg(
                "Cannot open {which}. Give --microphone one of {inputs}.",
                which=which,
                inputs=", ".join(inputs),
            )
        )

"""The output `file:PATH`: a WAV file that is whole at every moment, and can be added to."""

import os
import struct
from itertools import count
from pathlib import Path

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.outputs.leader import OutputError

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
ROLL_OVER_BYTES = 2**31 - 2**20  # many programs cannot read a WAV of 2 GiB


def file_of(device: str | None) -> Path | None:
    return Path(device.removeprefix("file:")) if device and device.startswith("file:") else None


class WavFile:
    def __init__(self, path: Path, *, append: bool) -> None:
        self._path = path
        try:
            self._open(append=append)
        except OSError as error:
            raise self._failure(error) from error
        self.write(b"")

    def write(self, pcm: bytes) -> None:
        try:
            if self._size + len(pcm) > ROLL_OVER_BYTES:
                self._roll_over()
            self._size += os.pwrite(self._file, pcm, _HEADER.size + self._size) // 2 * 2
            os.pwrite(self._file, _header(self._size), 0)
        except OSError as error:
            raise self._failure(error) from error

    def _open(self, *, append: bool) -> None:
        self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        ours = os.pread(self._file, _HEADER.size, 0)[8:40] == _header(0)[8:40]
        size = (os.fstat(self._file).st_size - _HEADER.size) // 2 * 2
        self._size = size if append and ours else 0
        os.ftruncate(self._file, _HEADER.size + self._size)

    def _roll_over(self) -> None:
        """The full file becomes air.1.wav, or the next number that is free."""
        names = (self._path.with_stem(f"{self._path.stem}.{number}") for number in count(1))
        self._path.rename(next(name for name in names if not name.exists()))
        os.close(self._file)
        self._open(append=False)

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(
            "no_device",
            f"Cannot write {self._path}: {error.strerror}. Check the folder and its free space.",
        )


def _header(size: int) -> bytes:
    mono_16_bits = 1, 1, SAMPLE_RATE, 2 * SAMPLE_RATE, 2, 16
    return _HEADER.pack(b"RIFF", 36 + size, b"WAVE", b"fmt ", 16, *mono_16_bits, b"data", size)

"""The output `file:PATH`: a WAV file that is whole at every moment, and rolls over when full."""

from itertools import count
from pathlib import Path

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.messages import msg, term
from broadcastd.outputs.leader import OutputError

ROLL_OVER_BYTES = 2**31 - 2**20  # many programs cannot read a WAV of 2 GiB


def file_of(device: str | None) -> Path | None:
    return Path(device.removeprefix("file:")) if device and device.startswith("file:") else None


class WavFile:
    def __init__(self, path: Path, *, append: bool) -> None:
        self._path, self._fresh = path, not append
        self.write(b"")

    def write(self, pcm: bytes) -> None:
        from broadcastd.soundfiles import append_wav  # a player on a card does without libsndfile

        path = self._path
        try:
            if self._fresh:
                self._fresh = False
                path.write_bytes(b"")
            elif path.exists() and path.stat().st_size + len(pcm) > ROLL_OVER_BYTES:
                names = (path.with_stem(f"{path.stem}.{number}") for number in count(1))
                path.rename(next(name for name in names if not name.exists()))
            append_wav(path, pcm, SAMPLE_RATE)
        except OSError as error:
            message = msg(
                "Cannot write {path}: {cause}. Check the folder and its free space.",
                path=path,
                cause=term(error.strerror),
            )
            raise OutputError("no_device", message) from error

"""The aircheck: a slot as it was played, in a WAV file that is whole after every write.

A slot that is rejoined goes on in the same file. What was not played is silence there, so a
time in the file is a time in the slot.
"""

from pathlib import Path

from broadcastd.config.settings import LONGEST_SLOT
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.writer import RecordWriter
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.events import Played
from broadcastd.soundfiles import append_wav

FOLDER = "airchecks"
_BYTES_A_SECOND = 2 * SAMPLE_RATE
_BATCH_BYTES = 2 * _BYTES_A_SECOND  # the most that a crash loses
_GAP_BYTES = _BYTES_A_SECOND // 2  # less than this is the card's drift from the clock


class Aircheck:
    def __init__(self, state_dir: Path, slot: Slot, writer: RecordWriter) -> None:
        self._writer, self._starts_at = writer, slot.starts_at
        self._path = aircheck_path(state_dir, slot.id)
        self._waiting = bytearray()
        self._offset = 0  # of what is waiting, in bytes of sound

    def record(self, played: Played) -> None:
        seconds = min(played.at - self._starts_at, LONGEST_SLOT)
        offset = 2 * round(seconds * SAMPLE_RATE)
        if len(self._waiting) >= _BATCH_BYTES or offset > self._end + _GAP_BYTES:
            self.flush()
        if not self._waiting:
            self._offset = offset
        self._waiting += played.pcm

    def flush(self) -> None:
        if pcm := bytes(self._waiting):
            offset, self._waiting = self._offset, bytearray()
            self._writer.write(lambda: _append(self._path, pcm, offset))

    @property
    def _end(self) -> int:
        return self._offset + len(self._waiting)


def aircheck_path(state_dir: Path, slot_id: str) -> Path:
    return state_dir / FOLDER / f"{slot_id}.wav"


def _append(path: Path, pcm: bytes, offset: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    append_wav(path, pcm, SAMPLE_RATE, offset // 2, _GAP_BYTES // 2)

"""Writing a voice's audio: each take cleaned, levelled and put in its place.

Cleaning is most of a build's time, so a take that the earlier voice holds is copied from there.
"""

import zlib
from collections.abc import Collection, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import to_pcm
from broadcastd.dsp.features import FRAME_RATE, HOP, Floats, band_shape
from broadcastd.dsp.loudness import levelled, limited
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.voice.checks.earlier import fingerprint
from broadcastd.voice.checks.folder import AlignedTake
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.pauses import Mask, near_speech
from broadcastd.voice.store import AUDIO, SAMPLE
from broadcastd.voice.takes import Take
from broadcastd.voice.takes.analysis import centred
from broadcastd.voice.takes.cleaning import QUIET_SNR, cleaned
from broadcastd.voice.takes.hum import Hum, without
from broadcastd.voice.takes.sound import load_sound
from broadcastd.voice.workers import Workers

INDEX = "audio.json"  # it only saves time, so a voice may lack it
_FORMAT = msg("broadcastd audio index")
_VERSION = 1
_ROOM_TONE = FRAME_RATE // 10  # frames kept before and after a take's speech


class SoundNeeded(Exception):
    """These takes were discarded, and the earlier voice does not hold them as they are wanted."""

    def __init__(self, ids: Collection[str]) -> None:
        super().__init__(ids)
        self.ids = ids


class Placed(NamedTuple):
    """The frames of a take that a voice keeps, and where they begin if no pause is shortened."""

    first: int
    stop: int
    at: int


class _Job(NamedTuple):
    take: Take
    source: Path
    fingerprint: str
    gain: float
    hum: Hum | None
    snr: float
    tone_offset: Floats
    place: Placed
    kept: Mask  # of the frames in `place`
    target: Path
    position: int  # in bytes

    @property
    def key(self) -> str:
        """All that decides its samples."""
        key = f"{self.fingerprint} {self.place[:2]} {self.tone_offset.tolist()}"
        return key if self.kept.all() else f"{key} {zlib.crc32(self.kept.tobytes())}"

    @property
    def size(self) -> int:
        return _bytes(int(self.kept.sum()))


def placed(takes: Sequence[AlignedTake]) -> list[Placed]:
    places, at = [], 0
    for take in takes:
        first = max(int(take.phones["start"][0]) // HOP - _ROOM_TONE, 0)
        stop = min(int(take.phones["end"][-1]) // HOP + _ROOM_TONE, len(take.analysis.frames))
        places.append(Placed(first, stop, at))
        at += stop - first
    return places


def kept_frames(takes: Sequence[AlignedTake], whole_pauses: bool) -> list[Mask]:
    """Of each take's place."""
    return [
        (near_speech(take.phones, place.stop) | whole_pauses)[place.first :]
        for take, place in zip(takes, placed(takes), strict=True)
    ]


def write_audio(
    folder: Path,
    takes: Sequence[AlignedTake],
    kept: Sequence[Mask],
    offsets: Floats,
    earlier: Path,
    workers: Workers,
    discarded: Collection[str],
) -> None:
    """Each worker writes its takes into their places, so the sound is never all in memory."""
    places, path = placed(takes), folder / AUDIO
    *starts, frames = np.cumsum([0, *(mask.sum() for mask in kept)]).tolist()
    with path.open("wb") as file:
        layout = {"descr": SAMPLE.str, "fortran_order": False, "shape": (frames * HOP,)}
        np.lib.format.write_array_header_1_0(file, layout)
        header = file.tell()
    jobs = [
        _Job(
            *(take.take, take.path, take.fingerprint, sound.gain, sound.hum, sound.snr),
            *(offset, place, mask, path, header + _bytes(at)),
        )
        for take, offset, place, mask, at in zip(takes, offsets, places, kept, starts, strict=True)
        for sound in [take.analysis]
    ]
    checksums = _copy_known(jobs, earlier)
    new = [job for job in jobs if job.position not in checksums]
    if needed := {job.take.id for job in new if job.take.id in discarded}:
        raise SoundNeeded(needed)
    made = list(workers.map(_make, new, msg("Storing the voice")))
    checksums |= zip((job.position for job in new), made, strict=True)
    index = {job.key: (job.position, checksums[job.position]) for job in jobs}
    content = {"release": version("broadcastd"), "takes": index}
    write_document(folder / INDEX, _FORMAT, _VERSION, content)


def _copy_known(jobs: Sequence[_Job], earlier: Path) -> dict[int, int]:
    """By position, the checksum of each take that the earlier voice holds undamaged."""
    checksums = {}
    with suppress(BroadcastError), refusing_damage(earlier, ""):
        stored = read_document(earlier / INDEX, _FORMAT, _VERSION)
        index = stored["takes"] if stored["release"] == version("broadcastd") else {}
        with (earlier / AUDIO).open("rb") as file:
            for job in (job for job in jobs if job.key in index):
                position, checksum = index[job.key]
                file.seek(position)
                if zlib.crc32(samples := file.read(job.size)) == checksum:
                    _write(job, samples)
                    checksums[job.position] = checksum
    return checksums


def _make(job: _Job) -> int:
    """Returns the checksum of what it wrote."""
    first, stop, _ = (frames * HOP for frames in job.place)
    audio = without(job.hum, centred(load_sound(job.source))) * np.float32(job.gain)
    if fingerprint(job.take, job.source) != job.fingerprint:  # its words would be cut wrongly
        raise BroadcastError(
            msg("{source} changed during the build. Run the command again.", source=job.source)
        )
    if job.snr < QUIET_SNR or job.tone_offset.any():
        audio = levelled(cleaned(audio, job.snr, -band_shape(job.tone_offset)))
    audio = limited(audio[first:stop], 0)
    by_frame = to_pcm(np.pad(audio, (0, stop - first - len(audio)))).reshape(-1, HOP)
    samples = by_frame[job.kept].astype(SAMPLE).tobytes()
    _write(job, samples)
    return zlib.crc32(samples)


def _write(job: _Job, samples: bytes) -> None:
    with job.target.open("r+b") as file:
        file.seek(job.position)
        file.write(samples)


def _bytes(frames: int) -> int:
    return frames * HOP * SAMPLE.itemsize

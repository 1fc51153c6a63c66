"""Audio files in any format that libsndfile knows, with failures told in one sentence.

Every sound file of the project is written here, by soundfile. A WAV file that grows is opened
again for each write, because libsndfile updates the header only on closing. That costs under
0.5 ms a write, and leaves the file whole after a crash.
"""

import errno
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from io import BytesIO
from itertools import chain
from pathlib import Path

import soundfile

from broadcastd.errors import BroadcastError
from broadcastd.files import replacing
from broadcastd.messages import msg, term

_DECODED_RATE = 48_000
_ID3_FRAMES = {"title": b"TIT2", "artist": b"TPE1", "date": b"TDRC", "comment": b"COMM"}


@contextmanager
def reading(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        path.open("rb").close()  # libsndfile would only say "System error"
        with soundfile.SoundFile(path) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise BroadcastError(
            msg(
                "Cannot read {path} as audio: {cause}. Give a WAV, FLAC, Ogg or MP3 file.",
                path=path,
                cause=term(error.error_string.rstrip(".")),
            )
        ) from error
    except OSError as error:
        if error.filename != str(path):
            raise
        raise BroadcastError(
            msg(
                "Cannot read {path}: {cause}. Check the path.",
                path=path,
                cause=term(error.strerror),
            )
        ) from error


@contextmanager
def decoded(path: Path, longest_seconds: float) -> Iterator[Path]:
    """The file itself; or, if only FFmpeg knows its format (AAC, WMA), a copy as WAV."""
    try:
        with reading(path):
            refusal = None
    except BroadcastError as error:
        refusal = error
    if refusal is None:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="broadcastd-") as scratch:
        if not _convert(path, copy := Path(scratch, "decoded.wav"), longest_seconds):
            raise refusal
        yield copy


def _convert(path: Path, copy: Path, longest_seconds: float) -> bool:
    try:
        import av
    except ImportError:
        return False
    # Only these formats: others, such as a playlist, would have FFmpeg open further files.
    options = {"format_whitelist": "mov,aac,asf,matroska,wav,mp3"}
    with (
        suppress(av.FFmpegError, OSError, IndexError),
        path.open("rb") as raw,
        av.open(raw, "r", options=options) as container,
        soundfile.SoundFile(copy, "w", _DECODED_RATE, 1, "FLOAT") as file,
    ):
        resampler = av.AudioResampler("flt", "mono", _DECODED_RATE)
        for frame in chain(container.decode(container.streams.audio[0]), [None]):
            for piece in resampler.resample(frame):
                file.write(piece.to_ndarray()[0])
            if file.frames > longest_seconds * _DECODED_RATE:
                break
        return bool(file.frames)
    return False


@contextmanager
def creating(
    path: Path,
    sample_rate: int,
    channels: int = 1,
    subtype: str = "PCM_16",
    tags: Mapping[str, str] | None = None,
) -> Iterator[soundfile.SoundFile]:
    """The suffix chooses the format. The file appears whole, on leaving the block."""
    kind = path.suffix[1:].upper()
    if kind not in soundfile.available_formats() or kind == "RAW":
        raise BroadcastError(
            msg("Cannot tell a format from {path}. End it in .wav, .flac or .ogg.", path=path)
        )
    kept = subtype if soundfile.check_format(kind, subtype) else None
    try:
        with replacing(path) as draft:
            draft.touch()
            with soundfile.SoundFile(draft, "w", sample_rate, channels, kept) as file:
                if kind != "MP3":
                    for name, text in (tags or {}).items():
                        setattr(file, name, text)
                yield file
            if tags and kind == "MP3":
                draft.write_bytes(_id3(tags) + draft.read_bytes())
    except (OSError, soundfile.LibsndfileError) as error:
        cause = error.strerror if isinstance(error, OSError) else error.error_string.rstrip(".")
        raise BroadcastError(
            msg(
                "Cannot write {path}: {cause}. Check the folder and its free space.",
                path=path,
                cause=term(cause),
            )
        ) from error


def _id3(tags: Mapping[str, str]) -> bytes:
    """An ID3v2.4 tag in UTF-8. libsndfile marks its own as Latin-1, which garbles Japanese."""

    def size(data: bytes) -> bytes:
        return bytes(len(data) >> shift & 0x7F for shift in (21, 14, 7, 0))

    frames = b""
    for name, text in tags.items():
        language = b"und\0" if name == "comment" else b""
        body = b"\3" + language + text.encode()
        frames += _ID3_FRAMES[name] + size(body) + b"\0\0" + body
    return b"ID3\4\0\0" + size(frames) + frames


def wav_bytes(pcm: bytes, sample_rate: int) -> bytes:
    """Mono, 16 bits, as a WAV file in memory."""
    with soundfile.SoundFile(wav := BytesIO(), "w", sample_rate, 1, "PCM_16", format="WAV") as file:
        file.buffer_write(pcm, "int16")
    return wav.getvalue()


@cache
def _empty_wav(sample_rate: int) -> bytes:
    return wav_bytes(b"", sample_rate)


def append_wav(
    path: Path, pcm: bytes, sample_rate: int, at_frame: int = 0, slack_frames: int = 0
) -> None:
    """Add mono 16-bit sound. Any other kind of file at the path is replaced.

    If the file ends more than `slack_frames` before `at_frame`, the gap becomes silence.
    """
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        if os.pread(descriptor, 40, 0)[8:] != (empty := _empty_wav(sample_rate))[8:40]:
            os.ftruncate(descriptor, 0)
            os.pwrite(descriptor, empty, 0)
        with soundfile.SoundFile(descriptor, "r+", closefd=False) as file:
            file.seek(at_frame if at_frame > file.frames + slack_frames else file.frames)
            file.buffer_write(pcm, "int16")
    except (soundfile.LibsndfileError, AssertionError) as error:  # the latter is a short write
        raise OSError(errno.EIO, msg("The disk took only part of the sound"), str(path)) from error
    finally:
        os.close(descriptor)

"""Audio files in any format that libsndfile knows, with failures told in one sentence."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile

from broadcastd.errors import BroadcastError
from broadcastd.files import replacing


@contextmanager
def reading(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        path.open("rb").close()  # libsndfile would only say "System error"
        with soundfile.SoundFile(path) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise BroadcastError(
            f"Cannot read {path} as audio: {error.error_string.rstrip('.')}. "
            "Give a WAV, FLAC, Ogg or MP3 file."
        ) from error
    except OSError as error:
        if error.filename != str(path):
            raise
        raise BroadcastError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


@contextmanager
def creating(
    path: Path, sample_rate: int, channels: int = 1, subtype: str = "PCM_16"
) -> Iterator[soundfile.SoundFile]:
    """The suffix chooses the format. The file appears whole, on leaving the block."""
    kind = path.suffix[1:].upper()
    if kind not in soundfile.available_formats() or kind == "RAW":
        raise BroadcastError(f"Cannot tell a format from {path}. End it in .wav, .flac or .ogg.")
    kept = subtype if soundfile.check_format(kind, subtype) else None
    try:
        with replacing(path) as draft:
            draft.touch()
            with soundfile.SoundFile(draft, "w", sample_rate, channels, kept) as file:
                yield file
    except (OSError, soundfile.LibsndfileError) as error:
        cause = error.strerror if isinstance(error, OSError) else error.error_string.rstrip(".")
        raise BroadcastError(
            f"Cannot write {path}: {cause}. Check the folder and its free space."
        ) from error

"""Reading text as people save it, and writing so that a crash leaves no half file."""

import codecs
import errno
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term

MAX_TEXT_BYTES = 4 * 2**20


def read_text(path: Path) -> str:
    """A settings file or word list in UTF-8, UTF-16 or cp932, with its line ends made LF."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise BroadcastError(
            msg(
                "Cannot read {path}: {cause}. Check the path.",
                path=path,
                cause=term(error.strerror),
            )
        ) from error
    if len(raw) > MAX_TEXT_BYTES:
        raise BroadcastError(
            msg(
                "{path} is over {max_text_bytes} MiB. Is it the right file?",
                path=path,
                max_text_bytes=MAX_TEXT_BYTES >> 20,
            )
        )
    marked_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if marked_utf16 else ("utf-8-sig", "cp932"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise BroadcastError(
        msg("{path} is not text in a known encoding. Save it as UTF-8.", path=path)
    )


def check_destination(path: Path) -> None:
    """Raise before the work, and under the name that the user gave, what writing would raise."""
    if not path.absolute().parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, msg("Its folder does not exist"), str(path))
    if path.exists() and not (path.is_file() or path.is_dir()):  # renaming would destroy it
        raise OSError(
            errno.EINVAL, msg("It is a device or a pipe, and a file is needed"), str(path)
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path to fill with a file or a folder; it becomes `path` only on success.

    The draft keeps the suffix, since audio and image libraries choose the format by it.
    """
    check_destination(path)
    path = path.resolve()  # a link stays a link
    draft = path.with_name(f".{path.stem}.{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield draft
        for written in draft.rglob("*") if draft.is_dir() else ():
            _sync(written)
        _sync(draft)
        if draft.is_dir() and path.is_dir():
            _swap_folders(draft, path)
        else:
            draft.replace(path)
        _sync(path.parent)
    except OSError as error:
        if error.filename == str(draft):
            error.filename, error.filename2 = str(path), None
        raise
    finally:
        _remove(draft)


def write_atomically(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def _swap_folders(new: Path, path: Path) -> None:
    """rename(2) replaces only an empty folder, so the old one steps aside first."""
    old = path.rename(new.with_name(f"{new.name}.old"))
    try:
        new.rename(path)
    except OSError:
        old.rename(path)
        raise
    _remove(old)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    elif path.exists():
        path.unlink()


def toml_fault(error: Exception) -> str:
    """A TOMLDecodeError as a message. tomllib gives its cause and place only as one text."""
    cause, _, place = str(error).rpartition(" (at ")
    if character := cause.partition("Illegal character ")[2]:
        cause = msg("Illegal character {character}", character=character)
    elif table := re.fullmatch("Cannot declare (.*) twice", cause):
        cause = msg("Cannot declare {table} twice", table=table[1])
    if at := re.fullmatch(r"line (\d+), column (\d+)\)", place):
        return msg(
            "{cause} (at line {line}, column {column})", cause=term(cause), line=at[1], column=at[2]
        )
    if place == "end of document)":
        return msg("{cause} (at end of document)", cause=term(cause))
    return str(error)

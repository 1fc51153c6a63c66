"""What a folder of takes and a voice both keep: a versioned JSON file, and phrases within it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import starmap
from pathlib import Path
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.files import write_atomically
from broadcastd.japanese.kana import NotKana
from broadcastd.japanese.notation import format_reading, parse_word
from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.messages import msg, term

Json = dict[str, Any]


def write_document(path: Path, kind: str, version: int, content: Json) -> None:
    document = {"format": kind, "version": version, **content}
    write_atomically(path, json.dumps(document, ensure_ascii=False, indent=1) + "\n")


def read_document(path: Path, kind: str, version: int) -> Json:
    """Call it under `refusing_damage`."""
    document: Json = json.loads(path.read_bytes())
    if document["format"] != kind:
        raise ValueError(msg("it does not describe {kind}", kind=kind))
    if document["version"] > version:
        raise BroadcastError(
            msg(
                "{path} is in format version {version}, and this broadcastd reads up to version "
                "{known}. Upgrade broadcastd.",
                path=path,
                version=document["version"],
                known=version,
            )
        )
    return document


@contextmanager
def refusing_damage(path: Path, remedy: str) -> Iterator[None]:
    """Whatever a spoiled file does to the code that reads it becomes one clear sentence."""
    try:
        yield
    except OSError as error:
        raise BroadcastError(
            msg(
                "Cannot read {path}: {cause}. {remedy}",
                path=path,
                cause=term(error.strerror or error),
                remedy=remedy,
            )
        ) from error
    except (ValueError, LookupError, TypeError, AttributeError, EOFError, RecursionError) as error:
        raise BroadcastError(
            msg("{path} is damaged ({error}). {remedy}", path=path, error=error, remedy=remedy)
        ) from error


def phrase_to_json(phrase: Phrase) -> Json:
    return {
        "words": [word.text for word in phrase.words],
        "readings": " ".join(map(format_reading, phrase.words)),
        "end": phrase.end.value,
        "node": phrase.node,
    }


def phrase_from_json(stored: Json) -> Phrase:
    spelled = zip(stored["words"], stored["readings"].split(), strict=True)
    if not (words := tuple(starmap(word_from_json, spelled))):
        raise ValueError(msg("a phrase has no words"))
    return Phrase(words, Break(stored["end"]), stored["node"])


@lru_cache(maxsize=8192)
def word_from_json(text: str, reading: str) -> Word:
    try:
        # A word may be said and not written, so its text may be empty.
        return replace(parse_word(text or reading, reading), text=text)
    except NotKana as error:  # its advice is for someone who types a reading
        raise ValueError(msg("{kana!r} is not a reading", kana=error.kana)) from error
    except BroadcastError as error:
        raise ValueError(str(error)) from error

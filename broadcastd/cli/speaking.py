"""What `read`, `render` and `say` have in common."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import click

from broadcastd.cli.output import progress_bars, warn
from broadcastd.config.settings import Settings
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.programmes import (
    DEFAULT_KIND,
    KINDS,
    PROGRAMMES,
    TELEGRAM_KIND,
    kind_named,
    preview_break_in,
    recognise,
)
from broadcastd.programmes.kind import Document, Occasion, ProgrammeKind
from broadcastd.programmes.subscription import BreakInPart
from broadcastd.script.model import Script
from broadcastd.synthesis.announcer import Announcer

_USUAL_SLOT = time(16)
_MOST_BYTES = 2**23
_SAMPLE_FILES, _SAMPLE_BYTES = 200, 2**14

kind_option = click.option(
    "--kind",
    "kind_name",
    type=click.Choice(list(KINDS)),
    help=msg("What SOURCE is. Default: a bulletin or a telegram is recognised."),
)
area_option = click.option(
    "--area",
    "areas",
    multiple=True,
    metavar="NAME",
    help=msg(
        "A name or code: whose part of a telegram is read, and whose districts' readings apply. "
        "It can be repeated. Default: jma.areas, or else all of a telegram."
    ),
)
programme_option = click.option(
    "--programme",
    type=click.Choice(list(PROGRAMMES)),
    help=msg("Say only what a slot of this programme would air. Default: all that SOURCE holds."),
)
break_in_option = click.option(
    "--break-in",
    is_flag=True,
    help=msg(
        "The words with which the telegrams would break in, whatever their age or the thresholds."
    ),
)


def open_announcer(settings: Settings, voice_path: Path | None) -> Announcer:
    """The voice that was asked for, or the station's, or the default one, built if need be."""
    path = voice_path or settings.voice.path
    if path is None:
        from broadcastd.voice.default import build_default_voice

        with progress_bars() as progress:
            path = build_default_voice(settings.voice.repertoire, progress, settings.lean_voice)
    return Announcer.open(path)


class Reading(NamedTuple):
    """What a command was asked to read, ready to be written as a script."""

    kind: ProgrammeKind[Any]
    documents: Sequence[Document[Any]]
    occasion: Occasion
    break_in: Sequence[BreakInPart] = ()  # if that was asked for, in place of a script

    def script(self, announcer: Announcer) -> Script:
        return self.kind.write(self.documents, self.occasion, announcer.repertoire)


def open_reading(
    source: str, kind_name: str | None, occasion: Occasion, *, break_in: bool = False
) -> Reading:
    """SOURCE is a file, a folder, a URL, - for standard input, or the word practice."""
    if break_in and occasion.programme:
        raise click.UsageError(msg("Give --break-in or --programme, and not both."))
    if occasion.programme and kind_name not in (None, PROGRAMMES[occasion.programme]):
        raise click.UsageError(
            msg(
                "The kind {kind_name} does not make {programme}.",
                kind_name=kind_name,
                programme=occasion.programme,
            )
        )
    kind_name = PROGRAMMES.get(occasion.programme or "", kind_name)
    if source == "practice":
        kind = kind_named(kind_name or (TELEGRAM_KIND if break_in else DEFAULT_KIND))
        held = kind.practice(occasion.now, occasion.areas)
        occasion = replace(occasion, rehearsal=True)
    elif "://" in source or Path(source).is_dir():
        kind = kind_named(kind_name) if kind_name else recognise(*_samples(Path(source)))
        held = kind.load(source)
    else:
        raw = _read(source)
        kind = kind_named(kind_name) if kind_name else recognise(raw)
        try:
            held = (kind.parse(raw, by_hand=True),)
        except BroadcastError as error:
            name = msg("Standard input") if source == "-" else source
            raise BroadcastError(msg("{name}: {error}", name=name, error=error)) from error
    if break_in and kind.name != TELEGRAM_KIND:
        raise BroadcastError(
            msg("The kind {name} never breaks in. Leave out --break-in.", name=kind.name)
        )
    parts = preview_break_in(held, occasion) if break_in else ()
    documents = held if break_in else kind.select(held, occasion)
    if not documents:
        raise BroadcastError(
            msg(
                "{source} has nothing that a slot of {programme} could air at that time. "
                "Give the day with --on, or leave out --programme.",
                source=source,
                programme=occasion.programme,
            )
        )
    for problem in (problem for document in documents for problem in document.problems):
        warn(problem)
    return Reading(kind, documents, occasion, parts)


def occasion_of(
    settings: Settings, day: datetime | None, programme: str | None, areas: tuple[str, ...]
) -> Occasion:
    now = _time_of_broadcast(day, settings)
    return Occasion(
        now,
        programme,
        areas or settings.areas,
        only_named=settings.only_named,
        leave_out=settings.break_in.leave_out,
        knots=settings.knots,
    )


def _time_of_broadcast(day: datetime | None, settings: Settings) -> datetime:
    """Now; or on the given day, at the station's first slot."""
    if day is None:
        return datetime.now(settings.zone)
    start = min((slot.starts[0] for slot in settings.slots), default=_USUAL_SLOT)
    return datetime.combine(day.date(), start, settings.zone)


def _read(source: str) -> bytes:
    """Reading stops at a size that every kind refuses."""
    try:
        if source == "-":
            return sys.stdin.buffer.read(_MOST_BYTES)
        with Path(source).open("rb") as file:
            return file.read(_MOST_BYTES)
    except OSError as error:
        raise BroadcastError(
            msg(
                "Cannot read {source}: {cause}. "
                "Give a bulletin's file, folder or URL, or the word practice.",
                source=source,
                cause=term(error.strerror),
            )
        ) from error


def _samples(folder: Path) -> Iterator[bytes]:
    """How some of a folder's files begin."""
    for path in islice(folder.glob("*"), _SAMPLE_FILES):
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    yield file.read(_SAMPLE_BYTES)

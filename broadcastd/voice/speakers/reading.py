"""A synthetic speaker reads a script into a folder of takes."""

from collections.abc import Sequence
from functools import partial

from broadcastd.messages import msg
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.speakers import speaker_named
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.takes.sound import save_sound
from broadcastd.voice.workers import Workers

_RETAKE_PACES = (0.93, 0.86)  # at the same pace, a machine would make the same mistake again


def read_missing(takes: Takes, workers: Workers) -> int:
    """Have the folder's speaker read every take that has no sound yet. Returns how many."""
    missing = takes.missing()
    _read_all(takes, missing, workers, msg("Reading the script"))
    return len(missing)


def reread_faulty(takes: Takes, workers: Workers) -> int:
    """Check the takes, and read those that fail again. Returns how many readings that took."""
    count = 0
    for pace in _RETAKE_PACES:
        faulty = {each.id for each in check(examine(takes, workers), workers).faulty}
        if not (again := [take for take in takes.takes if take.id in faulty]):
            break
        _read_all(takes, again, workers, msg("Reading faulty takes again"), pace)
        count += len(again)
    return count


def _read_all(
    takes: Takes, lines: Sequence[Take], workers: Workers, step: str, pace: float = 1
) -> None:
    folder = Takes(takes.folder, takes.speaker)  # the workers need not be sent the whole script
    list(workers.map(partial(_read, folder, pace), lines, step))


def _read(takes: Takes, pace: float, take: Take) -> None:
    speaker = speaker_named(takes.speaker, take.style)
    save_sound(takes.path(take), speaker.read(take.line.phrases, take.style, pace))

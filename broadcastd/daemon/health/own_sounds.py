"""The checks of a station's credits, beds and chime. Each is prepared as it would be for air."""

import math
import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from broadcastd.config.settings import Settings
from broadcastd.daemon.preparation.credit_sounds import (
    ANSWER_SECONDS,
    JOB_SECONDS,
    no_answer,
)
from broadcastd.daemon.preparation.worker import carry_out
from broadcastd.daemon.scheduling.sponsors import Booking, Bookings
from broadcastd.daemon.slots import Schedule
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.messages import joined, msg
from broadcastd.playout.fill import SHORT_CHIME_SECONDS, prepare_chime
from broadcastd.playout.player.credits import GAP_SECONDS, LEAST_SPEECH_SECONDS, Clip, has_room
from broadcastd.playout.programme import Programme
from broadcastd.sources.disk import DaemonThreads, stamp_of

BUILT_IN_CHIME_SECONDS = 1
TSUNAMI_RANKS = 80, 90

T = TypeVar("T")


class Trial(NamedTuple):
    message: str
    is_warning: bool = False


def credit_trials(settings: Settings, now: datetime) -> Iterator[Callable[[], Trial]]:
    """One for each set of credits that has a slot to come."""
    for booking in Bookings(settings).schedules:
        own = (Schedule([r], settings.zone) for r in settings.slots if Booking.of(r) == booking)
        coming = filter(None, (next(each.slots_after(now.timestamp()), None) for each in own))
        if shortest := min(coming, key=lambda slot: (slot.duration, slot.starts_at), default=None):
            start = datetime.fromtimestamp(shortest.starts_at, settings.zone)
            yield partial(_try_credits, settings, booking, start, shortest.duration)


def _try_credits(settings: Settings, booking: Booking, start: datetime, seconds: float) -> Trial:
    found = [msg("For the slot at {start:%H:%M}:", start=start)]
    clips, warnings = list[Clip](), list[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for role, sound in booking.sounds().items():
            try:
                job = partial(carry_out, sound.job(settings, start, Path(scratch)), lambda _: None)
                report = job() if sound.kind == "text" else _in_time(sound.source, job)
            except BroadcastError as error:
                raise BroadcastError(joined(" ", [found[0], f"{role}:", str(error)])) from error
            assert report.folder
            programme = Programme.open(report.folder)
            warnings += programme.info.get("warnings", ())
            clip = Clip(programme, settings.pacing)
            found.append(msg("{role} lasts {seconds:.1f} s.", role=role, seconds=clip.seconds))
            if role != "bed":
                clips.append(clip)
    left = seconds - sum(clip.seconds + GAP_SECONDS for clip in clips)
    found.append(
        msg("The programme has {left:.0f} s of {seconds:g} s.", left=max(0, left), seconds=seconds)
    )
    if clips and not has_room(seconds * SAMPLE_RATE, *clips):
        warnings.append(
            msg(
                "That is under {least} s, so a credit is left out, the intro first. "
                "Shorten the credits, or make the slot {needed} s or longer.",
                least=LEAST_SPEECH_SECONDS,
                needed=math.ceil(seconds - left + LEAST_SPEECH_SECONDS),
            )
        )
    elif left < seconds / 2:
        warnings.append(msg("That is under half of the slot, so much of it may be left out."))
    return Trial(joined(" ", [*found, *warnings]), bool(warnings))


def try_chime(settings: Settings) -> Trial:
    path, ranks = settings.break_in.chime, settings.break_in.long_chime_ranks
    if path is None:
        return Trial(msg("break_in.long_chime_ranks does nothing without break_in.chime."), True)
    with tempfile.TemporaryDirectory() as scratch:
        prepare = partial(prepare_chime, loudness_lufs=-23, true_peak_dbtp=-1)
        seconds = _in_time(str(path), partial(prepare, path, Path(scratch, "trial"))).speech_seconds
    found = msg("{path} lasts {seconds:.1f} s.", path=path, seconds=seconds)
    if seconds <= SHORT_CHIME_SECONDS:
        return Trial(joined(" ", [found, msg("It sounds before every break-in.")]))
    later = seconds - BUILT_IN_CHIME_SECONDS
    if ranks is None:
        advice = msg(
            "It is not used until break_in.long_chime_ranks is set. It would make the call to "
            "flee {later:.1f} s later than the built-in chime does.",
            later=later,
        )
        return Trial(joined(" ", [found, advice]), True)
    lowest, highest = ranks
    when = msg(
        "It sounds at the first airing of ranks {lowest} to {highest}, and makes that call "
        "{later:.1f} s later than the built-in chime does.",
        lowest=lowest,
        highest=highest,
        later=later,
    )
    if any(lowest <= rank <= highest for rank in TSUNAMI_RANKS):
        flee = msg("A tsunami's first call to flee comes {later:.1f} s later.", later=later)
    else:
        flee = msg("A tsunami's call to flee has the built-in chime, and comes no later.")
    return Trial(joined(" ", [found, when, flee]))


def _in_time(path: str, work: Callable[[], T]) -> T:
    try:
        DaemonThreads().submit(stamp_of, path).result(ANSWER_SECONDS)
        return DaemonThreads().submit(work).result(JOB_SECONDS)
    except TimeoutError as error:
        raise BroadcastError(no_answer(path)) from error

"""A programme as an audio file, through the same player as on air."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from broadcastd.clock import Clock
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.files import write_atomically
from broadcastd.playout.events import (
    Airing,
    BreakIn,
    BreakInEvent,
    Credits,
    Cue,
    Event,
    Fault,
    Played,
)
from broadcastd.playout.player import PREROLL_SECONDS
from broadcastd.playout.player.simulation import SimulatedPlayer
from broadcastd.playout.programme import Programme
from broadcastd.playout.settings import PacingSettings
from broadcastd.soundfiles import creating


@dataclass
class _ManualClock(Clock):
    seconds: float

    def now(self) -> float:
        return self.seconds

    monotonic = now


def render(
    programme: Programme,
    path: Path,
    duration: float,
    pacing: PacingSettings | None = None,
    fill: Path | None = None,
    tags: Mapping[str, str] | None = None,
    credits: Credits | None = None,
) -> list[Cue]:
    """Write exactly `duration` seconds. The cues are in the order spoken, timed in the file."""
    cues: list[Cue] = []
    frames = round(duration * SAMPLE_RATE)
    with creating(path, SAMPLE_RATE, tags=tags) as file:

        def take(event: Event) -> None:
            match event:
                case Played():
                    file.buffer_write(event.pcm, "int16")
                case Cue():
                    cues.append(event)
                case Fault() if event.code != "bad_credit":
                    raise BroadcastError(event.message)

        clock = _ManualClock(-PREROLL_SECONDS)
        player = SimulatedPlayer(take, clock, sound=True)
        end = frames / SAMPLE_RATE
        airing = Airing(programme.folder, 0.0, end, pacing=pacing or PacingSettings(), fill=fill)
        player.play(replace(airing, credits=credits or Credits()))
        clock.seconds = duration + PREROLL_SECONDS
        player.advance()
        file.buffer_write(bytes(2 * (frames - file.frames)), "int16")  # too short for any sound
    return cues


def render_break_ins(
    break_ins: Sequence[BreakIn], path: Path, least_seconds: float = 0
) -> tuple[list[Cue], float]:
    """One round, as it airs outside a slot. Returns its cues and its length in seconds."""
    cues: list[Cue] = []
    parts = {each.key: each.part for each in break_ins}
    began_at: list[float] = []
    with creating(path, SAMPLE_RATE) as file:

        def take(event: Event) -> None:
            match event:
                case BreakInEvent(_, Played(at=at, pcm=pcm)):
                    if not began_at:
                        began_at.append(at)
                    file.buffer_write(pcm, "int16")
                case BreakInEvent(key, Cue() as cue):
                    cues.append(replace(cue, info={**cue.info, "part": parts[key]}))
                case BreakInEvent(_, Fault(message=message)):
                    raise BroadcastError(message)

        clock = _ManualClock(0.0)
        player = SimulatedPlayer(take, clock, sound=True)
        for each in break_ins:
            player.break_in(each)
        while player.busy:
            clock.seconds += 10
            player.advance()
        missing_frames = max(0, round(least_seconds * SAMPLE_RATE) - file.frames)
        file.buffer_write(bytes(2 * missing_frames), "int16")
        seconds = file.frames / SAMPLE_RATE
    return [_earlier(cue, began_at[0]) for cue in cues], seconds


def _earlier(cue: Cue, seconds: float) -> Cue:
    return replace(cue, start=cue.start and cue.start - seconds, end=cue.end and cue.end - seconds)


def write_cues(path: Path, cues: list[Cue]) -> None:
    write_atomically(
        path, json.dumps(list(map(_as_json, cues)), ensure_ascii=False, indent=1) + "\n"
    )


def _as_json(cue: Cue) -> dict[str, Any]:
    times = {key: at and round(at, 4) for key, at in (("start", cue.start), ("end", cue.end))}
    marks = {key: True for key, applies in (("repeat", cue.repeat), ("cut", cue.cut)) if applies}
    why = {"why": cue.why} if cue.why else {}
    return {**cue.info, **times, "dropped": cue.dropped, **marks, **why}

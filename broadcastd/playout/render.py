"""A programme as an audio file, through the same player as on air."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from broadcastd.clock import Clock
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.files import write_atomically
from broadcastd.playout.events import Airing, Cue, Event, Fault, Played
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
                case Fault():
                    raise BroadcastError(event.message)

        clock = _ManualClock(-PREROLL_SECONDS)
        player = SimulatedPlayer(take, clock, sound=True)
        end = frames / SAMPLE_RATE
        player.play(
            Airing(programme.folder, 0.0, end, pacing=pacing or PacingSettings(), fill=fill)
        )
        clock.seconds = duration + PREROLL_SECONDS
        player.advance()
        file.buffer_write(bytes(2 * (frames - file.frames)), "int16")  # too short for any sound
    return cues


def write_cues(path: Path, cues: list[Cue]) -> None:
    write_atomically(
        path, json.dumps(list(map(_as_json, cues)), ensure_ascii=False, indent=1) + "\n"
    )


def _as_json(cue: Cue) -> dict[str, Any]:
    times = {key: at and round(at, 4) for key, at in (("start", cue.start), ("end", cue.end))}
    marks = {key: True for key, applies in (("repeat", cue.repeat), ("cut", cue.cut)) if applies}
    return {**cue.info, **times, "dropped": cue.dropped, **marks}

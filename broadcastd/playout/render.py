"""A programme as an audio file, through the same player as on air."""

from dataclasses import dataclass
from pathlib import Path

from broadcastd.clock import Clock
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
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
    programme: Programme, path: Path, duration: float, pacing: PacingSettings | None = None
) -> list[Cue]:
    """Write exactly `duration` seconds. The cues are in the order spoken, timed in the file."""
    cues: list[Cue] = []
    frames = round(duration * SAMPLE_RATE)
    with creating(path, SAMPLE_RATE) as file:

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
        player.play(Airing(programme.folder, 0.0, end, pacing=pacing or PacingSettings()))
        clock.seconds = duration + PREROLL_SECONDS
        player.advance()
        file.buffer_write(bytes(2 * (frames - file.frames)), "int16")  # too short for any sound
    return cues

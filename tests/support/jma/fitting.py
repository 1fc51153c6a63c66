"""A programme played into a slot on a simulated clock, with the rate of every block."""

from dataclasses import dataclass
from typing import NamedTuple

from broadcastd.clock import Clock
from broadcastd.playout.events import Airing, Cue, Played
from broadcastd.playout.player.simulation import SimulatedPlayer


@dataclass
class SetClock(Clock):
    seconds: float

    def now(self):
        return self.seconds

    monotonic = now


class Fitted(NamedTuple):
    heard: list[Cue]
    slowest: float
    fastest: float

    @property
    def text(self):
        return "".join(cue.info["text"] for cue in self.heard)


def fitted(programme, seconds):
    events, clock = [], SetClock(-5)
    player = SimulatedPlayer(events.append, clock, sound=True)
    player.play(Airing(programme.folder, 0.0, seconds))
    while clock.seconds < seconds + 5:
        clock.seconds += 0.25
        player.advance()
    rates = [event.rate for event in events if isinstance(event, Played)]
    heard = [event for event in events if isinstance(event, Cue) and not event.dropped]
    return Fitted(heard, min(rates), max(rates))

"""A slot on a simulated clock, and what a listener would get from it."""

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout import events
from broadcastd.playout.player import PREROLL_SECONDS
from broadcastd.playout.player.simulation import SimulatedPlayer

SOUND = 32768 * 10 ** (-50 / 20)


class Studio:
    """The slot starts at 0 by the wall clock."""

    def __init__(self, programme, *, sound=False):
        self.programme, self.events = programme, []
        self.elapsed, self.stepped = -PREROLL_SECONDS, 0.0
        self.player = SimulatedPlayer(self.events.append, self, sound=sound)

    def now(self):
        return self.elapsed + self.stepped

    def monotonic(self):
        return self.elapsed + 1000

    def play(self, duration, start=0.0, **options):
        self.player.play(events.Airing(self.programme.folder, start, duration, **options))
        self.after(PREROLL_SECONDS)
        return self

    def after(self, seconds):
        self.elapsed += seconds
        self.player.advance()
        return self.player

    def until(self, text, more=0.0):
        """Wait until that sentence has been on air for so long."""
        while not (begun := [e for e in self.of(events.Speaking) if e.info["text"] == text]):
            assert self.player.airing, f"{text} was never said"
            self.after(0.2)
        return self.after(max(0, begun[0].at + more - self.now()))

    def finish(self):
        while not self.of(events.Finished):
            self.after(10)
        (finished,) = self.of(events.Finished)
        return finished

    def last_sound(self):
        return self.finish().last_sound

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def said(self):
        return [event.info["text"] for event in self.of(events.Speaking)]

    def break_in(self, key, programme, priority=0, **options):
        folder = programme and programme.folder
        self.player.break_in(events.BreakIn(key, folder, priority, **options))
        return self.now()

    def of_break_in(self, key, kind):
        wrapped = (each.event for each in self.of(events.BreakInEvent) if each.key == key)
        return [event for event in wrapped if isinstance(event, kind)]

    def all_events(self):
        return list(map(events.unwrapped, self.events))

    def cue(self, text):
        return next(cue for cue in self.of(events.Cue) if cue.info["text"] == text)

    def dropped(self):
        return [cue.info for cue in self.of(events.Cue) if cue.dropped]

    @property
    def pcm(self):
        played = (each.pcm for each in self.all_events() if isinstance(each, events.Played))
        return np.frombuffer(b"".join(played), np.int16)

    def sounds(self, min_gap=0.05):
        """(start, end) of each sound above -50 dBFS, in seconds since the first frame."""
        loud = np.flatnonzero(np.abs(self.pcm) > SOUND)
        gaps = np.flatnonzero(np.diff(loud) > min_gap * SAMPLE_RATE)
        return np.c_[loud[np.r_[0, gaps + 1]], loud[np.r_[gaps, -1]] + 1] / SAMPLE_RATE

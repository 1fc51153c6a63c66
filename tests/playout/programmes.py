"""Programmes of hummed tones, shaped like real ones, for tests that need no voice."""

import random
from functools import cache

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.programme import SpokenItem, SpokenSentence, writing

ISOBAR, HIGH, LOW, SHIP, PLACE, FOG, WARNING, TYPHOON, ANNOUNCEMENT = range(1, 10)


@cache
def hum(seconds, hertz=150):
    time = np.arange(round(seconds * SAMPLE_RATE)) / SAMPLE_RATE
    wave = sum(np.sin(2 * np.pi * hertz * n * time) / n for n in (1, 2, 3))
    edges = np.minimum(1, np.minimum(time, seconds - time) / 0.01)
    return (0.1 * wave * edges).astype(np.float32)


class Composer:
    def __init__(self, writer, seed, scale):
        self.items = []
        self._random = random.Random(seed)
        lengths = (0.5, 0.8, 1.1, 1.6, 2.4)
        self._clauses = [writer.clause(hum(n * scale, 120 + 40 * n)) for n in lengths]

    def sentence(self, text, values=0, needs=(), importance=ANNOUNCEMENT):
        """Each value is two clauses, like a latitude and its longitude."""
        pick = self._random.choice
        clauses = [pick(self._clauses)]
        for _ in range(values):
            clauses.append(pick(self._clauses)._replace(value=True))
            clauses.append(pick(self._clauses)._replace(value=True, cut=True))
        if not values:
            clauses.append(pick(self._clauses))
        info = {"section": "fishery", "text": text, "kana": "", "engine": "", "rank": importance}
        return SpokenSentence(tuple(clauses), info, frozenset(needs))

    def announce(self, text, **role):
        self.items.append(SpokenItem(ANNOUNCEMENT, (self.sentence(text),), **role))

    def report(self, name, importance, *values):
        """Later sentences point back to the first."""
        first = sum(len(item.sentences) for item in self.items)
        sentences = tuple(
            self.sentence(f"{name}.{n}", count, [first] if n else [], importance)
            for n, count in enumerate(values)
        )
        reminder = self.sentence(f"{name} again") if importance != PLACE else None
        self.items.append(SpokenItem(importance, sentences, reminder=reminder))

    def section(self, name, importance, count):
        first = len(self.items) + 1
        self.announce(f"{name}s follow", heads=range(first, first + count))
        for n in range(count):
            self.report(f"{name} {n}", importance, 2)


def toy_programme(folder, *, places=54, ships=8, fishery=True, seed=0, scale=1.0):
    """As it stands, about 13 minutes of speech. `scale` shortens every clause."""
    with writing(folder) as writer:
        composer = Composer(writer, seed, scale)
        composer.announce("opening", essential=True)
        if places:
            composer.section("place", PLACE, places)
        if ships:
            composer.section("ship", SHIP, ships)
        if fishery:
            composer.report("typhoon 1", TYPHOON, 3, 2, 2, 4)
            composer.report("typhoon 2", TYPHOON, 3, 2, 4)
            composer.report("warning", WARNING, 3, 2)
            composer.report("fog", FOG, 8)
            for n in range(4):
                composer.report(f"low {n}", LOW, 3, 4)
                composer.report(f"high {n}", HIGH, 2)
            for n in range(2):
                composer.report(f"isobar {n}", ISOBAR, 25)
        composer.announce("closing", essential=True)
        abridged = (composer.sentence("some were left out"), *composer.items[-1].sentences)
        return writer.finish(
            composer.items,
            abridged_closing=SpokenItem(ANNOUNCEMENT, abridged, essential=True),
            repeat_notice=composer.sentence("repeats follow"),
        )


def toy_warning(folder):
    with writing(folder) as writer:
        composer = Composer(writer, seed=1, scale=1.0)
        sentences = composer.sentence("hazard", 2), composer.sentence("advice", 2)
        return writer.finish([SpokenItem(ANNOUNCEMENT, sentences, essential=True)])


def toy_forecast(folder, seed=0):
    """A warning in force, six items with a short wording, and an overview as filler."""
    with writing(folder) as writer:
        composer = Composer(writer, seed, scale=0.8)
        say = composer.sentence
        items = [SpokenItem(8, (say("opening"),), essential=True)]
        long, short = (say("warning.0", 2), say("warning.1", 1)), (say("warning short", 1),)
        items.append(SpokenItem(9, long, essential=True, short=short))
        for n in range(6):
            long, short = (say(f"day {n}.0", 2), say(f"day {n}.1", 2)), (say(f"day {n} short", 1),)
            items.append(SpokenItem(7 - n, long, short=short))
        items += [SpokenItem(1, (say(f"overview {n}", 2),), optional=True) for n in range(8)]
        items.append(SpokenItem(9, (say("closing"),), essential=True))
        abridged = SpokenItem(9, (say("some were left out"),), essential=True)
        return writer.finish(items, abridged_closing=abridged, repeat_notice=say("repeats follow"))

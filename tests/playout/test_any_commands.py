"""Whatever the operator does, and whenever: seeded, so that a failure can be run again."""

import random
from itertools import pairwise

import numpy as np
import pytest

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout import events
from broadcastd.playout.player import reporter
from broadcastd.playout.settings import PacingSettings
from tests.playout.studio import SOUND, Studio

LIMITS = PacingSettings()


@pytest.fixture
def clauses(monkeypatch):
    """Every clause that goes out, as (segment, start, end)."""
    aired = []

    class CueTracker(reporter.CueTracker):
        def ended(self, segment, at):
            aired.append((segment, at - (segment.stop - segment.onset) / SAMPLE_RATE, at))
            super().ended(segment, at)

    monkeypatch.setattr(reporter, "CueTracker", CueTracker)
    return aired


def meddle(studio, chance, lengths=(20, 60, 300, 600, 900, 1200, 1200, 2000)):
    """Returns the end as it was left, when the last command came, and when each pause did."""
    end = chance.choice(lengths)
    studio.player.ppm = chance.choice([0, 200, -200])
    studio.play(end)
    last, pauses = 0, []
    for _ in range(chance.randrange(12)):
        player = studio.after((end - studio.now()) * chance.random() ** 3)
        if studio.now() > end - 0.1:
            break
        match chance.choice(["pause", "skip", "skips", "move"]):
            case "pause":
                player.pause()
                pauses.append(studio.now())
                studio.after(
                    min(chance.choice([0.1, 2, 8, 90]), end - studio.now() - 0.1) * chance.random()
                )
                if chance.random() < 0.3:
                    player.skip()
                player.resume()
            case "skip":
                player.skip()
            case "skips":
                for _ in range(4):
                    studio.after(chance.random()).skip()
            case "move":
                left = end - studio.now()
                end = studio.now() + chance.choice([0.2, 0.6, 0.9, 1.1, 1.5]) * left + 0.1
                player.move_end(end)
        last = studio.now()
    return end, last, pauses


@pytest.mark.parametrize("seed", [*range(200), 406])
def test_no_commands_can_spoil_a_slot(programme, clauses, seed):
    studio = Studio(programme)
    end, last_command, pauses = meddle(studio, random.Random(seed))
    last_sound = studio.last_sound()

    assert last_sound <= end

    blocks = [block for segment, *_ in clauses for block in segment.blocks]
    assert all(LIMITS.min_rate - 1e-9 <= block.rate <= LIMITS.max_rate + 1e-9 for block in blocks)
    for segment, *_ in clauses:
        length = (segment.stop - segment.onset) / segment.clause.frames
        assert not segment.whole or 1 / 1.2501 <= length <= 1 / 0.8329
        for before, after in pairwise(segment.blocks):
            most = LIMITS.glide_per_second * after.speech_frames / SAMPLE_RATE
            assert abs(after.final_rate - before.final_rate) <= most + 1e-9
    for (before, *_), (after, *_) in pairwise(clauses):
        speech = before.clause.frames / SAMPLE_RATE
        assert abs(after.after.rate - before.after.rate) <= LIMITS.glide_per_second * speech + 1e-9

    whole = set()
    for cue in studio.of(events.Cue):
        if not cue.dropped and cue.index is not None:
            needs = programme.sentences[cue.index].needs
            assert {(index, cue.repeat) for index in needs} <= whole
            whole |= set() if cue.cut else {(cue.index, cue.repeat)}
    accounted = {cue.index for cue in studio.of(events.Cue)}
    assert accounted >= set(range(len(programme.sentences)))

    # Only a pause, or an end moved to within a value's length, stops speech inside a value.
    for (segment, start, stop), following in pairwise([*clauses, None]):
        goes_on = following and following[0].line is segment.line
        paused = any(start - 0.02 <= at <= (following[1] if following else end) for at in pauses)
        at_boundary = segment.whole and (segment.last or segment.clause.cut)
        assert at_boundary or goes_on or paused or end - last_command < 8, (start, stop)

    # It can be met unless all that could be said was, or too little time was left to steer.
    if not studio.of(events.Planned)[-1].ends_early:
        assert last_sound == pytest.approx(end, abs=0.010)
    elif end - last_command > 15:
        assert exhausted(studio, last_command)


@pytest.mark.parametrize("seed", range(1000, 1008))
def test_the_sound_itself_ends_where_the_player_says(programme, seed):
    studio = Studio(programme, sound=True)
    end, *_ = meddle(studio, random.Random(seed), lengths=(30, 120))
    last_sound = studio.last_sound()
    last = [each for each in studio.of(events.Played) if each.peak_dbfs > -50][-1]
    loud = np.flatnonzero(np.abs(np.frombuffer(last.pcm, np.int16)) > SOUND)
    heard = last.at + loud[-1] / SAMPLE_RATE
    assert heard <= end
    assert heard == pytest.approx(last_sound, abs=0.005)


def exhausted(studio, since):
    """From then on, nothing was left out for want of time."""
    cues = studio.of(events.Cue)
    later = [n for n, cue in enumerate(cues) if not cue.dropped and cue.start > since]
    return not any(cue.dropped or cue.cut for cue in cues[later[0] :]) if later else True

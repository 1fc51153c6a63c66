"""A break-in on the timeline: a chime, and then its programme at the natural rate."""

import sys
from dataclasses import replace

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm, amplitude, to_pcm
from broadcastd.playout.events import BreakIn
from broadcastd.playout.fitting.order import OrderLine, Playhead, RunningOrder
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.speech import PacedSpeech
from broadcastd.playout.player.track import NO_PROGRAMME, SlotTrack, Track
from broadcastd.playout.programme import Clause

_BEFORE_CHIME_FRAMES = SAMPLE_RATE // 5
_LONGEST_WAIT_FRAMES = 10 * SAMPLE_RATE  # for a programme that is still being made
_DISMISSED_WAIT_FRAMES = 5 * SAMPLE_RATE  # for the end of a value; else it ends with the clause
_CHIME_HERTZ = 784, 988, 659  # unlike the chimes of the earthquake early warning


class BreakInTrack(Track):
    def __init__(self, break_in: BreakIn, asked_at: int, *, sound: bool) -> None:
        super().__init__(sound=sound)
        self.break_in, self.start, self.end = break_in, asked_at, sys.maxsize
        self._slot: SlotTrack | None = None  # the one whose end it may not pass
        self._chimed = False
        self._silent_by = 0
        chime = break_in.chime and self._open(break_in.chime, "bad_chime")
        self._chime = chime.map_audio() if chime else _built_in_chime(break_in.loudness_lufs)
        self._opening_lines, self._opening_audio = 0, self._audio
        self._read(break_in, Playhead())

    @property
    def is_whole(self) -> bool:
        return self.break_in.is_whole

    def load(self, break_in: BreakIn) -> None:
        """Take the programme, which may come after the chime or its opening has begun."""
        before = self.speech
        self._opening_lines, self._opening_audio = len(before.order.lines), self._audio
        self._read(break_in, before.playhead)
        self.speech.quiet_since = before.quiet_since
        self.speech.order.lines[: self._opening_lines] = before.order.lines  # some are on air

    def _read(self, break_in: BreakIn, playhead: Playhead) -> None:
        self.break_in, folder = break_in, break_in.programme
        programme = (folder and self._open(folder, "bad_programme")) or NO_PROGRAMME
        order = RunningOrder(replace(programme, repeat_notice=None), break_in.pacing)
        self._use(programme, PacedSpeech(order, playhead, self._block_frames, fill_time=False))

    def _audio_of(self, line: OrderLine) -> Pcm | None:
        return self._opening_audio if line.number < self._opening_lines else self._audio

    def keep_within(self, slot: SlotTrack | None) -> None:
        """Only a warning may pass the end of the slot that it interrupts."""
        if not self.break_in.warning:
            self._slot = self._slot or slot
            self.end = self._slot.end if self._slot and not self._slot.stopped else sys.maxsize

    def must_go_on(self, now: int, deadline: int) -> bool:
        """With nothing more to say, it goes on to its end, and so is not started again."""
        self._plan(now, 0)
        said_all = self.is_whole and not self.speech.has_more
        return said_all or super().must_go_on(now, deadline)

    def return_to_air(self, now: int) -> None:
        """From the start, since its first sentence names the hazard and the place."""
        self._restore(Playhead(), now)

    def dismiss(self, frame: int, *, on_air: bool) -> None:
        self.stopped, self.stop_after = True, "value"
        self._silent_by = frame + _DISMISSED_WAIT_FRAMES
        if not on_air:
            self._left_at = frame

    def take_back(self, segment: Segment) -> None:
        super().take_back(segment)
        if segment.clause and not segment.line:
            self._chimed = False

    def _begin_segment(self, now: int) -> Segment | None:
        speech = self.speech
        if self.stopped and not super().must_go_on(now, self._silent_by):
            return None
        if not self._chimed:
            onset, clause = now + _BEFORE_CHIME_FRAMES, Clause(0, len(self._chime), 0)
            if onset + clause.frames > self.end:
                return None
            chime = Segment(now, onset, speech.playhead, speech.quiet_since, clause=clause)
            if self._sound:
                chime.use_audio(self._chime, stretched=False)
            self._chimed, speech.quiet_since = True, onset + clause.frames
            return chime
        is_waiting = not self.is_whole and not speech.has_more
        if is_waiting and now < speech.quiet_since + _LONGEST_WAIT_FRAMES:
            return Segment(now, now + SAMPLE_RATE, speech.playhead, speech.quiet_since)
        return self._next_clause(now, hurry=speech.playhead.begun is None)


def _built_in_chime(loudness_lufs: float) -> Pcm:
    """Three struck notes in one second. At these pitches, loudness is the mean square."""
    seconds = np.arange(SAMPLE_RATE) / SAMPLE_RATE
    chime = np.zeros(SAMPLE_RATE)
    for number, hertz in enumerate(_CHIME_HERTZ):
        since = (seconds - 0.22 * number).clip(0)
        chime += np.sin(2 * np.pi * hertz * since) * (since / 0.005).clip(0, 1) * np.exp(-4 * since)
    chime *= ((1 - seconds) / 0.05).clip(0, 1)
    gain = min(amplitude(loudness_lufs) / chime.std(), 0.7 / np.abs(chime).max())
    return to_pcm((chime * gain).astype(np.float32))

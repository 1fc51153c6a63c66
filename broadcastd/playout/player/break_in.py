"""A break-in on the timeline: a chime if it needs one, and then its programme."""

import sys
from dataclasses import replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm, amplitude, to_pcm
from broadcastd.playout.events import Boundary, BreakIn
from broadcastd.playout.fitting.order import OrderLine, Playhead, RunningOrder
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.speech import PacedSpeech
from broadcastd.playout.player.track import NO_PROGRAMME, VALUE_WAIT_FRAMES, SlotTrack, Track
from broadcastd.playout.programme import Clause

_BEFORE_CHIME_FRAMES = SAMPLE_RATE // 5
_LONGEST_WAIT_FRAMES = 10 * SAMPLE_RATE  # for a programme that is still being made
_DETAILS_WAIT_FRAMES = 2 * SAMPLE_RATE
_WAIT_STEP_FRAMES = SAMPLE_RATE
_URGENT_WAIT_FRAMES = SAMPLE_RATE
_DISMISSED_WAIT_FRAMES = 5 * SAMPLE_RATE  # for the end of a value; else it ends with the clause
_LONG_CHIME_TRIES = 2  # so that graver calls that keep cutting it cannot starve its own
_CHIME_HERTZ = 784, 988, 659  # unlike the chimes of the earthquake early warning


class _Chime(Enum):
    DUE = auto()
    SOUNDED = auto()
    NOT_NEEDED = auto()


class BreakInTrack(Track):
    def __init__(self, break_in: BreakIn, asked_at: int, *, sound: bool) -> None:
        super().__init__(sound=sound)
        self.break_in, self.start, self.end = break_in, asked_at, sys.maxsize
        self._slot: SlotTrack | None = None  # the one whose end it may not pass
        self._chime_state = _Chime.DUE
        self._silent_by = 0
        self._took_air_at = asked_at
        chime = break_in.chime and self._open(break_in.chime, "bad_chime")
        self._chime = chime.map_audio() if chime else _built_in_chime(break_in.loudness_lufs)
        self._long_chimes: list[Segment] = []  # those that are lined up, or have been
        self._follows_long_chime = False  # another call's, in the same round
        self._opening_lines, self._opening_audio = 0, self._audio
        self._read(break_in, Playhead())

    @property
    def is_whole(self) -> bool:
        return self.break_in.is_whole

    @property
    def value_wait_frames(self) -> int:
        return _URGENT_WAIT_FRAMES if self.break_in.is_urgent else VALUE_WAIT_FRAMES

    @property
    def wants_long_chime(self) -> bool:
        may_try = len(self._long_chimes) < _LONG_CHIME_TRIES and not self._has_long_chime
        return bool(self.break_in.long_chime) and may_try and not self._has_spoken

    @property
    def _has_long_chime(self) -> bool:
        return self._follows_long_chime or any(chime.whole for chime in self._long_chimes)

    def load(self, break_in: BreakIn) -> None:
        """Take a new priority, or the programme, which may come after the chime has begun."""
        if break_in.programme == self.break_in.programme:
            self.break_in = break_in
            return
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
        self._set_pace()

    def _set_pace(self) -> None:
        if seconds := self.break_in.seconds:
            self.speech.hurry(self._took_air_at + round(seconds * SAMPLE_RATE))

    def _audio_of(self, line: OrderLine) -> Pcm | None:
        return self._opening_audio if 0 <= line.number < self._opening_lines else self._audio

    def keep_within(self, slot: SlotTrack | None) -> None:
        """Only a warning may pass the end of the slot that it interrupts."""
        if not self.break_in.warning:
            self._slot = self._slot or slot
            self.end = self._slot.end if self._slot and not self._slot.stopped else sys.maxsize

    def must_go_on(self, now: int, wanted: Track) -> bool:
        """With nothing more to say, it goes on to its end, and so is not started again."""
        self._plan(now, 0)
        if self.is_whole and not self.speech.has_more:
            return True
        part = self.break_in.part
        if isinstance(wanted, BreakInTrack) and wanted.waits_for(self):
            is_under_way = self._has_spoken if part == "call" else not self.speech.is_at("sentence")
            if is_under_way and self.speech.has_more and not self.stopped:
                return True
        return super().must_go_on(now, wanted)

    def waits_for(self, other: "BreakInTrack") -> bool:
        """A call cuts only a less grave one, even if that began before its sender knew."""
        mine, its = self.break_in, other.break_in
        return its.part in mine.waits_for or (its.part == "call" and 0 < mine.rank <= its.rank)

    def take_air(self, now: int, last: Track | None) -> None:
        needs_chime = self._needs_chime(now, last)
        self._follows_long_chime = (
            not needs_chime and isinstance(last, BreakInTrack) and last._has_long_chime
        )
        needs_chime = needs_chime or self.wants_long_chime  # a short one has woken no receiver
        self._chime_state = _Chime.DUE if needs_chime else _Chime.NOT_NEEDED
        if self._follows_long_chime and isinstance(last, BreakInTrack) and not last._has_spoken:
            self._chime_state = _Chime.SOUNDED  # so that its words follow at once
        playhead = Playhead()
        if self.break_in.part != "call":
            playhead = self.speech.playhead.restarting(self.speech.order)._replace(rate=None)
        self._restore(playhead, now)
        self._took_air_at = now
        self._set_pace()

    @property
    def _has_spoken(self) -> bool:
        return self.speech.playhead.begun is not None

    def _needs_chime(self, now: int, last: Track | None) -> bool:
        """One chime begins a round, which runs from the gravest call down, and then to details."""
        part = self.break_in.part
        if not isinstance(last, BreakInTrack) or last._chime_state is _Chime.DUE or part == "text":
            return True
        if part == "details":
            return False
        if last._chime_state is _Chime.SOUNDED and not last._has_spoken:
            return now > last.speech.quiet_since + SAMPLE_RATE // 2
        was_cut = last._has_spoken and last.speech.has_more
        is_graver = self.break_in.rank > last.break_in.rank
        return was_cut or is_graver or last.break_in.part != "call"

    def dismiss(self, frame: int, after: Boundary, *, on_air: bool) -> None:
        self.stopped, self.stop_after = True, after
        self._silent_by = frame + _DISMISSED_WAIT_FRAMES if after == "value" else sys.maxsize
        if not on_air:
            self._left_at = frame

    def take_back(self, segment: Segment) -> None:
        super().take_back(segment)
        if segment in self._long_chimes:
            self._long_chimes.remove(segment)
        if segment.is_chime:
            self._chime_state = _Chime.DUE
        elif self._chime_state is _Chime.DUE:  # for a later return to the air, now taken back
            self._chime_state = _Chime.SOUNDED

    def cut(self, segment: Segment, frame: int) -> None:
        super().cut(segment, frame)
        if segment.is_long_chime and segment.clause:
            self._long_chimes.append(segment)

    def _begin_segment(self, now: int) -> Segment | None:
        speech = self.speech
        if self.stopped and now + speech.frames_to_end_of_value() >= self._silent_by:
            return None
        if self._chime_state is _Chime.DUE:
            return self._begin_chime(now)
        is_waiting = not self.is_whole and not speech.has_more
        patience = _DETAILS_WAIT_FRAMES if self.break_in.part == "details" else _LONGEST_WAIT_FRAMES
        if is_waiting and now < speech.quiet_since + patience:
            return Segment(now, now + _WAIT_STEP_FRAMES, speech.playhead, speech.quiet_since)
        follows_chime = self._chime_state is _Chime.SOUNDED and not self._has_spoken
        return self._next_clause(now, hurry=follows_chime)

    def _begin_chime(self, now: int) -> Segment | None:
        speech, folder = self.speech, self.wants_long_chime and self.break_in.long_chime
        long_chime = self._open(folder, "bad_chime") if folder else None
        pcm = long_chime.map_audio() if long_chime else self._chime
        onset, clause = now + _BEFORE_CHIME_FRAMES, Clause(0, len(pcm), 0)
        if onset + clause.frames > self.end:
            return None
        chime = Segment(now, onset, speech.playhead, speech.quiet_since, clause=clause)
        if self._sound:
            chime.use_audio(pcm, stretched=False)
        if long_chime:
            chime.is_long_chime = True
            self._long_chimes.append(chime)
        self._chime_state, speech.quiet_since = _Chime.SOUNDED, onset + clause.frames
        self._took_air_at = onset + clause.frames
        self._set_pace()
        return chime


@lru_cache(maxsize=4)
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

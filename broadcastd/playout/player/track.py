"""A programme on the timeline; and a slot, which adds pauses, skips and fill to that."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.errors import BroadcastError
from broadcastd.playout.events import Airing, Bookmark, Boundary, CreditRole, Credits, Why
from broadcastd.playout.fitting.order import OrderLine, Playhead, RunningOrder, loads_of, rejoining
from broadcastd.playout.fitting.pacer import NATURAL
from broadcastd.playout.player.bed import BedSpan
from broadcastd.playout.player.credits import GAP_FRAMES, Clip, SlotCredits, has_room
from broadcastd.playout.player.segment import Block, Segment
from broadcastd.playout.player.speech import BLOCK_FRAMES, PacedSpeech
from broadcastd.playout.programme import Clause, Programme, SpokenItem, SpokenSentence
from broadcastd.playout.settings import PacingSettings

_BEFORE_FILL_FRAMES = 2 * SAMPLE_RATE
VALUE_WAIT_FRAMES = SAMPLE_RATE * 5 // 2  # a break-in waits this long for the rest of a value
_SOUNDLESS_BLOCK_FRAMES = SAMPLE_RATE  # a simulation without sound runs days in seconds

NO_PROGRAMME = Programme(Path(), (SpokenItem(0, ()),))  # leaves the whole slot to the fill


class Track(ABC):
    """Times are frames of the output. Its state is as far on as the timeline is lined up."""

    speech: PacedSpeech

    def __init__(self, *, sound: bool) -> None:
        self.start = self.end = 0
        self.stopped = False
        self.stop_after: Boundary | None = None
        self.faults: list[tuple[str, str]] = []  # code and message, until they are reported
        self.first_playhead, self.bookmark = Playhead(), Bookmark()  # where it joined
        self.skipped: frozenset[int] = frozenset()
        self.skips = 0  # commands obeyed
        self._sound = sound
        self._block_frames = BLOCK_FRAMES if sound else _SOUNDLESS_BLOCK_FRAMES
        self._audio: Pcm | None = None
        self._planned_to: tuple[int, int] | None = None  # the head and the end that the plan is for
        self._left_at: int | None = None

    @property
    def off_air(self) -> int:
        """Its end, or where it leaves the air before that."""
        return self.end if self._left_at is None else min(self.end, self._left_at)

    @property
    def is_whole(self) -> bool:
        """False while some of its programme is still being made."""
        return True

    @property
    def value_wait_frames(self) -> int:
        """How long it lets another track finish a value."""
        return VALUE_WAIT_FRAMES

    def speech_end(self, now: int) -> int:
        """Where speech must be over, as things stand at that frame."""
        return self.end

    def next_segment(self, now: int, *, hurry: bool) -> Segment | None:
        """None when it leaves the air. With `hurry`, another track waits for this value to end."""
        self._plan(now, 0)
        if hurry:
            segment = self._next_clause(now, hurry=True)
        elif self.stop_after and self._may_stop(self.stop_after):
            segment = None
        else:
            segment = self._begin_segment(now)
        if segment:
            self._planned_to = segment.stop, self.speech_end(segment.stop)
        else:
            self._left_at = now
        return segment

    def add_block(self, segment: Segment) -> None:
        if segment.line:
            self._plan(segment.stop, segment.unsaid_frames)
            segment.add(self.speech.next_block(segment, self.speech_end(segment.stop)))
        else:
            frames = min(segment.unsaid_frames, self._block_frames)
            segment.add(Block(frames, frames, 1.0, 1.0))
        if self._planned_to or segment.line:
            self._planned_to = segment.stop, self.speech_end(segment.stop)

    def must_go_on(self, now: int, wanted: Track) -> bool:
        """Whether a value is half said, and can be finished while the other track waits.

        No number is split between two clauses, so a longer value may stop after any of them.
        """
        self._plan(now, 0)
        deadline = wanted.start + wanted.value_wait_frames
        return not self._may_stop("value") and now + self.speech.frames_to_end_of_value() < deadline

    @abstractmethod
    def take_air(self, now: int, last: Track | None) -> None:
        """`last` has had the air until now."""

    def take_back(self, segment: Segment) -> None:
        self._restore(segment.before, segment.quiet_since)

    def take_back_blocks(self, segment: Segment, frame: int) -> None:
        if segment.take_back_blocks(frame):
            self._planned_to = self._left_at = None
            if segment.after:
                rate = segment.blocks[-1].final_rate
                self._restore(segment.after._replace(rate=rate), segment.stop)

    def cut(self, segment: Segment, frame: int) -> None:
        """A clause that is cut is said again in full."""
        self.take_back(segment)
        if segment.line and (block := segment.block_at(frame)):
            playhead = segment.before
            if segment.line.number >= 0:
                playhead = playhead.reaching(segment.line)._replace(broken=True, rate=block.rate)
            self._restore(playhead, frame)
        segment.cut_at(frame)

    @abstractmethod
    def _begin_segment(self, now: int) -> Segment | None: ...

    def _may_stop(self, after: Boundary) -> bool:
        return self.speech.is_at(after)

    def _next_clause(self, now: int, *, hurry: bool = False) -> Segment | None:
        segment = self.speech.next_clause(now, self.speech_end(now), hurry=hurry)
        if segment and segment.line and (audio := self._audio_of(segment.line)) is not None:
            segment.use_audio(audio, stretched=True)
        return segment

    def _audio_of(self, line: OrderLine) -> Pcm | None:
        return self._audio

    def _use(self, programme: Programme, speech: PacedSpeech) -> None:
        self.speech, self._planned_to = speech, None
        self._audio = programme.map_audio() if self._sound and programme.sentences else None

    def _restore(self, playhead: Playhead, quiet_since: float) -> None:
        """What was skipped stays skipped, however far the timeline is taken back."""
        self.speech.playhead = playhead._replace(missed=playhead.missed | self.skipped)
        self.speech.quiet_since = quiet_since
        self._planned_to = self._left_at = None

    def _plan(self, now: int, unsaid_frames: int) -> None:
        if self._planned_to != (now, end := self.speech_end(now)):
            self.speech.replan(now, end, unsaid_frames)
            self._planned_to = now, end

    def _open(self, folder: Path, fault_code: str) -> Programme | None:
        try:
            return Programme.open(folder)
        except BroadcastError as error:
            self.faults.append((fault_code, str(error)))
            return None


class SlotTrack(Track):
    def __init__(self, airing: Airing, *, sound: bool) -> None:
        super().__init__(sound=sound)
        self.airing = airing
        self.credits = SlotCredits(airing, lambda folder: self._open(folder, "bad_credit"))
        self._use_fill()
        programme = self._open(airing.programme, "bad_programme") or NO_PROGRAMME
        order = RunningOrder(programme, airing.pacing)
        if airing.rejoin:
            self.skipped = frozenset(filter(order.may_skip, airing.rejoin.skipped))
            self.bookmark = replace(airing.rejoin, skipped=tuple(sorted(self.skipped)))
            self.first_playhead = rejoining(order, self.bookmark)
        self._use(programme, PacedSpeech(order, self.first_playhead, self._block_frames))
        self._paused_at = 0 if airing.paused else None

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    @property
    def closing_frames(self) -> int:
        """What the outro takes of the end of the slot."""
        outro = self.credits.clips.get("outro")
        is_worthwhile = self.airing.rejoin or has_room(self.end - self.start, outro)
        return outro.frames + GAP_FRAMES if outro and is_worthwhile else 0

    @property
    def bed_end(self) -> int:
        """The bed goes on under a spoken outro, and makes way for a sound file."""
        outro = self.credits.clips.get("outro")
        return self.end - self.closing_frames if outro and outro.is_music else self.end

    def speech_end(self, now: int) -> int:
        """Once it is too late for the whole outro, the speech has its time."""
        if not self.credits.waiting("outro"):
            return self.end
        end = self.end - self.closing_frames
        return end if now <= end + GAP_FRAMES else self.end

    def drift(self, end: int) -> None:
        """The end has moved by a few frames. The pacer absorbs that, with no new plan."""
        if (planned := self._planned_to) and planned[1] == self.speech_end(planned[0]):
            self._planned_to = planned[0], planned[1] + end - self.end
        self.end = end

    def change_credits(self, credits: Credits) -> None:
        was_emergency = self.credits.given.is_emergency
        self.credits.change(credits)
        if credits.is_emergency != was_emergency:
            self._use_fill()

    def note_obstacle(self, start: int, stop: int, why: Why) -> None:
        """It could not speak in these frames. That is the cause if a credit due then never airs."""
        outro = self.credits.clips.get("outro")
        if start <= self.start < stop:
            self.credits.obstacles.setdefault("intro", why)
        if outro and self.closing_frames and start <= self.end - outro.frames < stop:
            self.credits.obstacles.setdefault("outro", why)

    def bed_under(self, segment: Segment, before: BedSpan | None) -> BedSpan | None:
        """`before` is the bed of this slot's segment that ends where this one starts."""
        bed = self.credits.bed
        is_music = segment.credit and self.credits.clips[segment.credit].is_music
        if not bed or self.paused or segment.filling or is_music:
            return None
        goes_on = before and before.until > segment.start
        span = BedSpan(bed, before.since if before and goes_on else segment.start)
        if self._fill and not segment.clause and self._fill_due() < self.speech_end(segment.start):
            return span._replace(until=round(max(self._fill_due(), 0)))
        return span

    def add_block(self, segment: Segment) -> None:
        if segment.filling:
            end = self.end if self.paused else self.speech_end(segment.stop)
            segment.ends_by = max(end, segment.stop) if end < self.end else None
        super().add_block(segment)

    def take_air(self, now: int, last: Track | None) -> None:
        """At the sentence that was cut. After another programme, any rate sounds right."""
        if last and (last.stop_after or not isinstance(last, SlotTrack)):
            playhead = self.speech.playhead.restarting(self.speech.order)
            self._restore(playhead._replace(rate=None), now)

    def stop_unheard(self, frame: int) -> None:
        """Another track has the air, so this one has no value to finish."""
        self._left_at = frame

    def take_back(self, segment: Segment) -> None:
        super().take_back(segment)
        if self._fill and segment.fill_step is not None:
            self._fill.step = segment.fill_step
        if segment.credit:
            self.credits.begun.discard(segment.credit)

    def cut(self, segment: Segment, frame: int) -> None:
        """A fill that is cut starts afresh. A credit does not."""
        super().cut(segment, frame)
        if segment.credit and segment.clause:
            self.credits.begun.add(segment.credit)
            self.speech.quiet_since = frame
        if self._fill and segment.clause:
            self._fill.step = 0

    def pause(self, frame: int) -> None:
        self._paused_at = frame

    def resume(self, frame: int) -> None:
        assert self._paused_at is not None
        airing, playhead = self.airing, self.speech.playhead
        seconds = (frame - max(self._paused_at, self.start)) / SAMPLE_RATE
        filled = self._fill is not None and seconds > airing.fill_after_pause_seconds
        if filled or seconds > airing.pacing.rename_after_seconds:
            playhead = playhead.named_again(self.speech.order)
        self._restore(playhead, frame if filled else -math.inf)
        self._paused_at = None

    def skip(self, now: int, unsaid_frames: int) -> None:
        speech = self.speech
        self._plan(max(now, self.start), unsaid_frames)
        if line := speech.playhead.line_to_skip(speech.order, speech.coming):
            self.skipped = self.skipped.union(speech.order.skipped_with(line))
        self.skips += 1
        self._restore(speech.playhead, speech.quiet_since)
        if self.paused:
            speech.playhead = speech.playhead.without_skipped_value()

    def _begin_segment(self, now: int) -> Segment:
        if self.paused:
            return self._cover(now, self.end)
        end = self.speech_end(now)
        if end < self.end and now >= end:
            return self._close(now)
        return self._intro(now) or self._next_clause(now) or self._cover(now, end)

    def _intro(self, now: int) -> Segment | None:
        intro, end = self.credits.waiting("intro"), self.speech_end(now)
        if not intro or self.speech.playhead.begun or not has_room(end - now, intro):
            return None
        segment = self._credit("intro", intro, now)
        self.speech.replan(now + intro.frames, end)
        return segment

    def _close(self, now: int) -> Segment:
        """The gap after the speech, and then the outro, whose last frame is the slot's."""
        outro = self.credits.clips["outro"]
        if now < (onset := self.end - outro.frames):
            return Segment(now, onset, self.speech.playhead, self.speech.quiet_since)
        return self._credit("outro", outro, now)

    def _credit(self, role: CreditRole, clip: Clip, now: int) -> Segment:
        speech, pcm = self.speech, clip.pcm() if self._sound else None
        clause = Clause(0, clip.frames, 0 if pcm is None else len(pcm) - clip.frames)
        segment = Segment(now, now, speech.playhead, speech.quiet_since, clause=clause)
        segment.credit, segment.credit_info = role, self.credits.given.by_role()[role].cue(role)
        if pcm is not None:
            segment.use_audio(pcm, stretched=False)
        self.credits.begun.add(role)
        speech.quiet_since = now + clip.frames
        return segment

    def _use_fill(self) -> None:
        credits = self.credits.given
        folder = credits.spoken_fill if credits.is_emergency else self.airing.fill
        fill = self._open(folder, "bad_fill") if folder else None
        self._fill = fill and FillLoop(fill, self.airing.pacing, sound=self._sound)

    def _may_stop(self, after: Boundary) -> bool:
        return self.paused or super()._may_stop(after)

    def _fill_due(self) -> float:
        if self._paused_at is None:
            return self.speech.quiet_since + _BEFORE_FILL_FRAMES
        paused_at = max(self._paused_at, self.start)
        return paused_at + self.airing.fill_after_pause_seconds * SAMPLE_RATE

    def _cover(self, now: int, end: int) -> Segment:
        """Silence, until it is time for the fill."""
        speech, due = self.speech, self._fill_due()
        stop = now + SAMPLE_RATE if now >= due else math.ceil(min(due, now + SAMPLE_RATE))
        stop = min(stop, end) if end < self.end else stop
        silence = Segment(now, stop, speech.playhead, speech.quiet_since)
        return self._fill.over(silence, end) if self._fill and now >= due else silence


class _Step(NamedTuple):
    pause: int
    clause: Clause
    needed: int  # frames to the end of its sentence


class FillLoop:
    """Repeats the fill. Music may fade out anywhere; a sentence is begun only if it fits."""

    def __init__(self, fill: Programme, settings: PacingSettings, *, sound: bool) -> None:
        self.step = 0
        self._audio = fill.map_audio() if sound else None
        if fill.music:
            self._steps = [_Step(0, c, 0) for each in fill.sentences for c in each.clauses]
        else:
            self._steps = [step for each in fill.sentences for step in _steps(each, settings)]

    def over(self, silence: Segment, end: int) -> Segment:
        """The next of the fill, in place of this silence."""
        pause, clause, needed = self._steps[self.step]
        if silence.start + needed > end:
            return silence
        onset = silence.start + pause
        segment = Segment(silence.start, onset, silence.before, silence.quiet_since, clause=clause)
        segment.fill_step = self.step
        if self._audio is not None:
            segment.use_audio(self._audio, stretched=False)
        self.step = (self.step + 1) % len(self._steps)
        return segment


def _steps(sentence: SpokenSentence, settings: PacingSettings) -> list[_Step]:
    steps, needed = [], 0
    loads = loads_of(sentence, settings, opens_item=True)
    for load, clause in reversed(list(zip(loads, sentence.clauses, strict=True))):
        pause = round(load.pauses(NATURAL.ease) * SAMPLE_RATE)
        needed += pause + clause.frames
        steps.append(_Step(pause, clause, needed))
    return steps[::-1]

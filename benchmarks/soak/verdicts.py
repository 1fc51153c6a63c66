"""Judges each slot of a trial by what the players put out."""

from collections import Counter

import numpy as np

from benchmarks.soak.trial import CORRECTION_SECONDS, RECOVERY_SECONDS, Trial
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout import events

EXACT_SECONDS = 0.010


class Verdicts:
    def __init__(self, trial: Trial) -> None:
        self._trial, self.counts, self.worst = trial, Counter(), Counter()
        self._judged_warning_at = None

    def judge(self, number: int) -> None:
        trial = self._trial
        pair, counts = trial.pair, self.counts
        played, (gap, both) = pair.events(events.Played), pair.coverage(trial.start, trial.end)
        break_ins = [each.event for each in pair.events(events.BreakInEvent)]
        frames = (each for each in played + break_ins if isinstance(each, events.Played))
        begun_at = min((f.at for f in frames if f.at + f.seconds > trial.start), default=trial.end)
        last = self._last_sound(played)
        lateness = begun_at - trial.start
        early_disturbance = any(
            at < trial.start + RECOVERY_SECONDS + 3 for at in trial.disturbed_at
        )
        was_cut_off = trial.keeps and self._cut_off_lately()
        held_until = max((e.end or 0 for e in break_ins if isinstance(e, events.Cue)), default=0)
        has_spoken = bool(pair.events(events.Speaking))  # a killed player reports no cue
        is_displaced = not has_spoken and held_until > trial.end - 10  # no time for the opening
        verdicts = {
            "Missed": not has_spoken and not is_displaced,
            "Began late": lateness > (RECOVERY_SECONDS if early_disturbance else EXACT_SECONDS)
            and not self._carried_over,
            "Overran": last is not None and last > trial.end + EXACT_SECONDS,
            "Wrong text": not all(map(self._is_wanted, self._spoken())),
            "Off air over 5 s": max(gap, lateness) > RECOVERY_SECONDS,
            **self._judge_warnings(),
            "Both on air over 0.2 s": both > 0.2 and not was_cut_off,
        }
        for verdict in filter(verdicts.get, verdicts):
            print(f"Slot {number}: {verdict}; {', '.join(trial.story)}", flush=True)
        counts.update(
            {
                "Slots": 1,
                "Failed": any(verdicts.values()),
                **verdicts,
                "Given wholly to break-ins": is_displaced,
            }
        )
        if last is not None and last < trial.end - EXACT_SECONDS:
            was_late = any(at > trial.end - 10 for at in trial.disturbed_at)
            counts["Ended early: disturbed in its last 10 s" if was_late else "Ended early"] += 1
        self.worst["Longest time off air, s"] = max(self.worst["Longest time off air, s"], gap)
        error = 1000 * ((last or 0) - trial.end)
        self.worst["Latest end, ms"] = max(self.worst["Latest end, ms"], error)

    @property
    def _carried_over(self):
        """A fault at the very end of the slot before may still be felt at this one's start."""
        trial = self._trial
        return trial.previous_fault and trial.previous_fault[1] > trial.start - 3 * RECOVERY_SECONDS

    def _cut_off_lately(self):
        trial = self._trial
        return any(fault and fault[0] == "network" for fault in (trial.fault, trial.previous_fault))

    def _judge_warnings(self):
        trial = self._trial
        said = sorted(
            (wrapped.event.at - origin, wrapped.event.info["text"])
            for machine in trial.pair.machines
            for origin, wrapped in machine.heard
            if isinstance(wrapped, events.BreakInEvent)
            and isinstance(wrapped.event, events.Speaking)
        )
        standing = [at for at, text in said if "大雨警報" in text and "解除" not in text]
        is_late = False
        if (since := trial.last_warned_at) != self._judged_warning_at:
            heard_at = min((at for at in standing if at >= since), default=None)
            delay = (heard_at or trial.pair.clock.elapsed) - since
            is_late = delay > 6 + RECOVERY_SECONDS * bool(trial.fault or self._carried_over)
            if heard_at or is_late:
                self._judged_warning_at = since
                self.worst["Slowest warning, s"] = max(self.worst["Slowest warning, s"], delay)
        lifted = trial.lifted_at + 3, trial.warned_at or np.inf
        return {
            "Warning late or unheard": is_late,
            "Lifted warning aired": any(lifted[0] < at < lifted[1] for at in standing)
            and trial.lifted_at > 0,
        }

    def _last_sound(self, played):
        trial = self._trial
        if not any(each.pcm for each in played):
            return max((cue.end for cue in trial.pair.events(events.Cue) if cue.end), default=None)
        loud = (
            (each, np.flatnonzero(np.frombuffer(each.pcm, np.int16) // 200 > 0)) for each in played
        )
        return max((each.at + at[-1] / SAMPLE_RATE for each, at in loud if len(at)), default=None)

    def _spoken(self):
        trial = self._trial
        for machine in trial.pair.machines:
            for origin, event in machine.heard:
                if isinstance(event, events.Speaking):
                    yield event.info["force"], event.at - origin

    def _is_wanted(self, spoken):
        """The apology has no force, and is never wanted here."""
        trial = self._trial
        force, at = spoken
        replaced_at = trial.replaced_at.get(force, -np.inf)
        return force == trial.wanted_force or at <= replaced_at + CORRECTION_SECONDS

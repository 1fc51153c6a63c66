"""Many slots on simulated clocks, with faults and commands at any moment of a slot.

The daemon, the pacer and the player's logic are the real ones; cards, voice and etcd are simulated.
With --sound the player also runs PICOLA on every block, and the end is measured in its samples.
The verdicts come from what the players put out, and not from the daemon's records.
"""

import argparse
import gc
import heapq
import itertools
import random
import sys
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import psutil
import structlog

from benchmarks import report
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout import events
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from tests.support.agency import FISHERY, bulletin
from tests.support.jma.made_up import JMA, rain
from tests.support.simulated_pair import SimulatedPair

START = datetime.fromisoformat("2031-03-10T12:10:00+09:00")
SLOTS_A_DAY = 100
GAP_SECONDS = 6  # between slots, which leaves room for a moved end and a step of the clock
RECOVERY_SECONDS = 5  # the longest that a fault may keep a slot off the air
CORRECTION_SECONDS = 6  # a replaced text may be heard for this long: a new worker, and one value
BREAK_IN_SECONDS = 20  # about the longest of those made here
EXACT_SECONDS = 0.010


class Soak:
    def __init__(self, folder, seed, seconds, lone, sound):
        self.pair = SimulatedPair(folder, (START - timedelta(seconds=20)).isoformat(), "ab"[lone:])
        self.random, self.seconds, self.lone = random.Random(), seconds, lone
        self._seed, self._story = seed, []
        self.counts, self.mishaps, self.worst = Counter(), Counter(), Counter()
        self.may_restart, self.fault, self.disturbed_at = True, None, []
        self._period = seconds + GAP_SECONDS
        self._a_day = min(SLOTS_A_DAY, 11 * 3600 // self._period)
        self._agenda, self._order = [], itertools.count()
        self._forces, self._replaced_at = itertools.cycle(range(1, 13)), {}
        self._fed = self._by_hand = self._hour = None
        self.start = 0
        self._warned_at = self._unheard_since = None
        self._lifted_at = self._telegram_at = -np.inf
        self._items = ["".join(item) for item in parse(practice_bulletin().text).items]
        for machine in self.pair.machines:
            machine.voice.audible = sound

    def run(self, number):
        day, nth = divmod(number, self._a_day)
        if nth == 0:
            self._begin_day(day)
        pair = self.pair
        self.start = (START + timedelta(days=day, seconds=nth * self._period)).timestamp()
        self._previous_fault = self.fault
        carried = [at for at in self.disturbed_at if at > self.start - GAP_SECONDS]
        self.end, self.fault, self.disturbed_at = self.start + self.seconds, None, carried
        for machine in pair.machines:
            machine.player.ppm = machine.ppm = self.random.uniform(-200, 200)
        for mishap in self._draw_mishaps():
            offset = self.random.uniform(-GAP_SECONDS / 2, self.seconds)
            self._later(self.start + offset - pair.clock.now(), mishap, counted=True)
        self._live_until(self.start + self._period - GAP_SECONDS / 2)
        self._judge(number)

    def _begin_day(self, day):
        """The machines are off at night. Each day has its own seed, so it can be run alone."""
        self._live_until(self.pair.clock.now() + 90 * bool(self._agenda))
        self.random.seed(self._seed * 1000 + day)
        morning = START + timedelta(days=day)
        for machine in self.pair.machines:
            machine.stop()
            machine.heard.clear()
            machine.clock.origin = morning.timestamp() - 20 - machine.clock.elapsed
        self._hour, self._by_hand = morning.replace(minute=0), None
        self._fed = next(self._forces)
        self.pair.publish(self._text(self._fed))
        self.keeps = day % 2 == 0
        starts = (morning + timedelta(seconds=n * self._period) for n in range(self._a_day))
        self.pair.start(
            JMA
            + ('standby.when_cut_off = "yield"\n' * (not self.keeps and not self.lone))
            + 'audio = {device = "USB", backup_device = "HDA"}\nrecords.aircheck_days = 0.01\n'
            + "".join(f'[[slots]]\nstart = "{at:%T}"\nduration = {self.seconds}\n' for at in starts)
        )

    def _draw_mishaps(self):
        commands = [self.pause, self.skip, self.move_end, self.load, self.unload, self.correct_feed]
        others = [self.bad_feed, self.step_clock, self.kill_worker]
        faults = [self.kill_player, self.hang_card, self.lose_card]
        faults += [self.kill] * self.may_restart
        if not self.lone:
            faults += [self.freeze, self.lose_both_cards, self.lose_network, self.hand_over]
        count = self.random.randrange(3 if self.seconds < 300 else 7)
        drawn = self.random.choices(commands * 2 + others, k=count)
        breaks_in = self.random.random() < 0.15
        drawn += self.random.choices(
            [self.warn, self.warn, self.announce, self.dismiss], k=breaks_in
        )
        drawn += [self.reload] * (self.random.random() < 0.02)
        return drawn + self.random.choices(faults, k=self.random.random() < 0.5)

    def _later(self, seconds, action, *, counted=False):
        due = self.pair.clock.elapsed + max(0, seconds)
        heapq.heappush(self._agenda, (due, next(self._order), action, counted))

    def _live_until(self, moment):
        clock = self.pair.clock
        while self._agenda and self._agenda[0][0] + clock.origin < moment:
            due, _, action, counted = heapq.heappop(self._agenda)
            self.pair.after(due - clock.elapsed)
            if not counted:
                action()
            elif self.pair.active and action() is not False:
                self.mishaps[action.__name__] += 1
                self._story.append(f"{action.__name__} at {due + clock.origin - self.start:.1f} s")
        self.pair.after(moment - clock.now())

    # What an operator or the feed does. False means that it could not be done just then.

    def _ask(self, command, **values):
        if not self._is_connected():  # what a daemon is told while it is cut off may be lost
            return False
        return self.pair.ask(command, **values)["ok"]

    def _is_connected(self):
        return self.pair.active and not any(machine.cut_off for machine in self.pair.machines)

    def pause(self):
        if paused := self._ask("pause"):
            self.disturbed_at.append(self.pair.clock.now() + (seconds := self.random.uniform(1, 5)))
            self._later(seconds, self._resume)
        return paused

    def _resume(self):
        active = self.pair.active
        on_air = active and active.station.saved.state.on_air
        # After the slot's end, `play` would begin a new one.
        is_paused = on_air and on_air.paused and self.pair.clock.now() < on_air.slot.ends_at
        if not active or (is_paused and not self._ask("play")):
            self._later(0.5, self._resume)

    def skip(self):
        self.disturbed_at.append(self.pair.clock.now())
        return self._ask("skip")

    def move_end(self):
        end = self.start + self.seconds + self.random.randint(-3, 1)
        if moved := self._ask("end-at", time=self.pair.clock.iso(end)):
            self.end = end
            self.disturbed_at.append(self.pair.clock.now())
        return moved

    def reload(self):
        return self._ask("reload")

    def load(self):
        force = next(self._forces)
        if not (self._is_connected() and self.pair.load(self._text(force))["ok"]):
            return False
        return self._want(self._fed, force)

    def unload(self):
        return bool(self._by_hand) and self._ask("unload") and self._want(self._fed, None)

    def correct_feed(self):
        if not self._is_connected():
            return False
        self.pair.publish(self._text(force := next(self._forces)))
        assert self._ask("fetch")
        return self._want(force, self._by_hand)

    def _text(self, force):
        items = self._items if self.seconds >= 300 else FISHERY
        return bulletin(self._hour, force=force, fishery=items)

    def _want(self, fed, by_hand):
        if (before := self._by_hand or self._fed) != (by_hand or fed):
            self._replaced_at[before] = self.pair.clock.elapsed
            self.disturbed_at.append(self.pair.clock.now() + CORRECTION_SECONDS)
        self._fed, self._by_hand = fed, by_hand
        return True

    def announce(self):
        self.disturbed_at.append(self.pair.clock.now() + BREAK_IN_SECONDS)
        return self._ask("announce", text="港の駐車場は閉鎖しています。")

    def dismiss(self):
        return self._ask("dismiss")

    def warn(self):
        """A warning of heavy rain, which is lifted one or two slots later."""
        if self._warned_at is not None or self.pair.clock.elapsed < self._lifted_at + 30:
            return False
        self._warned_at = self._unheard_since = self._send_telegram("発表")
        self._later(self.random.uniform(12, 60), self._lift)
        return True

    def _lift(self):
        self._warned_at, self._lifted_at = None, self._send_telegram("解除")

    def _send_telegram(self, change):
        now = self.pair.clock.now()
        self._telegram_at = max(now, self._telegram_at + 1)
        for machine in self.pair.machines:
            machine.deliver(rain(self._telegram_at, change=change))
        self.disturbed_at.append(now + BREAK_IN_SECONDS)
        return self.pair.clock.elapsed

    def bad_feed(self):
        half = self._text(self._fed)[:1500]
        self.pair.publish(self.random.choice([half, b"", b"<html>Oops</html>"]))

    def step_clock(self):
        if self.fault or self._agenda or self.pair.clock.now() > self.end - 2:
            return False  # so that the verdict can tell which time the slot was to end by
        seconds = self.random.uniform(-2, 2)
        for machine in self.pair.machines:
            machine.step_clock(seconds)
        self.disturbed_at.append(self.pair.clock.now())
        return True

    def kill_worker(self):
        self.pair.active.voice.deaths = 1

    # What befalls the active machine. One fault at a time: the other machine is ready.

    def _strike(self, name, cause, repair=None, seconds=(0.5, 12)):
        machine = self.pair.active
        if not all(m.is_up and not m.missing and not m.cut_off for m in self.pair.machines):
            return False
        if not self.lone and not machine.role.roster.has_ready_standby:
            return False
        self.fault = name, self.pair.clock.now()
        self.disturbed_at.append(self.pair.clock.now() + RECOVERY_SECONDS)
        machine.catch_up()
        cause(machine)
        if repair:
            self._later(self.random.uniform(*seconds), lambda: repair(machine))
        return True

    def kill(self):
        seconds = (0.5, 3) if self.lone else (0.5, 12)
        return self._strike("kill", lambda m: m.crash(), lambda m: m.start(), seconds)

    def freeze(self):
        return self._strike("freeze", *_switch("frozen"))

    def lose_network(self):
        return self._strike("network", *_switch("cut_off"))

    def kill_player(self):
        return self._strike("player", lambda m: m.player.crash())

    def hang_card(self):
        return self._strike("hang", lambda m: m.player.hang())

    def lose_card(self):
        return self._strike("card", lambda m: m.missing.add("USB"), lambda m: m.missing.clear())

    def lose_both_cards(self):
        both = {"USB", "HDA"}
        return self._strike("cards", lambda m: m.missing.update(both), lambda m: m.missing.clear())

    def hand_over(self):
        return self._strike("handover", lambda m: m.loop.create_task(m.commands.handle(_HANDOVER)))

    # The verdict

    def _judge(self, number):
        pair, counts = self.pair, self.counts
        played, (gap, both) = pair.events(events.Played), pair.coverage(self.start, self.end)
        break_ins = [each.event for each in pair.events(events.BreakInEvent)]
        frames = (each for each in played + break_ins if isinstance(each, events.Played))
        begun_at = min((f.at for f in frames if f.at + f.seconds > self.start), default=self.end)
        last = self._last_sound(played)
        lateness = begun_at - self.start
        early_disturbance = any(at < self.start + RECOVERY_SECONDS + 3 for at in self.disturbed_at)
        was_cut_off = self.keeps and self._cut_off_lately()
        held_until = max((e.end or 0 for e in break_ins if isinstance(e, events.Cue)), default=0)
        has_spoken = bool(pair.events(events.Speaking))  # a killed player reports no cue
        is_displaced = not has_spoken and held_until > self.end - 10  # no time for the opening
        verdicts = {
            "Missed": not has_spoken and not is_displaced,
            "Began late": lateness > (RECOVERY_SECONDS if early_disturbance else EXACT_SECONDS)
            and not self._carried_over,
            "Overran": last is not None and last > self.end + EXACT_SECONDS,
            "Wrong text": not all(map(self._is_wanted, self._spoken())),
            "Off air over 5 s": max(gap, lateness) > RECOVERY_SECONDS,
            **self._judge_warnings(),
            "Both on air over 0.2 s": both > 0.2 and not was_cut_off,
        }
        for verdict in filter(verdicts.get, verdicts):
            print(f"Slot {number}: {verdict}; {', '.join(self._story)}", flush=True)
        counts.update(
            {
                "Slots": 1,
                "Failed": any(verdicts.values()),
                **verdicts,
                "Given wholly to break-ins": is_displaced,
            }
        )
        if last is not None and last < self.end - EXACT_SECONDS:
            was_late = any(at > self.end - 10 for at in self.disturbed_at)
            counts["Ended early: disturbed in its last 10 s" if was_late else "Ended early"] += 1
        self.worst["Longest time off air, s"] = max(self.worst["Longest time off air, s"], gap)
        error = 1000 * ((last or 0) - self.end)
        self.worst["Latest end, ms"] = max(self.worst["Latest end, ms"], error)
        self._story.clear()
        for machine in pair.machines:
            machine.heard.clear()

    @property
    def _carried_over(self):
        """A fault at the very end of the slot before may still be felt at this one's start."""
        return self._previous_fault and self._previous_fault[1] > self.start - 3 * RECOVERY_SECONDS

    def _cut_off_lately(self):
        return any(fault and fault[0] == "network" for fault in (self.fault, self._previous_fault))

    def _judge_warnings(self):
        said = sorted(
            (wrapped.event.at - origin, wrapped.event.info["text"])
            for machine in self.pair.machines
            for origin, wrapped in machine.heard
            if isinstance(wrapped, events.BreakInEvent)
            and isinstance(wrapped.event, events.Speaking)
        )
        standing = [at for at, text in said if "大雨警報" in text and "解除" not in text]
        is_late = False
        if (since := self._unheard_since) is not None:
            heard_at = min((at for at in standing if at >= since), default=None)
            delay = (heard_at or self.pair.clock.elapsed) - since
            is_late = delay > 6 + RECOVERY_SECONDS * bool(self.fault or self._carried_over)
            if heard_at or is_late:
                self._unheard_since = None
                self.worst["Slowest warning, s"] = max(self.worst["Slowest warning, s"], delay)
        lifted = self._lifted_at + 3, self._warned_at or np.inf
        return {
            "Warning late or unheard": is_late,
            "Lifted warning aired": any(lifted[0] < at < lifted[1] for at in standing)
            and self._lifted_at > 0,
        }

    def _last_sound(self, played):
        if not any(each.pcm for each in played):
            return max((cue.end for cue in self.pair.events(events.Cue) if cue.end), default=None)
        loud = (
            (each, np.flatnonzero(np.frombuffer(each.pcm, np.int16) // 200 > 0)) for each in played
        )
        return max((each.at + at[-1] / SAMPLE_RATE for each, at in loud if len(at)), default=None)

    def _spoken(self):
        for machine in self.pair.machines:
            for origin, event in machine.heard:
                if isinstance(event, events.Speaking):
                    yield event.info["force"], event.at - origin

    def _is_wanted(self, spoken):
        """The apology has no force, and is never wanted here."""
        force, at = spoken
        replaced_at = self._replaced_at.get(force, -np.inf)
        return force == (self._by_hand or self._fed) or at <= replaced_at + CORRECTION_SECONDS


_HANDOVER = {"command": "handover"}


def _switch(name):
    return (lambda m: setattr(m, name, True)), (lambda m: setattr(m, name, False))


def _resources():
    gc.collect()
    me = psutil.Process()
    return [me.memory_info().rss / 1e6, len(gc.get_objects()), me.num_threads(), me.num_fds()]


def main(slots=10_000, seconds=24, lone=False, sound=False, seed=2013, first=0):
    tracebacks, usage = [], []

    def keep_tracebacks(logger, method, entry):
        if entry.get("exc_info"):
            tracebacks.append(structlog.processors.format_exc_info(logger, method, entry))
            print(tracebacks[-1]["exception"])
        raise structlog.DropEvent

    structlog.configure(processors=[keep_tracebacks])
    gc.set_threshold(50_000)
    memory = "/dev/shm" if Path("/dev/shm").is_dir() and not sound else None  # fsync is slow
    with tempfile.TemporaryDirectory(dir=memory) as folder:
        soak = Soak(Path(folder), seed, seconds, lone, sound)
        for number in range(slots):
            soak.may_restart = number < slots // 2 or not lone  # a restart would hide a leak
            soak.run(first + number)
            if (number + 1) % SLOTS_A_DAY == 0:
                print(f"\r{number + 1} slots", end="", file=sys.stderr, flush=True)
            if (number + 1) % max(1, slots // 10) == 0:
                usage.append([number + 1, *_resources()])
        soak.pair.close()
    figures = {"Tracebacks": len(tracebacks), "CPU, s": time.process_time()}
    report.table("Soak", ["Measure", "Result"], {**soak.counts, **soak.worst, **figures}.items())
    report.table("What befell it", ["Mishap", "Times"], soak.mishaps.most_common())
    report.table("Resources", ["After slot", "RSS, MB", "Objects", "Threads", "Open files"], usage)
    return soak.counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=10_000)
    parser.add_argument("--seconds", type=int, default=24, help="the length of a slot")
    parser.add_argument("--lone", action="store_true", help="one daemon, and no standby")
    parser.add_argument("--sound", action="store_true", help="run PICOLA, and measure its samples")
    parser.add_argument("--seed", type=int, default=2013)
    parser.add_argument("--first", type=int, default=0, help="the first slot of some day")
    counts = main(**vars(parser.parse_args()))
    sys.exit(counts["Failed"] > 0)

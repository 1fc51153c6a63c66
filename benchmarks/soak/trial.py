"""A simulated pair, and what befalls it in each slot."""

import heapq
import itertools
import random
from collections import Counter
from datetime import datetime, timedelta

import numpy as np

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


class Trial:
    def __init__(self, folder, seed, seconds, lone, sound):
        self.pair = SimulatedPair(folder, (START - timedelta(seconds=20)).isoformat(), "ab"[lone:])
        self.random, self.seconds, self.lone = random.Random(), seconds, lone
        self._seed, self.story = seed, []
        self.mishaps = Counter()
        self.may_restart, self.fault, self.disturbed_at = True, None, []
        self._period = seconds + GAP_SECONDS
        self._a_day = min(SLOTS_A_DAY, 11 * 3600 // self._period)
        self._agenda, self._order = [], itertools.count()
        self._forces, self.replaced_at = itertools.cycle(range(1, 13)), {}
        self._fed = self._by_hand = self._hour = None
        self.start = 0
        self.warned_at = self.last_warned_at = None
        self.lifted_at = self._telegram_at = -np.inf
        self._items = ["".join(item) for item in parse(practice_bulletin().text).items]
        for machine in self.pair.machines:
            machine.voice.audible = sound

    @property
    def wanted_force(self) -> int | None:
        return self._by_hand or self._fed

    def run(self, number):
        self.story.clear()
        for machine in self.pair.machines:
            machine.heard.clear()
        day, nth = divmod(number, self._a_day)
        if nth == 0:
            self._begin_day(day)
        pair = self.pair
        self.start = (START + timedelta(days=day, seconds=nth * self._period)).timestamp()
        self.previous_fault = self.fault
        carried = [at for at in self.disturbed_at if at > self.start - GAP_SECONDS]
        self.end, self.fault, self.disturbed_at = self.start + self.seconds, None, carried
        for machine in pair.machines:
            machine.player.ppm = machine.ppm = self.random.uniform(-200, 200)
        for mishap in self._draw_mishaps():
            offset = self.random.uniform(-GAP_SECONDS / 2, self.seconds)
            self._later(self.start + offset - pair.clock.now(), mishap, counted=True)
        self._live_until(self.start + self._period - GAP_SECONDS / 2)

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
                self.story.append(f"{action.__name__} at {due + clock.origin - self.start:.1f} s")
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
        if (before := self.wanted_force) != (by_hand or fed):
            self.replaced_at[before] = self.pair.clock.elapsed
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
        if self.warned_at is not None or self.pair.clock.elapsed < self.lifted_at + 30:
            return False
        self.warned_at = self.last_warned_at = self._send_telegram("発表")
        self._later(self.random.uniform(12, 60), self._lift)
        return True

    def _lift(self):
        self.warned_at, self.lifted_at = None, self._send_telegram("解除")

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
        if not self.lone and not machine.station.standby.roster.has_ready_standby:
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


_HANDOVER = {"command": "handover"}


def _switch(name):
    return (lambda m: setattr(m, name, True)), (lambda m: setattr(m, name, False))

"""Runs a day on a whole daemon, and fills in the record that the judge is given."""

import json
from contextlib import ExitStack
from datetime import datetime
from functools import partial
from random import Random
from unittest.mock import patch

import structlog

from broadcastd.daemon.records.as_run import read_log
from tests.judge.case import JST
from tests.judge.record import Command, Sample, Trouble
from tests.judge.standing import URGENT
from tests.support import simulated
from tests.support.disaster.site import ADDRESS, Site
from tests.support.disaster.studio import FailingStudio, FreezingWorker, raising

FRAMES_A_KANA = 48_000 // 8  # the default voice says a call at 8.1 to 9.2 kana a second
ANNOUNCEMENTS = (
    "公民館を避難所として開きました。",
    "国道は、通行止めです。",
    "給水車が、市役所に来ています。",
)


def run(day, folder):
    """The result is what the daemon logged with a traceback, other than the made-up faults."""
    with structlog.testing.capture_logs() as log:
        _Run(day, folder).through()
    if day.record.spans(Trouble.EXCEPTION):
        return []
    return [entry["event"] for entry in log if entry.get("exc_info")]


def settings_of(day):
    station = day.setup.station
    slots = ", ".join(
        f'{{start = "{datetime.fromtimestamp(at + day.record.clock_error, JST):%H:%M:%S}", '
        f'programme = "{programme}", duration = {seconds}}}'
        for at, programme, seconds in day.slots
    )
    return f"""slots = [{slots}]
[jma]
feed = "{ADDRESS}"
areas = {json.dumps(day.setup.areas, ensure_ascii=False)}
poll_seconds = {station.poll_seconds}
[break_in]
warning_level = {station.warning_level}
intensity = "{station.intensity}"
tsunami = "{station.tsunami}"
repeat_minutes = {station.repeat_minutes}
urgent_repeat_minutes = {station.urgent_repeat_minutes}
"""


class _Run:
    def __init__(self, day, folder):
        self._day, self._record, self._random = day, day.record, Random(day.seed)
        start = datetime.fromtimestamp(day.record.start + day.record.clock_error, JST)
        self._studio = FailingStudio(folder, start.isoformat())
        self._exception = ExitStack()
        self._dismissed, self._announced = [], 0

    def through(self):
        studio, record = self._studio, self._record
        site = Site(record, self._now, self._downloaded)
        with (
            patch("broadcastd.sources.atom.http_client", site.client),
            patch.object(simulated, "ToyWorker", FreezingWorker),
            patch.object(simulated, "FRAMES_A_MORA", FRAMES_A_KANA),
            self._exception,
        ):
            try:
                studio.start(settings_of(self._day))
                for at, happen in sorted(self._happenings(), key=lambda each: each[0]):
                    if at < record.end:
                        studio.after(max(0, at - self._now()))
                        happen()
                studio.after(record.end - self._now())
            finally:
                studio.close()
        record.logs = {p.stem: read_log(p) for p in (studio.state / "as-run").glob("*.jsonl")}

    def _now(self):
        return self._studio.now - self._record.clock_error

    def _happenings(self):
        freeze = partial(setattr, self._studio.voice, "is_frozen")
        for fault in self._record.faults:
            if fault.trouble is Trouble.POWER_OFF:
                yield from ((fault.start, self._power_off), (fault.end, self._studio.start))
            elif fault.trouble is Trouble.WORKER_FROZEN:
                yield from (
                    (fault.start, partial(freeze, True)),
                    (fault.end, partial(freeze, False)),
                )
            elif fault.trouble is Trouble.EXCEPTION:
                yield fault.start, partial(self._raise_in, fault.target)
                yield fault.end, partial(self._raise_in, None)
        for at, deed in self._day.operator:
            yield at, partial(self._operate, deed)
        at = self._record.start
        while at < self._record.end:
            is_busy = any(first - 600 <= at < last for first, last in self._day.busy)
            at += self._random.uniform(10, 70) if is_busy else 600
            yield at, self._sample

    def _raise_in(self, product):
        self._exception.close()
        if product:
            self._exception.enter_context(raising(product))
        if self._studio.is_on:
            self._studio.station.telegrams.configure()  # it keeps its answers for a minute

    def _power_off(self):
        self._studio.catch_up()
        self._random.choice((self._studio.crash, self._studio.stop))()

    def _downloaded(self, name):
        if "VTSE41" in name:
            self._studio.tick_finely(True)

    def _sample(self):
        studio = self._studio
        if studio.is_on:
            status = studio.status
            self._record.samples.append(Sample(self._now(), status, studio.ask("health")["ok"]))
            studio.tick_finely(any(alert["kind"] in URGENT for alert in status["alerts"]))

    def _operate(self, deed):
        if not self._studio.is_on:
            return
        if deed == "announce":
            self._command("announce", text=ANNOUNCEMENTS[self._announced % len(ANNOUNCEMENTS)])
            self._announced += 1
        elif deed == "undismiss":
            if self._dismissed:
                self._command("undismiss", id=self._dismissed.pop())
        elif id := self._target():
            self._dismissed.append(id)
            for _ in range(2 if deed == "double click" else 1):
                self._command("dismiss", id=id)
                self._studio.after(0.2)

    def _target(self):
        """The warning that is on air, or else one from the list."""
        status = self._studio.status
        standing = [alert for alert in status["alerts"] if not alert["dismissed"]]
        on_air = status["break_in"]
        if (
            on_air
            and not on_air.get("lifted")
            and any(a["kind"] == on_air["kind"] for a in standing)
        ):
            return on_air.get("id")
        return self._random.choice(standing).get("id") if standing else None

    def _command(self, name, **values):
        before = self._studio.status
        is_accepted = self._studio.ask(name, **values)["ok"]
        request = {"command": name} | values
        command = Command(self._now(), request, is_accepted, before, self._studio.status)
        self._record.commands.append(command)
        self._studio.tick_finely(True)

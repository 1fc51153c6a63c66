"""Runs a day on a whole daemon, and fills in the record that the judge is given."""

import asyncio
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
    return Run(day, folder).through()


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


class Run:
    def __init__(self, day, folder):
        self._day, self._record, self._random = day, day.record, Random(day.seed)
        start = datetime.fromtimestamp(day.record.start + day.record.clock_error, JST)
        self._studios = self._open(folder, start.isoformat())
        self._exception = ExitStack()
        self._dismissed, self._announced = [], 0
        self._latest_notices = {}  # the id in each line of corrections

    def through(self):
        """The result is what the daemon logged with a traceback, other than the made-up faults."""
        record = self._record
        with (
            structlog.testing.capture_logs() as log,
            patch("broadcastd.sources.atom.http_client", self._client),
            patch.object(simulated, "ToyWorker", FreezingWorker),
            patch.object(simulated, "FRAMES_A_MORA", FRAMES_A_KANA),
            self._exception,
        ):
            try:
                self._start()
                for at, happen in sorted(self._happenings(), key=lambda each: each[0]):
                    if at < record.end:
                        self._after(max(0, at - self._now()))
                        happen()
                self._after(record.end - self._now())
            finally:
                for studio in self._studios.values():
                    studio.close()
        for member, studio in self._studios.items():
            for path in (studio.state / "as-run").glob("*.jsonl"):
                record.logs[f"{member}/{path.stem}".lstrip("/")] = read_log(path)
        is_made_up = bool(record.spans(Trouble.EXCEPTION))
        return [entry["event"] for entry in log if entry.get("exc_info") and not is_made_up]

    def _open(self, folder, start):
        """The machines, each by its name."""
        return {"": FailingStudio(folder, start)}

    @property
    def _studio(self):
        """The one that operators use, if it is on."""
        return self._studios[""] if self._studios[""].is_on else None

    def _start(self):
        self._studios[""].start(settings_of(self._day))

    def _after(self, seconds):
        self._studios[""].after(seconds)

    def _client(self):
        loop = asyncio.get_running_loop()
        member = next(name for name, each in self._studios.items() if each.loop is loop)
        return Site(self._record, partial(self._now, member), self._downloaded, member).client()

    def _now(self, member=""):
        return self._studios[member].now - self._record.clock_error

    def _happenings(self):
        for fault in self._record.faults:
            yield fault.start, partial(self._befall, fault, True)
            yield fault.end, partial(self._befall, fault, False)
        for at, deed in self._day.operator:
            yield at, partial(self._operate, deed)
        for sending in self._day.sendings:
            yield sending.at, partial(self._send, sending)
        at = self._record.start
        while at < self._record.end:
            is_busy = any(first - 600 <= at < last for first, last in self._day.busy)
            at += self._random.uniform(10, 70) if is_busy else 600
            yield at, self._sample

    def _befall(self, fault, begins):
        if fault.trouble is Trouble.EXCEPTION:
            self._exception.close()
            if begins:
                self._exception.enter_context(raising(fault.target))
        for member, studio in self._studios.items():
            if fault.member in ("", member):
                self._strike(studio, fault.trouble, begins)

    def _strike(self, studio, trouble, begins):
        if trouble is Trouble.POWER_OFF and begins:
            studio.catch_up()
            self._random.choice((studio.crash, studio.stop))()
        elif trouble is Trouble.POWER_OFF:
            studio.start()
        elif trouble is Trouble.WORKER_FROZEN:
            studio.voice.is_frozen = begins
        elif trouble is Trouble.EXCEPTION and studio.is_on:
            studio.station.telegrams.configure()  # it keeps its answers for a minute

    def _tick_finely(self, is_fine):
        for studio in self._studios.values():
            if studio.is_on:
                studio.tick_finely(is_fine)

    def _downloaded(self, name):
        if "VTSE41" in name:
            self._tick_finely(True)

    def _sample(self):
        if studio := self._studio:
            status = studio.status
            self._record.samples.append(Sample(self._now(), status, studio.ask("health")["ok"]))
            self._tick_finely(any(alert["kind"] in URGENT for alert in status["alerts"]))

    def _operate(self, deed):
        if not self._studio:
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
                self._after(0.2)

    def _send(self, sending):
        id = self._latest_notices.get(sending.line)
        if sending.fields is None:
            if id:
                self._command("end-notice", id=id)
        elif id or "解除" not in sending.fields["text"]:
            for _ in range(sending.times):
                reply = self._command(
                    "notice", **sending.fields, **({"replaces": id} if id else {})
                )
                if reply and reply["ok"]:
                    self._latest_notices[sending.line] = reply["notice"]["id"]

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
        if not (studio := self._studio):
            return None
        before, at = studio.status, self._now()
        reply = studio.ask(name, **values)
        request = {"command": name} | values
        command = Command(at, request, reply["ok"], before, studio.status, reply)
        self._record.commands.append(command)
        self._tick_finely(True)
        return reply

"""The whole station on a simulated clock. Only the sound card and the voice are toys."""

import asyncio
import base64
import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cache
from operator import itemgetter
from pathlib import Path

import numpy as np

from broadcastd.config.settings import load_settings
from broadcastd.daemon.notify.sending import Result
from broadcastd.daemon.outputs.rendering import carry_out
from broadcastd.daemon.preparation.edition import ProgrammeName
from broadcastd.daemon.preparation.job import JobReport, Work
from broadcastd.daemon.preparation.jobs import Worker
from broadcastd.daemon.preparation.worker import carry_out as really_carry_out
from broadcastd.daemon.preparation.worker import script_of
from broadcastd.daemon.records.as_run import log_path, read_log
from broadcastd.daemon.replay.leaping import LeapingLoop, SimulatedClock
from broadcastd.daemon.service import Daemon, Launch
from broadcastd.daemon.station import Equipment
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.playout import programme
from broadcastd.playout.events import Fault
from broadcastd.playout.player.simulation import SimulatedPlayer
from broadcastd.playout.programme import writing
from broadcastd.programmes import DEFAULT_PROGRAMME
from broadcastd.synthesis.production import opening_of
from tests.support.bulletins import repertoire

FRAMES_A_MORA = SAMPLE_RATE // 7


class ToyVoice:
    """What the workers can do. The script is the real one; its audio is a hole in a file."""

    def __init__(self):
        self.seconds = 0.5  # for a bulletin
        self.alert_seconds = 0.1  # for a call or its details
        self.build_seconds = 0  # still needed for the default voice
        self.refusal = None
        self.deaths = 0
        self.audible = False  # a steady tone in place of the hole, for the player to stretch


class ToyWorker(Worker):
    alive = True

    def __init__(self, voice):
        super().__init__()
        self._voice = voice

    async def _exchange(self, job, progress):
        voice, recipe = self._voice, job.recipe
        if voice.deaths:
            voice.deaths -= 1
            raise BrokenPipeError
        if job.work is Work.BUILD_VOICE:
            progress(JobReport(progress="Reading, 0%"))
            await asyncio.sleep(voice.build_seconds)
            voice.build_seconds = 0
            return JobReport()
        if job.work in (Work.CHIME, Work.CREDIT, Work.BED):
            try:
                return really_carry_out(job, progress)
            except BroadcastError as error:
                return JobReport(error=str(error))
        refusal = voice.refusal if recipe.documents else None
        quick = voice.alert_seconds if recipe.passage and recipe.passage.statements[2:] else 0.1
        is_slow = progress and recipe.rehearsal and voice.build_seconds
        if is_slow and (opening := opening_of(_script(recipe))):
            await asyncio.sleep(quick)
            progress(JobReport(progress="", opening=self._speak(opening, job.parent)))
        await asyncio.sleep(voice.seconds if recipe.documents else quick)
        if refusal:
            return JobReport(error=refusal)
        folder = self._speak(_script(recipe), job.parent)
        return JobReport(folder=folder, voice_missing=bool(voice.build_seconds))

    def _speak(self, script, parent):
        parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="broadcastd-", dir=parent))
        engine = "standin" if self._voice.build_seconds else "template"
        _write(script, folder, engine, self._voice.audible)
        return folder


_scripts = {}


def _script(recipe):
    if (key := (recipe.name, recipe.sound_file, recipe.passage)) not in _scripts:
        spoken = replace(recipe, name=ProgrammeName(DEFAULT_PROGRAMME)) if key[1] else recipe
        _scripts[key] = script_of(spoken, repertoire())
        if len(_scripts) > 32:
            del _scripts[next(iter(_scripts))]
    return _scripts[key]


@cache
def _tone():
    seconds = np.arange(60 * SAMPLE_RATE) / SAMPLE_RATE
    return (8000 * np.sin(2 * np.pi * 200 * seconds)).astype(np.int16).tobytes()


def _write(script, folder, engine, audible):
    """Every sentence carries the script's first wind force, by which tests tell texts apart."""
    found = re.search(r"風力(\d+)", "".join(each.text for each in script.sentences))
    force = found and int(found[1])

    def sentence(said):
        clauses = tuple(
            programme.Clause(0, FRAMES_A_MORA * len(p.kana), 0, n in said.values, n in said.cuts)
            for n, p in enumerate(said.phrases)
        )
        info = {"section": said.section, "text": said.text, "engine": engine, "force": force}
        info |= {"marks": dict(said.marks)} if said.marks else {}
        return programme.SpokenSentence(clauses, info, said.needs)

    def item(said):
        sentences = tuple(map(sentence, said.sentences))
        reminder = said.reminder and sentence(said.reminder)
        return programme.SpokenItem(
            said.importance,
            sentences,
            said.essential,
            said.heads,
            reminder,
            tuple(map(sentence, said.short)),
            said.optional,
            said.part,
        )

    with writing(folder) as writer:
        writer.frames = 60 * SAMPLE_RATE
        writer.finish(
            list(map(item, script.items)),
            abridged_closing=script.abridged_closing and item(script.abridged_closing),
            repeat_notice=script.repeat_notice and sentence(script.repeat_notice),
            info={
                "observed_at": script.issued_at and script.issued_at.isoformat(),
                "freshness": script.freshness,
                "practice": script.practice,
                "opening": script.is_opening,
            },
        )
    with (folder / programme.AUDIO_FILE).open("r+b") as audio:
        audio.write(_tone() if audible else b"")
        audio.truncate(2 * writer.frames)


class Studio:
    """A station, seen as its operator sees it. Times are ISO 8601, or HH:MM:SS of that day."""

    def __init__(self, folder, start, step=1.0):
        self.folder, self.state, self.feed = folder, folder / "state", folder / "feed.txt"
        self.clock = SimulatedClock(datetime.fromisoformat(start).timestamp())
        self.loop, self.voice = LeapingLoop(self.clock), ToyVoice()
        self.config, self.missing = folder / "station.toml", set()
        self.head = 'state_dir = "state"\nfeed.url = "feed.txt"\n'  # of the settings
        self.telegrams = folder / "telegrams"
        self.telegrams.mkdir(exist_ok=True)
        self.step, self.tick_seconds, self.folder_seconds = step, 1.0, 10.0
        self._tasks, self._dropped = [], 0
        self.mail, self.mail_results = [], {}  # each try to send, and how each address answers

    def configure(self, settings):
        self.config.write_text(self.head + settings)

    def start(self, settings=None, **how):
        if settings is not None:
            self.configure(settings)
        self.loop.run_until_complete(self._start(how))
        return self

    def crash(self):
        """As with kill -9: nothing more is written, and no hook runs."""
        self.station.writer.write = lambda *_: None
        self.station._hooks._add = lambda *_, **__: None
        self.stop()

    def stop(self):
        for task in self._tasks:
            task.cancel()
            with suppress(asyncio.CancelledError):
                self.loop.run_until_complete(task)
        self._tasks = []

    def close(self):
        self.stop()
        self.loop.run_until_complete(asyncio.sleep(0))
        self.loop.close()

    def after(self, seconds):
        self.loop.run_until_complete(asyncio.sleep(seconds))
        return self

    def until(self, time):
        return self.after(self.moment(time) - self.clock.now())

    def moment(self, time):
        day = self.clock.local().isoformat()
        return datetime.fromisoformat(
            time if "T" in time else day[:11] + time + day[-6:]
        ).timestamp()

    def catch_up(self):
        self.loop.run_until_complete(self._catch_up())

    def step_clock(self, seconds):
        self.catch_up()
        self.clock.origin += seconds
        return self

    def ask(self, command, **values):
        self.catch_up()
        return self.loop.run_until_complete(self.commands.handle({"command": command} | values))

    def do(self, command, **values):
        reply = self.ask(command, **values)
        assert reply["ok"], reply
        return reply.get("status") or reply[command]

    def refusal(self, command, **values):
        return self.ask(command, **values)["error"]["code"]

    def load(self, saved):
        return self.ask("load", base64=base64.b64encode(saved).decode())

    def drop(self, *telegrams):
        """Put them in the folder of telegrams. The result is the time."""
        if self._tasks:
            self.catch_up()
            self.station.telegrams.poll_soon()  # a simulation looks at its folder seldom
        for raw in telegrams:
            self._dropped += 1
            (self.telegrams / f"{self._dropped}.xml").write_bytes(raw)
        return self.now

    @property
    def now(self):
        return self.clock.now()

    @property
    def break_ins(self):
        """Each round that is over: the kind of its first call, and its outcome."""
        return [(each["kind"], each["outcome"]) for each in self.logged("break_in_end")]

    @property
    def calls(self):
        """The kind of each call that was heard to its end."""
        whole = [each for each in self.logged("sentence") if not each.get("cut")]
        return [
            e["kind"]
            for e in whole
            if e.get("part") == "call"
            and "の発表です" in e["text"][-6:]
            and "訂正" not in e["text"]
        ]

    def said(self, since=0):
        return [each["text"] for each in self.logged("sentence") if each["at"] >= since]

    def logged(self, event):
        """From every as-run log, in order of time."""
        logs = (path.stem for path in (self.state / "as-run").glob("*.jsonl"))
        return sorted((e for log in logs for e in self.as_run(event, log)), key=itemgetter("at"))

    @property
    def status(self):
        return self.do("status")

    @property
    def alarms(self):
        return {alarm["code"]: alarm["message"] for alarm in self.status["alarms"]}

    @property
    def outcomes(self):
        return [slot["outcome"] for slot in reversed(self.do("slots"))]

    def as_run(self, event, slot=None):
        """Of the latest slot, with times as numbers."""
        events = read_log(log_path(self.state, slot or self.do("slots")[0]["id"]))
        return [
            each | {key: self.moment(each[key]) for key in ("at", "end") if key in each}
            for each in events
            if each["event"] == event
        ]

    async def _start(self, how):
        def read():
            return load_settings(self.config)

        equipment = Equipment(self._open_player, lambda: ToyWorker(self.voice), self._probe)
        equipment = replace(
            equipment,
            render=self._render,
            send=self._send,
            tick_seconds=self.tick_seconds,
            folder_seconds=self.folder_seconds,
        )
        launch = Launch(read(), read, **how)
        daemon = Daemon(launch, self.clock, equipment, self._standby(launch.settings))
        self.station, self.commands = daemon.station, daemon.commands
        self._tasks = [asyncio.create_task(job) for job in (self._turn(), self.station.run())]
        await asyncio.sleep(0)

    async def _render(self, job):
        await asyncio.sleep(2)
        carry_out(job)

    async def _send(self, url, letter):
        result = self.mail_results.get(url, Result.DONE)
        await asyncio.sleep(60 if letter and result is Result.UNREACHABLE else 1)
        if letter:
            self.mail.append((self.now, url, letter, result))
        return result if letter or result is Result.BAD_ADDRESS else Result.DONE

    def _standby(self, settings):
        return None

    def _probe(self, output):
        return Fault(0, "no_device", "It is unplugged.") if output.device in self.missing else None

    def _open_player(self, on_event):
        self.player = SimulatedPlayer(on_event, self.clock, sound=self.voice.audible)
        self.player.missing = self.missing
        return self.player

    async def _catch_up(self):
        self.player.advance()

    async def _turn(self):
        while True:
            await asyncio.sleep(self.step)
            self.player.advance()

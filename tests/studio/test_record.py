"""`voice record` in a real terminal (tmux), hearing what is played into the null sink."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.studio import live_check
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.speakers.standin import StandIn
from broadcastd.voice.takes import Takes, overruled
from broadcastd.voice.takes.sound import load_sound, save_sound
from broadcastd.voice.workers import Workers
from tests.support.pulse import sink  # noqa: F401
from tests.support.shared import require
from tests.voice.buoys import buoys, good_takes, write_station  # noqa: F401

SIDES = {"templates/buoys.txt": "side: [side]です", "lexicon/buoys.txt": "です +デ'ス"}


class Terminal:
    def __init__(self, folder, sink):  # noqa: F811
        self._folder, self._env = folder, os.environ | sink.env
        self.tmux("new-session", "-d", "-x", "100", "-y", "24", "sh")

    def tmux(self, *command):
        tmux = ["tmux", "-u", "-f", os.devnull, "-S", "tmux", *command]
        return subprocess.check_output(tmux, cwd=self._folder, env=self._env, text=True)

    def record(self, station):
        command = [sys.executable, "-m", "broadcastd", "voice", "record", "takes"]
        command += ["--microphone", "pulse", "--headphones", "pulse", "--config", str(station)]
        self.tmux("send-keys", f"clear; {shlex.join(command)}", "Enter")

    def press(self, key, then):
        self.tmux("send-keys", key)
        return self.shows(then)

    def shows(self, pattern):
        deadline = time.monotonic() + 60
        while not re.search(pattern, screen := self.tmux("capture-pane", "-p")):
            assert time.monotonic() < deadline, f"no {pattern!r} in\n{screen}"
            time.sleep(0.05)
        return screen

    def read_aloud(self, audio, key, then):
        save_sound(self._folder / "said.wav", audio)
        self.press(key, "Recording")
        with subprocess.Popen(["paplay", self._folder / "said.wav"], env=self._env):
            self.shows("█.* dBFS")
        self.press("Space", then)


@pytest.fixture
def terminal(tmp_path, sink):  # noqa: F811
    require(shutil.which("tmux"), "needs tmux")
    terminal = Terminal(tmp_path, sink)
    yield terminal
    terminal.tmux("kill-server")


@pytest.mark.realtime
def test_an_announcer_records_retakes_listens_and_resumes(terminal, sink, tmp_path):  # noqa: F811
    station = write_station(tmp_path, **SIDES)
    terminal.record(station)
    screen = terminal.shows("Line 1 of 4")
    takes = Takes.open(tmp_path / "takes")
    first, second, *_ = takes.takes
    assert first.line.text in screen
    assert "デ'ス" in screen
    terminal.press("Enter", "Record the line first")

    said = StandIn().read(first.line.phrases)
    terminal.read_aloud(said * 30, "Space", "clipped")
    assert not takes.find(first)
    terminal.read_aloud(said, "r", "Saved")
    saved = load_sound(takes.path(first))
    assert saved @ saved == pytest.approx(said @ said, rel=0.1)

    with sink.listen() as heard:
        terminal.press("l", "█.* dBFS")
        terminal.shows("no signal")
    assert heard.sounds()

    terminal.press("Enter", "Line 2 of 4")
    terminal.read_aloud(StandIn().read(second.line.phrases) * 30, "Space", "clipped")
    terminal.press("k", "Saved")
    assert overruled(takes) == {second.id}
    terminal.press("b", "Line 1 of 4")
    terminal.read_aloud(said / 2, "r", "Saved")
    assert np.array_equal(load_sound(takes.folder / "replaced" / f"{first.id}.wav"), saved)
    terminal.press("q", "2 of 4 lines are recorded")

    terminal.record(station)
    terminal.shows("Line 3 of 4")
    sink.stop()
    terminal.shows("has stopped. The takes so far are saved")
    terminal.tmux("send-keys", "echo status $?", "Enter")
    terminal.shows("status 1")


def test_once_it_knows_the_speaker_the_prompter_hears_a_wrong_line(good_takes, monkeypatch):  # noqa: F811
    monkeypatch.setattr(live_check, "FIRST_TRAINING", 1)
    workers = Workers(count=1)
    examination = examine(good_takes, workers)
    checker = live_check.LiveCheck(examination, check(examination, workers).word_check)
    one, other = good_takes.takes[:2]
    audio = np.pad(load_sound(good_takes.path(one)), SAMPLE_RATE)
    assert checker.fault(audio, one.line) is None
    assert checker.fault(audio, other.line).kind == "misread"


def test_without_a_terminal_it_points_to_the_printed_script(cli, tmp_path):
    assert "voice script --into" in cli("voice", "record", tmp_path).stderr

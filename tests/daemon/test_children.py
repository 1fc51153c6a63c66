"""The processes that the daemon starts, hooks and workers, when they go wrong."""

import asyncio
from datetime import UTC, datetime

import numpy as np
import pytest
import soundfile

from broadcastd.clock import Clock
from broadcastd.config.settings import HookSettings, Settings
from broadcastd.daemon.alarms import Alarms
from broadcastd.daemon.preparation import worker
from broadcastd.daemon.preparation.edition import ProgrammeName, Recipe
from broadcastd.daemon.preparation.job import Job, Work
from broadcastd.daemon.preparation.jobs import Worker
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.state import SavedState
from broadcastd.daemon.writer import RecordWriter
from broadcastd.data import VOICES
from broadcastd.playout.programme import Programme
from broadcastd.programmes import DEFAULT_PROGRAMME


def job(work, parent, sound_file=None):
    recipe = Recipe(ProgrammeName(DEFAULT_PROGRAMME), datetime.now(UTC), sound_file=sound_file)
    levels = {"loudness_lufs": -23, "true_peak_dbtp": -1}
    spoken = {"voice": None, "repertoire": VOICES, "styles": {}}
    return Job(work=work, recipe=recipe, parent=parent, **spoken, **levels)


@pytest.mark.parametrize(("command", "told"), [("exit 3", "status 3"), ("sleep 60", "stopped")])
def test_a_hook_that_fails_or_hangs_raises_an_alarm_and_the_next_runs(tmp_path, command, told):
    chosen = HookSettings(on_start=command, on_end=f"touch {tmp_path}/end", timeout_seconds=1)
    settings = Settings(hooks=chosen)
    alarms = Alarms(lambda: settings, Clock(), lambda: None)

    async def run():
        saved = SavedState(tmp_path / "state.json", RecordWriter(alarms), alarms)
        hooks = Hooks(lambda: settings, Clock(), alarms, saved, practice=False)
        running = asyncio.create_task(hooks.run())
        hooks.switch_to(Slot("20310310-160000", 0, 60))
        hooks.switch_to(None)
        await hooks.flush()
        running.cancel()

    asyncio.run(run())
    assert told in alarms.active["hook"].message
    assert (tmp_path / "end").exists()


def test_a_worker_that_hangs_is_ended(tmp_path):
    hung = Worker(timeout_seconds=0.01)
    report = asyncio.run(hung.run(job(Work.PREPARE, tmp_path)))
    assert "hung" in report.error
    assert not hung.alive


def test_a_fill_file_becomes_a_programme(tmp_path):
    soundfile.write(tmp_path / "fill.flac", 0.1 * np.sin(np.arange(88200) / 10), 44100)
    report = worker.carry_out(job(Work.PREPARE, tmp_path, tmp_path / "fill.flac"), print)
    assert Programme.open(report.folder).speech_seconds == pytest.approx(2, abs=0.01)


def test_a_damaged_default_voice_gives_way_to_the_stand_in_and_is_built_again(
    tmp_path, monkeypatch, default_voice
):
    damaged = tmp_path / "voice"
    damaged.mkdir()
    (damaged / "voice.json").write_text("{")
    monkeypatch.setattr(worker, "default_voice_path", lambda *_: damaged)
    monkeypatch.setattr(worker, "build_default_voice", lambda *_: default_voice)
    monkeypatch.setattr(worker.os, "nice", lambda _: 0)
    assert worker.carry_out(job(Work.WARM_UP, tmp_path), print).voice_missing
    worker.carry_out(job(Work.BUILD_VOICE, tmp_path), print)
    assert not damaged.exists()

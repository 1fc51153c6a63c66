"""The real player process, on the real clock, through real PortAudio."""

import asyncio
import subprocess
import sys
import time
from contextlib import asynccontextmanager
from dataclasses import replace

import numpy as np
import psutil
import pytest
import soundfile

from broadcastd.playout import events
from broadcastd.playout.player.process import ProcessPlayer, probe
from broadcastd.playout.programme import SpokenItem, SpokenSentence, writing
from broadcastd.playout.settings import Output
from tests.playout.programmes import hum
from tests.support.pulse import sink  # noqa: F401

pytestmark = pytest.mark.realtime


@pytest.fixture
def card(sink, monkeypatch):  # noqa: F811
    for name, value in sink.env.items():
        monkeypatch.setenv(name, value)
    return sink


class Listener(list):
    def of(self, kind):
        return [event for event in self if isinstance(event, kind)]

    async def until(self, kind, count=1):
        async with asyncio.timeout(20):
            while len(self.of(kind)) < count:
                await asyncio.sleep(0.01)
        return self.of(kind)[count - 1]


@asynccontextmanager
async def on_air(programme, seconds, output):
    told = Listener()
    player = ProcessPlayer(told.append)
    try:
        start = time.time() + 2
        player.play(events.Airing(programme.folder, start, start + seconds, output))
        await told.until(events.Speaking)
        yield player, told
        await told.until(events.Finished)
    finally:
        player.close()


def children(parent=None):
    found = psutil.Process(parent).children()
    return [each for each in found if "broadcastd.playout.player.child" in each.cmdline()]


def test_the_slot_and_a_pause_are_heard_on_time_on_the_chosen_channel(card, brief):
    async def run():
        async with on_air(brief, 6, Output("pulse", channels=(2,))) as (player, _):
            await asyncio.sleep(0.1)
            player.pause()
            moments = player.airing, time.time()
            await asyncio.sleep(1.5)
            player.resume()
        return moments

    with card.listen() as heard:
        airing, paused = asyncio.run(run())
        time.sleep(0.3)
    assert not heard.channels[:, 0].any()
    sounds = heard.sounds(channel=1)
    assert sounds[0][0] == pytest.approx(airing.start, abs=0.5)
    assert not any(start < paused + 1.4 and end > paused + 0.5 for start, end in sounds)
    assert sounds[-1][1] == pytest.approx(airing.end, abs=0.5)


def test_a_moved_end_changes_the_rate_in_mid_clause_and_is_met(card, tmp_path):
    with writing(tmp_path / "programme") as writer:
        programme = writer.finish([SpokenItem(1, (SpokenSentence((writer.clause(hum(6)),)),))])

    async def run():
        async with on_air(programme, 6.002, Output("pulse")) as (player, told):
            await asyncio.sleep(0.5)
            moved, end = time.time(), player.airing.end - 0.3
            player.move_end(end)
        return moved, end, told

    with card.listen() as heard:
        moved, end, told = asyncio.run(run())
        time.sleep(0.3)
    faster = next(each for each in told.of(events.Played) if each.rate > 1.005)
    assert moved < faster.at + faster.seconds < moved + 1
    assert not told.of(events.Cue)[0].cut
    assert told[-1].last_sound == pytest.approx(end, abs=0.02)
    assert heard.sounds()[-1][1] == pytest.approx(end, abs=0.5)


def test_a_break_in_opens_the_card_by_itself(card, warning):
    async def run():
        told = Listener()
        player = ProcessPlayer(lambda wrapped: told.append(wrapped.event))
        try:
            player.break_in(events.BreakIn("tsunami", warning.folder, output=Output("pulse")))
            await told.until(events.Speaking)
            player.dismiss("tsunami")
            await told.until(events.Finished)
            assert not player.busy
        finally:
            player.close()
        return told

    with card.listen() as heard:
        told = asyncio.run(run())
        time.sleep(0.3)
    assert heard.sounds()[0][0] == pytest.approx(told.of(events.Started)[0].at, abs=0.5)
    assert heard.sounds()[-1][1] == pytest.approx(told[-1].last_sound, abs=0.5)


def test_a_break_in_outside_a_slot_reaches_a_file_output(warning, tmp_path):
    async def run():
        told = Listener()
        player = ProcessPlayer(lambda wrapped: told.append(wrapped.event))
        output = Output(f"file:{tmp_path}/air.wav")
        player.break_in(events.BreakIn("tsunami", warning.folder, output=output))
        await told.until(events.Speaking)
        player.close()

    asyncio.run(run())
    assert np.abs(soundfile.read(tmp_path / "air.wav")[0]).max() > 0.1


def test_slots_that_touch_follow_without_a_gap(card, brief):
    async def run():
        async with on_air(brief, 4, Output("pulse")) as (player, told):
            first = player.airing
            player.play(replace(first, start=first.end, end=first.end + 4))
            await told.until(events.Finished, 2)
        return first.end, told

    with card.listen() as heard:
        joint, told = asyncio.run(run())
    assert told.of(events.Started)[1].at == pytest.approx(joint, abs=0.05)
    assert any(start < joint - 0.3 and end > joint + 0.3 for start, end in heard.sounds(0.05))


def test_a_player_that_was_held_up_reports_the_underrun_and_still_ends_on_time(card, brief):
    async def run():
        async with on_air(brief, 6, Output("pulse")) as (player, told):
            (child,) = children()
            child.suspend()
            await asyncio.sleep(0.8)
            child.resume()
            end = player.airing.end
        return told, end

    with card.listen() as heard:
        told, end = asyncio.run(run())
        time.sleep(0.3)
    assert told.of(events.Underrun)
    assert heard.sounds()[-1][1] == pytest.approx(end, abs=0.5)


def test_a_hung_card_gives_way_to_the_backup_and_a_killed_player_is_replaced(card, brief, tmp_path):
    async def run():
        output = Output("pulse", f"file:{tmp_path}/backup.wav")
        async with on_air(brief, 9, output) as (player, told):
            card.freeze()
            await told.until(events.Started, 2)
            await asyncio.sleep(0.5)
            for child in children():
                child.kill()
            end = player.airing.end
        return told, end

    told, end = asyncio.run(run())
    assert [fault.code for fault in told.of(events.Fault)] == ["device_hung", "player_died"]
    assert told[-1].last_sound == pytest.approx(end, abs=0.5)
    recorded, _ = soundfile.read(tmp_path / "backup.wav", dtype="int16")
    after_hang = Listener(told[told.index(told.of(events.Started)[1]) :])
    played = sum(each.frames for each in after_hang.of(events.Played))
    assert len(recorded) == pytest.approx(played, abs=24000)  # both runs, end to end
    assert np.abs(recorded[-4800:]).max() > 1000
    assert not children()


def test_a_player_process_that_hangs_whole_is_replaced(brief, tmp_path):
    async def run():
        async with on_air(brief, 60, Output(f"file:{tmp_path}/air.wav")) as (player, told):
            for child in children():
                child.suspend()
            await told.until(events.Started, 2)
            player.stop()
        return told

    told = asyncio.run(run())
    assert [fault.code for fault in told.of(events.Fault)] == ["device_hung"]
    assert told[-1].stopped
    assert not children()


def test_the_player_dies_with_the_daemon(brief, tmp_path):
    daemon = f"""if True:
        import asyncio, pathlib, time
        from broadcastd.playout import events, settings
        from broadcastd.playout.player import process
        async def run():
            player = process.ProcessPlayer(lambda event: print("on air", flush=True))
            folder = pathlib.Path("{brief.folder}")
            output = settings.Output("file:{tmp_path}/air.wav")
            player.play(events.Airing(folder, time.time(), time.time() + 60, output))
            await asyncio.sleep(60)
        asyncio.run(run())"""
    with subprocess.Popen([sys.executable, "-c", daemon], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        (child,) = children(process.pid)
        process.kill()
    time.sleep(0.5)
    assert not child.is_running() or child.status() == psutil.STATUS_ZOMBIE


def test_an_output_that_cannot_be_used_is_explained(card, tmp_path):
    assert probe(Output("PULS")) is None
    assert "'pulse'" in probe(Output("USB Audio")).message
    assert "no channel 99" in probe(Output("pulse", channels=(99,))).message
    assert "Cannot write" in probe(Output(f"file:{tmp_path}/no/air.wav")).message
    (tmp_path / "no").touch()
    assert "Cannot write" in probe(Output(f"file:{tmp_path}/no/air.wav")).message


def test_devices_lists_the_card(card):
    command = [sys.executable, "-m", "broadcastd", "devices"]
    assert " pulse " in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_without_portaudio_the_message_says_what_to_install(cli, monkeypatch, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    result = cli("devices")
    assert result.exit_code == 1
    assert "apt install libportaudio2" in result.stderr


def test_the_player_loads_no_heavy_library():
    code = "import sys, broadcastd.playout.player.child; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "numpy" in loaded.split()
    assert not {"scipy", "pydantic", "soundfile", "asyncio", "structlog"} & set(loaded.split())

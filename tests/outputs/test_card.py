"""Cards at another sample rate: the resampler alone, and real PortAudio on a real JACK server."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
import soxr

from broadcastd.outputs.card import Resampler, Ring
from broadcastd.playout import events
from broadcastd.playout.player.process import ProcessPlayer, probe
from broadcastd.playout.programme import SpokenItem, SpokenSentence, writing
from broadcastd.playout.settings import Output
from tests.playout.programmes import hum
from tests.support.daemon import eventually
from tests.support.shared import require

# The dummy driver's monitor ports carry what is played, and PortAudio offers them as an input.
LISTENER = """if True:
    import json, sys, time, numpy, sounddevice
    blocks, origins = [], []
    def keep(block, frames, *_):
        blocks.append(block.copy())
        origins.append(time.time() - sum(map(len, blocks)) / 44100)
    with sounddevice.InputStream(44100, 0, "system", 2, callback=keep):
        print(flush=True)
        sys.stdin.read()
    numpy.save(sys.argv[1], numpy.concatenate(blocks))
    print(json.dumps(min(origins[-40:])))"""


@pytest.mark.parametrize("rate", [8000, 32000, 44100, 96000])
def test_sound_that_is_written_again_is_resampled_as_if_it_had_come_once(rate):
    noise = np.random.default_rng(0).integers(-8000, 8000, (2, 96000)).astype(np.int16)
    noise[0, :1000] = 0  # a slot begins after silence
    ring = Ring(4 * rate)
    resampler = Resampler(ring, rate)
    for start in range(0, 60000, 6000):
        resampler.write(start, noise[0, start : start + 6000])
    resampler.write(20011, noise[1, 20011:])
    whole = np.r_[noise[0, :20011], noise[1, 20011:]].astype(np.float32)
    expected = soxr.resample(whole, 48000, rate)[: rate * 3 // 2]
    assert np.abs(ring.take(len(expected)) - expected).max() < 10


@pytest.fixture
def jack(monkeypatch):
    require(shutil.which("jackd"), "needs jackd2")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name := f"broadcastd-{os.getpid()}")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    command = ["jackd", "--no-realtime", "-n", name, "-d", "dummy", "-r", "44100"]
    with subprocess.Popen([*command, "-C", "0", "-m"], stdout=subprocess.DEVNULL) as server:
        try:
            eventually(lambda: probe(Output("system")) is None, patience=20)
            yield
        finally:
            server.terminate()


@pytest.mark.realtime
def test_a_slot_on_jack_at_44100_hz_keeps_its_pitch_and_its_end(jack, tmp_path):
    with writing(tmp_path / "programme") as writer:
        item = SpokenItem(1, (SpokenSentence((writer.clause(hum(1.5, 300)),)),))
        programme = writer.finish([item, item])

    async def run():
        told = asyncio.Queue()
        player, end = ProcessPlayer(told.put_nowait), time.time() + 7
        player.play(events.Airing(programme.folder, end - 4, end, Output("system", channels=(2,))))
        while not isinstance(event := await told.get(), events.Finished):
            assert not isinstance(event, events.Fault), event
        player.close()
        return end

    command = [sys.executable, "-c", LISTENER, tmp_path / "heard.npy"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as listener:
        listener.stdout.readline()
        end = asyncio.run(run())
        origin = json.loads(listener.communicate()[0])
    left, right = np.load(tmp_path / "heard.npy").T
    assert not left.any()
    spectrum = np.abs(np.fft.rfft(right))
    assert spectrum.argmax() * 44100 / len(right) == pytest.approx(300, abs=2)
    # A monitor port is two periods ahead of the converter.
    last_sound = origin + (np.flatnonzero(np.abs(right) > 0.003)[-1] + 2 * 1024) / 44100
    print("end error", last_sound - end)
    assert last_sound == pytest.approx(end, abs=0.5)

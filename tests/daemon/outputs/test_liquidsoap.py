"""The manual's recipes in real Liquidsoap, judged by the sound that it puts out."""

import re
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.daemon.outputs.test_streams import alarms, likeness, station, stream
from tests.support.daemon import eventually, sleep_until
from tests.support.servers.icecast import PASSWORD, liquidsoap

MANUAL = Path(__file__).parents[3] / "docs" / "outputs.md"
RATE, BLOCK = 48000, 960
MUSIC_HZ = 18000  # above the speech, so that the two can be told apart


def recipe(name, text, mount=None):
    """It records to NAME.wav. A recipe that listens gets a mount of its own on the one port."""
    text = text.replace("8005", "PORT").replace('"weather"', f'"{mount}"')
    text = text.replace('file.contents("/etc/liquidsoap/weather.password")', f'"{PASSWORD}"')
    text = text.replace("/srv/drop", "HOME_FOLDER/drop")
    text = text.replace("{16h0m}", '{file.exists("HOME_FOLDER/go")}')
    music = f"music = sine(amplitude=0.2, {MUSIC_HZ}.)\n"
    record = f'output.file(%wav(channels=1), flush=true, "HOME_FOLDER/{name}.wav", radio)\n'
    return music + text + record


def recording(path):
    """The speech, and the music's gain in each block."""
    raw = path.read_bytes()[44:]
    sound = np.frombuffer(raw, np.int16, len(raw) // 2 // BLOCK * BLOCK) / 32768
    tone = np.fft.rfft(sound.reshape(-1, BLOCK))[:, MUSIC_HZ * BLOCK // RATE]
    spectrum = np.fft.rfft(sound)
    spectrum[np.fft.rfftfreq(len(sound), 1 / RATE) > MUSIC_HZ - 1000] = 0
    return np.fft.irfft(spectrum), np.abs(tone) / (0.2 * BLOCK / 2)


def gaps(speech, gain):
    """Each time that the music is down: its length, and its silence after the last word."""
    is_spoken = np.abs(speech).reshape(-1, BLOCK).max(1) > 0.02
    edges = np.flatnonzero(np.diff(np.r_[False, gain < 0.5, False])).reshape(-1, 2)
    return [
        ((end - start) * BLOCK / RATE, np.argmax(is_spoken[start : end - 2][::-1]) * BLOCK / RATE)
        for start, end in edges
        if end - start > 3
    ]


def test_the_japanese_manual_has_the_same_recipes():
    english, japanese = (
        re.findall(r"```ruby\n(.*?)```", page.read_text(), re.DOTALL)
        for page in (MANUAL, MANUAL.parent / "ja" / MANUAL.name)
    )
    assert japanese == english


@pytest.mark.realtime
def test_the_recipes_air_slots_and_break_ins_and_give_the_air_back(tmp_path, default_voice):
    cut, duck, folder = re.findall(r"```ruby\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    script = f"settings.frame.audio.samplerate.set({RATE})\n"
    script += recipe("cut", cut, "/") + recipe("duck", duck, "duck") + recipe("folder", folder)
    with liquidsoap(script) as (home, port):
        outputs = (
            stream(f"http://127.0.0.1:{port}/"),
            stream(f"http://127.0.0.1:{port}/duck"),
            f'type = "folder", path = "{home}/drop"',
        )
        with station(tmp_path, default_voice, "none", *outputs) as daemon:
            daemon.ready()
            _, end = daemon.schedule(8, lead=8)
            eventually((home / "drop/weather-report.wav").exists)
            (home / "go").touch()
            dropped = soundfile.read(home / "drop/weather-report.wav")[0]
            sleep_until(end + 1.5)
            assert daemon.finished()["outcome"] == "aired"
            slot = soundfile.read(daemon.do("slots")[0]["aircheck"])[0]
            daemon.do("announce", text="港は閉鎖中です。")
            eventually(lambda: daemon.as_run("break_in_end"))
            time.sleep(4.5)
            break_in = soundfile.read(daemon.do("slots")[0]["aircheck"])[0]
            assert not alarms(daemon.do("status"))
        cut, duck, folder = (recording(home / f"{n}.wav") for n in ("cut", "duck", "folder"))
    assert likeness(folder[0], dropped) > 0.98

    assert likeness(cut[0], slot) > 0.98 and likeness(cut[0], break_in) > 0.98
    (slot_seconds, after_slot), (_, after_break_in) = gaps(*cut)  # No pause lets the music in.
    assert slot_seconds == pytest.approx(8, abs=0.8)
    assert max(after_slot, after_break_in) < 0.6

    assert likeness(duck[0], break_in) > 0.98
    ((_, after_break_in),) = gaps(*duck)  # The slot is left out.
    assert after_break_in < 1.2
    assert np.median(duck[1][duck[1] < 0.5]) == pytest.approx(0.1, abs=0.02)

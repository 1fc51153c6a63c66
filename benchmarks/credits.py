"""A sponsored minute through PortAudio: its end, its loudness and its peak, heard on the sink.

Each case runs once, with a spoken intro, an outro of 4 s from a file, and a bed. The end is the
last sound over -50 dBFS, and its target is 20 ms. Loudness is by pyloudnorm, and the true peak by
SciPy's fourfold oversampling, against a ceiling of -1 dBTP.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pyloudnorm
import soundfile
from scipy.signal import resample_poly

from benchmarks import report
from tests.support.daemon import Daemon, sleep_until
from tests.support.jma.made_up import JMA, forecast
from tests.support.pulse import RATE, null_sink
from tests.support.tones import OUTRO, levels, write_tone

SECONDS, OUTRO_SECONDS = 60, 4
CREDITS = (
    'intro = {text = "この時間は、みなと商店の提供でお送りします。"}, '
    'outro = {file = "outro.wav"}, bed = {file = "bed.ogg", level_db = %d}'
)
# What happens in the slot, the station's loudness, the bed's level, and the programme.
CASES = {
    "plain": (None, -23, -18),
    "pause": ("pause", -23, -18),
    "break-in": ("break-in", -23, -18),
    "loud": (None, -14, -6),
    "weather-report": (None, -23, -18, "weather-report"),
}


def _write_music(path: Path) -> None:
    """Eight seconds of plucked chords, in stereo at 44.1 kHz."""
    seconds = np.arange(44100) / 44100
    bars = [
        sum(np.sin(2 * np.pi * root * n * seconds) for n in (1, 1.25, 1.5, 2)) / np.exp(2 * seconds)
        for root in (220, 175, 262, 196) * 2
    ]
    soundfile.write(path, 0.2 * np.repeat(np.concatenate(bars)[:, None], 2, 1), 44100)


def sponsored_slot(
    event: str | None, lufs: int, bed_db: int, programme: str = "forecast"
) -> list[object]:
    settings = f"""{JMA}
        feed = {{url = "{report.bulletins()[0]}", max_age_hours = 1e6}}
        voice.path = "{report.voice()}"
        audio = {{device = "pulse", loudness_lufs = {lufs}}}
    """
    with tempfile.TemporaryDirectory() as scratch, null_sink() as sink:
        folder = Path(scratch)
        (folder / "telegrams").mkdir()
        (folder / "telegrams/forecast.xml").write_bytes(forecast(time.time()))
        write_tone(folder / "outro.wav", OUTRO, OUTRO_SECONDS, 22050, 2, margin=0.3)
        _write_music(folder / "bed.ogg")
        with Daemon(folder, settings, env=sink.env) as daemon, sink.listen() as heard:
            daemon.ready()
            start, end = daemon.schedule(SECONDS, 25, programme, CREDITS % bed_db)
            sleep_until(start + 20)
            if event == "pause":
                daemon.do("pause")
                time.sleep(5)
                daemon.do("play")
            elif event:
                daemon.do("announce", text="ただいま、港の入口が通行止めになっています。")
            sleep_until(end + 2)
            fates = [f"{each['credit']} {each['outcome']}" for each in daemon.as_run("credit")]
            underruns = daemon.do("slots")[0]["underruns"]
    sounds, audio = heard.sounds(min_gap=0.2), heard.pcm / 32768
    assert levels(heard.pcm, OUTRO).max() > 0.03, "the outro was not heard"
    return [
        1000 * (sounds[0][0] - start),
        1000 * (sounds[-1][1] - end),
        f"{sounds[-1][1] - sounds[-1][0]:.3f}",
        pyloudnorm.Meter(RATE).integrated_loudness(audio),
        20 * np.log10(np.abs(resample_poly(audio, 4, 1)).max()),
        underruns,
        ", ".join(fates),
    ]


def main(cases: tuple[str, ...] = tuple(CASES)) -> None:
    columns = ["", "Start, ms", "End, ms", "Outro, s", "LUFS", "dBTP", "Underruns", "Logged"]
    rows = [[name, *sponsored_slot(*CASES[name])] for name in cases]
    report.table(f"A slot of {SECONDS} s with intro, outro and bed", columns, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=tuple(CASES))
    main(**vars(parser.parse_args()))

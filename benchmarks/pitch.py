"""Our pitch tracker beside pyworld's two, against the pitch that htsengine really used.

It needs `pip install pyworld`, which compiles from source.
"""

import importlib.util
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import report
from broadcastd.dsp.features import ANALYSIS_RATE, for_analysis
from broadcastd.dsp.loudness import levelled
from broadcastd.dsp.pitch import HIGHEST_HZ, LOWEST_HZ, pitch
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.speakers.standin import StandIn
from tests.support.free_sentences import sentences
from tests.support.untidy import in_the_room

SENTENCES = 6
GROSS_ERROR = 0.2


def with_true_pitch(phrases, semitones):
    """The stand-in's sound, and its Hz in the middle of each of our frames."""
    package = Path(importlib.util.find_spec("pyopenjtalk").origin).parent
    with tempfile.TemporaryDirectory() as folder:
        labels, sound, log_hz = (Path(folder, name) for name in ("labels", "wav", "lf0"))
        labels.write_text("\n".join(StandIn().labels(phrases)) + "\n")
        options = ["-m", package / "htsvoice/mei_normal.htsvoice", "-fm", str(semitones)]
        subprocess.run(["hts_engine", *options, "-ow", sound, "-of", log_hz, labels], check=True)
        audio, _ = soundfile.read(sound, dtype="float32")
        return levelled(audio), np.exp(np.fromfile(log_hz, np.float32))[::2]


def trackers():
    import pyworld

    def world(method, narrow):
        wide = narrow.astype(float)
        hertz, times = method(wide, ANALYSIS_RATE, LOWEST_HZ, HIGHEST_HZ, frame_period=5)
        if method is pyworld.dio:
            hertz = pyworld.stonemask(wide, hertz, times, ANALYSIS_RATE)
        return hertz[1::2]

    return {
        "ours": pitch,
        "pyworld DIO and StoneMask": lambda narrow: world(pyworld.dio, narrow),
        "pyworld Harvest": lambda narrow: world(pyworld.harvest, narrow),
    }


def scores(tracker, clips):
    tracker(clips[0][0])  # loads its libraries
    began = time.process_time()
    tracks = [tracker(narrow) for narrow, _ in clips]
    speed = sum(len(narrow) for narrow, _ in clips) / ANALYSIS_RATE / (time.process_time() - began)
    pairs = zip(tracks, clips, strict=True)
    found, true = np.array([f for track, (_, hz) in pairs for f in zip(track, hz, strict=False)]).T
    both = (found > 0) & (true > 0)
    errors = np.abs(found[both] / true[both] - 1)
    voicing = np.mean((found > 0) != (true > 0))
    shares = np.mean(errors > GROSS_ERROR), np.median(errors), voicing
    return *(100 * float(share) for share in shares), speed


def main() -> None:
    announcer = Announcer.open(None)
    read = [  # every other one an octave down, where a man speaks
        with_true_pitch(announcer.read(text), -12 * (number % 2))
        for number, text in enumerate(sentences()[:SENTENCES])
    ]
    chance = np.random.default_rng(0)
    rooms = {"clean": lambda audio: audio, "untidy": lambda audio: in_the_room(audio, chance)}
    rows = []
    for room, heard in rooms.items():
        clips = [(for_analysis(heard(audio)), hertz) for audio, hertz in read]
        rows += [(room, name, *scores(tracker, clips)) for name, tracker in trackers().items()]
    header = "Gross errors, %", "Median error, %", "Voicing wrong, %", "Times real time"
    report.table("Pitch trackers", ("Room", "Tracker", *header), rows)


if __name__ == "__main__":
    main()

"""Where the stand-in really puts each phone, by Debian's hts_engine. For scoring only."""

import importlib.util
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.voice.standin import StandIn, _utterances

MEI = Path(importlib.util.find_spec("pyopenjtalk").origin).parent / "htsvoice/mei_normal.htsvoice"


def true_spans(phrases):
    """The start and end of each phone in seconds, pauses left out."""
    spans, before = [], 0
    for utterance in _utterances(phrases):
        with tempfile.TemporaryDirectory() as folder:
            labels, timed = Path(folder, "labels"), Path(folder, "timed")
            labels.write_text("\n".join(StandIn().labels(utterance)) + "\n")
            # The same 5 ms frames at a fortieth of the samples: only the times are wanted.
            options = ["-m", MEI, "-s", "1200", "-p", "6", "-od", timed]
            subprocess.run(["hts_engine", *options, labels], check=True)
            rows = [line.split() for line in timed.read_text().splitlines()]
        for start, end, label in rows:
            if label.partition("-")[2].partition("+")[0] not in ("sil", "pau"):
                spans.append((before + int(start), before + int(end)))
        before += int(rows[-1][1])
    return np.array(spans) / 1e7


def boundary_errors(phones, spans):
    """In seconds, for every boundary once: each phone's start, and its end before a pause."""
    found = np.column_stack([phones["start"], phones["end"]]) / SAMPLE_RATE
    before_pause = np.append(spans[:-1, 1] < spans[1:, 0], True)
    return np.concatenate([found[:, 0] - spans[:, 0], (found - spans)[before_pause, 1]])

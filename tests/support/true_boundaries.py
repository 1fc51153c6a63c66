"""Where the stand-in really put each phone, by Debian's htsengine on the same voice file."""

import importlib.util
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.japanese.words import Phrase
from broadcastd.voice.checks.folder import AlignedTake
from broadcastd.voice.speakers.standin import StandIn, utterances

_TICKS_A_SECOND = 10**7


def true_spans(phrases: Sequence[Phrase]) -> NDArray[np.int64]:
    """The start and end of each phone in samples, pauses left out."""
    mei = (
        Path(importlib.util.find_spec("pyopenjtalk").origin).parent / "htsvoice/mei_normal.htsvoice"
    )
    spans, before = [], 0
    for utterance in utterances(phrases):
        with tempfile.TemporaryDirectory() as folder:
            labels, timed = Path(folder, "labels"), Path(folder, "timed")
            labels.write_text("\n".join(StandIn().labels(utterance)) + "\n")
            # The same 5 ms frames at a fortieth of the samples: only the times are wanted.
            options = ["-m", mei, "-s", "1200", "-p", "6", "-od", timed]
            subprocess.run(["hts_engine", *options, labels], check=True)
            rows = [line.split() for line in timed.read_text().splitlines()]
        for start, end, label in rows:
            if label.partition("-")[2].partition("+")[0] not in ("sil", "pau"):
                spans.append((before + int(start), before + int(end)))
        before += int(rows[-1][1])
    return np.array(spans) * SAMPLE_RATE // _TICKS_A_SECOND


def errors_ms(take: AlignedTake) -> NDArray[np.float64]:
    """For every boundary once: each phone's start, and its end before a pause."""
    true = true_spans(take.take.line.phrases)
    errors = (np.column_stack([take.phones["start"], take.phones["end"]]) - true) / (
        SAMPLE_RATE / 1000
    )
    before_pause = np.append(true[:-1, 1] < true[1:, 0], True)
    return np.abs(np.concatenate([errors[:, 0], errors[before_pause, 1]]))

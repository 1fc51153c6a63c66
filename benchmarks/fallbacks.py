"""The engines that can say anything, against the speaker's own reading of the same phrases.

It sets the sequence engine's threshold, and tests the cost by which the router chooses.

It uses 64 free phrases. A threshold of 20 is slightly nearer than our 5, at half the speed.
"""

from statistics import fmean
from unittest import mock

import numpy as np

from benchmarks import judges, report
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.engines import sequence
from tests.support.free_sentences import sentences
from tests.support.voice.likeness import Unlikeness, direct_reading, unlikeness

THRESHOLDS = (1, 5, 20)


def main() -> None:
    announcer = Announcer.open(report.voice())
    router = announcer.router
    read = dict.fromkeys(phrase for text in sentences() for phrase in announcer.read(text))
    phrases = [phrase for phrase in read if router.choose(phrase) in ("halfphone", "sequence")]
    direct = [direct_reading(phrase) for phrase in phrases]

    def judged(speak):
        began = report.cpu_seconds()
        sounds = [speak(phrase, "neutral").audio for phrase in phrases]
        speed = sum(map(len, sounds)) / SAMPLE_RATE / (report.cpu_seconds() - began)
        return np.array(list(map(unlikeness, sounds, direct))), speed

    fresh = Announcer.open(report.voice()).router
    trials = {"halfphone": judged(fresh.only("halfphone").speak)}
    for fewest in THRESHOLDS:
        with mock.patch.object(sequence, "FEWEST_RECORDINGS", fewest):
            engine = sequence.SequenceEngine(router.engines.corpus)
            trials[f"sequence, threshold {fewest}"] = judged(engine.speak)
    trials["the router's choice"] = judged(Announcer.open(report.voice()).router.speak)
    peer = trials["halfphone"][0]
    rows = [
        (
            name,
            *(
                f"{fmean(a):.2f} ({judges.paired(a, b, 2)})"
                for a, b in zip(s.T, peer.T, strict=True)
            ),
            speed,
        )
        for name, (s, speed) in trials.items()
    ]
    header = ("Engine", *Unlikeness._fields, "Times real time")
    report.table(f"{len(phrases)} free phrases: distance from a direct reading", header, rows)
    share = fmean(router.choose(phrase) == "sequence" for phrase in phrases)
    print(f"\nThe router gives {share:.0%} of them to `sequence`.")


if __name__ == "__main__":
    main()

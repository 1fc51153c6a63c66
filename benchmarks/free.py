"""How fast the engines that can say anything speak sentences that fit no template.

It uses 50 sentences, and counts CPU time.
"""

from functools import partial

from benchmarks import report
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.router import Router
from tests.support.free_sentences import sentences


def main() -> None:
    announcer = Announcer.open(report.voice())
    phrases = [phrase for text in sentences() for phrase in announcer.read(text)]
    rows = []
    for engine in ("sequence", "halfphone", "standin"):
        router = announcer.router.only(engine)
        first = report.cost(partial(router.speak, phrases[0], "neutral"))
        lengths: list[int] = []
        whole = report.cost(partial(_speak, router, phrases, lengths))
        rows.append((engine, first.cpu, sum(lengths) / SAMPLE_RATE / whole.cpu))
    report.table(
        f"{len(sentences())} free sentences, pauses not counted",
        ("Engine", "Opening and first phrase, CPU s", "Times real time, one core"),
        rows,
    )


def _speak(router: Router, phrases: list[Phrase], lengths: list[int]) -> None:
    lengths += (len(router.speak(phrase, "neutral").audio) for phrase in phrases)


if __name__ == "__main__":
    main()

"""Thirty names are taken out of a voice's recordings and spliced back. Does Whisper hear them?"""

from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks import judges, report
from broadcastd.japanese.kana import moras
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.router import Router
from tests.support.restricted import restricted

NAMES = 30
# The rest of the sentence sets the scene for Whisper, and is not scored.
SENTENCE = "{}の北緯30度、東経140度には、1000hPaの低気圧があります。"


def names(announcer: Announcer, seed: int) -> dict[str, str]:
    """With their kana. Each is one word, so that no part of it stays behind in another name."""
    lists = announcer.repertoire.grammar.lists
    single = {
        element.text: element.words[0].kana
        for name in ("sea", "land")
        for element in lists[name].elements
        if len(element.words) == 1 and len(element.words[0].kana) >= 5
    }
    return dict(Random(seed).sample(sorted(single.items()), NAMES))


def main(seed: int = 0) -> None:
    whole = Announcer.open(report.voice())
    chosen = names(whole, seed)
    with TemporaryDirectory() as folder:
        voice = restricted(
            whole.voice,
            lambda phrase: not any(kana in phrase.kana for kana in chosen.values()),
            Path(folder) / "voice",
        )
        spliced = _errors(replace(whole, router=Router(voice)), chosen, "splice")
    recorded = _errors(whole, chosen, "template")
    report.table(
        f"{whole.voice.speaker}: Whisper's kana error on {NAMES} names, %",
        ("Spliced", "Recorded", "Difference, 95% interval"),
        [(fmean(spliced), fmean(recorded), judges.paired(spliced, recorded, 1))],
    )


def _errors(announcer: Announcer, chosen: dict[str, str], engine: str) -> list[float]:
    errors = []
    for name, kana in chosen.items():
        speech = announcer.say(SENTENCE.format(name))
        if speech.engine != engine:
            raise SystemExit(f"{name} was spoken by {speech.engine}, not by {engine}.")
        heard = judges.transcribe(speech.audio)
        errors.append(100 * _error_at_start(kana, judges.kana_of_transcript(heard)))
    return errors


def _error_at_start(kana: str, heard: str) -> float:
    """Edits for each mora of the name, against the beginning of the transcript that fits best."""
    wanted, got = moras(kana + "ノ"), moras(heard)
    edits = min(judges.edit_distance(wanted, got[:end]) for end in range(len(got) + 1))
    return min(1, edits / (len(wanted) - 1))


if __name__ == "__main__":
    main()

"""Each hazard's name in the warning sentences: does Whisper hear it as well as read directly?

Each of the 45 listed hazards is said twice, before and after a town. The totals do not tell the
three ways apart. What the stand-in's reading removes is a recording that fails every time, as
「レベル3大雨警報が」 did before 12 towns. Whisper misses 強風 and 暴風雪 in all three.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle

from benchmarks import judges, report
from broadcastd.dsp.audio import Audio
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Clarity, Phrase
from broadcastd.programmes.jma_xml.script.draft import PART
from broadcastd.script.filling import Filling, fill
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.statements import say, sentences_of
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.speakers.standin import StandIn

TOWNS = ("輪島市", "八丈町", "熊本市", "横浜市", "釧路市", "高知市", "石巻市")
WAYS = ("As aired", "Direct", "From recordings")


def sentences(repertoire: Repertoire, hazard: str, town: str) -> Iterator[tuple[Phrase, ...]]:
    """One that begins with the hazard, and one that begins with the town."""
    fillings = ("hazard", hazard), ("place", town)
    for order in (fillings, fillings[::-1]):
        statement = say(_template_for(repertoire.part(PART), order), *order)
        yield sentences_of([statement], "warning", PART, repertoire)[0].phrases


def _template_for(part: Repertoire, fillings: Sequence[Filling]) -> str:
    for template in part.grammar.unrolled():
        with suppress(BroadcastError):
            fill(template, fillings, part.lexicon)
            return template.name
    raise SystemExit("No template takes a hazard and a place.")


def renditions(announcer: Announcer, phrases: Sequence[Phrase]) -> list[Audio]:
    """One for each of WAYS."""
    unmarked = [replace(phrase, clarity=Clarity.ANY) for phrase in phrases]
    return [
        announcer.speak(phrases).audio,
        StandIn().read(phrases),
        announcer.speak(unmarked).audio,
    ]


def is_heard(name: str, kana: str, transcript: str) -> bool:
    """A wrong kanji is no error."""
    return name in transcript or kana in judges.kana_of_transcript(transcript)


def main() -> None:
    announcer = Announcer.open(report.voice())
    hazards = announcer.repertoire.part(PART).grammar.lists["hazard"].elements
    names, sounds = [], []
    for hazard, town in zip(hazards, cycle(TOWNS)):
        # The word that says what the danger is: 大雨 of レベル3大雨警報.
        word = next(w for w in hazard.words if not w.text.startswith(("レベル", "海上")))
        for phrases in sentences(announcer.repertoire, hazard.text, town):
            names.append(word)
            sounds += renditions(announcer, phrases)
    transcripts = iter(judges.transcribe_many(sounds))
    counts: dict[str, list[int]] = {}
    for word in names:
        row = [1, *(is_heard(word.text, word.kana, next(transcripts)) for _ in WAYS)]
        for name in (word.text, "All"):
            counts[name] = [a + b for a, b in zip(counts.get(name, [0] * 4), row, strict=True)]
    counts["All"] = counts.pop("All")
    rows = [(name, *row) for name, row in counts.items()]
    report.table("Sentences in which Whisper hears the hazard", ("Hazard", "Of", *WAYS), rows)


if __name__ == "__main__":
    main()

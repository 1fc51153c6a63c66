"""How each engine sounds beside its speaker reading the same sentences directly.

    python -m benchmarks.speech [--voice DIR] [--against DIR] [TRIAL]...

These are machine proxies, and no listening test. A first pass takes most of an hour for a voice.

The templates get 66 real sentences that are not in the script, the fallbacks 50 model-written
sentences that fit no template, and `compilation` 21 places and ships. Kokoro's voice gets 64. For
untidy takes, make a voice with `tests.support.untidy` and use `--against`; only the 54 sentences
that it speaks wholly by template count. Clean speech that is played in the same room loses 4.1 of
the 4.9 points that they lose.

The proxies cannot tell `template` from `sequence`, though the paper's listeners preferred templates
in 66% of pairs.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks import joins, judges, report
from benchmarks.sentences import trial_sentences
from broadcastd.dsp.audio import Audio
from broadcastd.dsp.loudness import levelled
from broadcastd.dsp.picola import stretch
from broadcastd.japanese.words import kana_of
from broadcastd.playout.settings import PacingSettings
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.script.line import Line
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.speakers import speaker_named
from tests.support.free_sentences import sentences as free_sentences
from tests.support.untidy import in_the_room

TRIALS = ("template", "joins", "rates", "sequence", "free", "compilation")

Reader = Callable[[str], Audio]


class Bench:
    """A method for each of TRIALS."""

    def __init__(self, voice: Path) -> None:
        self.announcer = Announcer.open(voice)
        self.speaker = self.announcer.voice.speaker

    @cached_property
    def real(self) -> list[str]:
        """Real sentences outside the script, less any that a gap in the voice gives away."""
        repertoire, choose = self.announcer.repertoire, self.announcer.router.choose
        texts = trial_sentences(repertoire, recording_script(repertoire).lines)
        return [t for t in texts if set(map(choose, repertoire.read(t))) == {"template"}]

    def template(self) -> None:
        self.compare("template beside direct", self.by("template"), self.direct, self.real)

    def rates(self) -> None:
        for rate in (PacingSettings.min_rate, PacingSettings.max_rate):
            ours = _at_rate(self.by("template"), rate)
            self.compare(f"template at rate {rate} beside direct", ours, self.direct, self.real)

    def sequence(self) -> None:
        """The comparison of the 2013 paper: the same takes and the same sentences."""
        self.compare(
            "template beside sequence", self.by("template"), self.by("sequence"), self.real
        )

    def free(self) -> None:
        texts = free_sentences()
        for engine in ("sequence", "halfphone"):
            self.compare(
                f"{engine} beside direct, no template", self.by(engine), self.direct, texts
            )

    def compilation(self) -> None:
        bulletin = load_bulletin(report.bulletins()[-1])
        script = compose(bulletin, self.announcer.repertoire, bulletin.observed_at)
        texts = [s.text for s in script.sentences if s.section in ("place", "ship")][::3]
        texts = list(filter(judges.numbers_in, texts))
        self.compare("compilation beside direct", self.by("compilation"), self.direct, texts)

    def joins(self) -> None:
        phrases = [phrase for text in self.real for phrase in self.announcer.read(text)]
        found = joins.joins(self.announcer.voice, phrases)
        names = "Spectrum, dB", "Pitch, semitones"
        report.table(
            f"{self.speaker}: the median jump at {len(found)} joins",
            ("", "At the joins", "Unbroken", "Ratio"),
            [(n, a, b, a / b) for n, a, b in zip(names, *joins.percentile(found), strict=True)],
        )

    def by(self, engine: str) -> Reader:
        return lambda text: self.announcer.say(text, engine=engine).audio

    def direct(self, text: str) -> Audio:
        """The speaker of the takes reads the whole sentence, from the same kana and breaks."""
        phrases = self.announcer.read(text)
        path = report.CACHE / "direct" / f"{self.speaker}-{Line.of(phrases).id}.npy"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            np.save(path, speaker_named(self.speaker).read(phrases, "neutral"))
        return levelled(np.load(path))

    def compare(self, title: str, ours: Reader, peer: Reader, texts: Sequence[str]) -> None:
        names = "Numbers heard, %", "Kana error, %", "DNSMOS"
        measures = zip(names, self._judged(ours, texts), self._judged(peer, texts), strict=True)
        report.table(
            f"{self.speaker}: {title}",
            ("", "Sentences", "Ours", "Peer", "Difference, 95% interval"),
            [(n, len(a), fmean(a), fmean(b), judges.paired(a, b, 2)) for n, a, b in measures],
        )

    def _judged(self, reader: Reader, texts: Sequence[str]) -> tuple[list[float], ...]:
        numbers, kana, quality = [], [], []
        sounds = list(map(reader, texts))
        for text, audio, heard in zip(texts, sounds, judges.transcribe_many(sounds), strict=True):
            if judges.numbers_in(text):
                numbers.append(100 * judges.numbers_heard(text, heard))
            kana.append(100 * judges.kana_error(kana_of(self.announcer.read(text)), heard))
            quality.append(judges.dnsmos(audio))
        return numbers, kana, quality


def _at_rate(reader: Reader, rate: float) -> Reader:
    return lambda text: stretch(reader(text), rate)


def _in_the_room(reader: Reader) -> Reader:
    return lambda text: in_the_room(reader(text), np.random.default_rng(0))


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=", ".join(TRIALS))
    parser.add_argument("--voice", type=Path)
    parser.add_argument(
        "--against", type=Path, help="compare its template engine with this voice's"
    )
    asked = parser.parse_args(arguments)
    if unknown := set(asked.trials) - set(TRIALS):
        parser.error(f"there is no trial {unknown.pop()}")
    bench = Bench(asked.voice or report.voice())
    if asked.against:
        other = Bench(asked.against)
        texts = [text for text in bench.real if text in other.real]
        title = f"template beside that of {asked.against.name}"
        bench.compare(title, bench.by("template"), other.by("template"), texts)
        # What the room alone costs, with no untidy take to align or select from.
        ours, peer = bench.by("template"), _in_the_room(other.by("template"))
        bench.compare(f"{title}, heard in the untidy room", ours, peer, texts)
    for trial in asked.trials or (() if asked.against else TRIALS):
        getattr(bench, trial)()


if __name__ == "__main__":
    main(sys.argv[1:])

"""From a script to a programme on disk, levelled and ready for air."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import REFERENCE_LUFS, amplitude
from broadcastd.dsp.loudness import limited
from broadcastd.japanese.corrections import Correction
from broadcastd.japanese.unheard import unheard
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.playout import programme
from broadcastd.playout.programme import ProgrammeWriter, writing
from broadcastd.script.model import ANNOUNCEMENT, Item, Script, Sentence
from broadcastd.synthesis.announcer import voice_change
from broadcastd.synthesis.notes import describe
from broadcastd.synthesis.router import Router, weakest
from broadcastd.templates.duration import seconds_of
from broadcastd.voice.places import Places

_OPENING_SECONDS = 35  # the stand-in reads a whole weather report in a quarter of that
_PAUSES_LU = 0.2  # a programme has more pauses than a take, and a meter reads that much lower
_STRETCH_HEADROOM_DB = 0.2  # a cross-fade can peak a little higher between its samples


def produce(
    script: Script,
    router: Router,
    folder: Path,
    *,
    styles: Mapping[str, str] | None = None,
    readings: Sequence[Correction] = (),
    loudness_lufs: float = REFERENCE_LUFS,
    true_peak_dbtp: float = -1.0,
) -> programme.Programme:
    """A style that the voice lacks costs a warning here, and not the programme."""
    with writing(folder) as writer:
        session = _Session(router, writer, styles or {}, readings, loudness_lufs, true_peak_dbtp)
        items = [session.item(item) for item in script.items]
        closing = notice = None
        if script.abridged_closing:
            closing = session.item(script.abridged_closing)
        if script.repeat_notice:
            notice = session.sentence(script.repeat_notice, ANNOUNCEMENT)
        phrases = [phrase for sentence in script.sentences for phrase in sentence.phrases]
        session.warnings += unheard(phrases, readings, only_faults=True)
        info = {
            "observed_at": script.issued_at and script.issued_at.isoformat(),
            "freshness": script.freshness,
            "practice": script.practice,
            "opening": script.is_opening,
            "warnings": list(dict.fromkeys(session.warnings)),
            # Before any correction, so that the console can show, change and remove those.
            "phrases": [[p.as_json() for p in sentence.phrases] for sentence in script.sentences],
        }
        return writer.finish(items, abridged_closing=closing, repeat_notice=notice, info=info)


def opening_of(script: Script) -> Script | None:
    """Its first items, to air while the stand-in reads the whole. None if it is short anyway."""
    seconds = accumulate(
        sum(seconds_of(s.phrases) for s in item.sentences) for item in script.items
    )
    count = 1 + sum(each < _OPENING_SECONDS for each in seconds)
    if 2 * count > len(script.items):
        return None
    items = tuple(replace(item, heads=range(0)) for item in script.items[:count])
    return replace(script, items=items, abridged_closing=None, repeat_notice=None, is_opening=True)


class _Session:
    """Speaks each different phrase once."""

    def __init__(
        self,
        router: Router,
        writer: ProgrammeWriter,
        styles: Mapping[str, str],
        readings: Sequence[Correction],
        loudness_lufs: float,
        true_peak_dbtp: float,
    ) -> None:
        self.warnings = [
            msg("The voice has no style {style!r}, so it speaks in its neutral one.", style=style)
            for style in styles.values()
            if style not in (*router.styles, NEUTRAL)
        ]
        self._router, self._writer, self._readings = router, writer, readings
        self._styles = {name: style for name, style in styles.items() if style in router.styles}
        self._gain = np.float32(amplitude(loudness_lufs - REFERENCE_LUFS + _PAUSES_LU))
        self._ceiling = true_peak_dbtp - _STRETCH_HEADROOM_DB
        self._stored: dict[Hashable, tuple[programme.Clause, str]] = {}

    def item(self, item: Item) -> programme.SpokenItem:
        return programme.SpokenItem(
            item.importance,
            tuple(self.sentence(sentence, item.style_class) for sentence in item.sentences),
            item.essential,
            item.heads,
            self.sentence(item.reminder, item.style_class) if item.reminder else None,
            tuple(self.sentence(sentence, item.style_class) for sentence in item.short),
            item.optional,
            item.part,
        )

    def sentence(self, sentence: Sentence, style_class: str) -> programme.SpokenSentence:
        sentence = sentence.corrected(self._readings)
        style = self._styles.get(style_class, NEUTRAL)
        placed = zip(sentence.phrases, self._router.places(sentence.phrases), strict=True)
        stored = [self._clause(phrase, style, places) for phrase, places in placed]
        clauses = tuple(
            clause._replace(value=at in sentence.values, cut=at in sentence.cuts)
            for at, (clause, _) in enumerate(stored)
        )
        engine = weakest(engine for _, engine in stored)
        if change := voice_change(self._router.voice, engine, sentence.text):
            self.warnings.append(change)
        if sentence.withheld:
            self.warnings.append(
                msg(
                    "「{text}」 is not spoken. {withheld}",
                    text=sentence.text[:30],
                    withheld=sentence.withheld,
                )
            )
        return programme.SpokenSentence(clauses, describe(sentence, engine), sentence.needs)

    def _clause(self, phrase: Phrase, style: str, places: Places) -> tuple[programme.Clause, str]:
        # Equal phrases may differ in these marks, which change the sound.
        key = phrase, style, places, phrase.clarity, *(word.is_corrected for word in phrase.words)
        if key not in self._stored:
            audio, engine, warnings = self._router.speak(phrase, style, places)
            self.warnings += warnings
            audio = limited(audio * self._gain, self._ceiling)
            self._stored[key] = self._writer.clause(audio), engine
        return self._stored[key]

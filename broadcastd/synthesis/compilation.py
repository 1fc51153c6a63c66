"""Speech compilation: each phrase is played as it was recorded (Segi et al. 2013, II)."""

from broadcastd.dsp.audio import Audio
from broadcastd.japanese.words import Break, Phrase
from broadcastd.synthesis.recorded import in_one_style, spoken
from broadcastd.voice.keys import phrase_key
from broadcastd.voice.store import Voice


class CompilationEngine:
    name = "compilation"

    def __init__(self, voice: Voice) -> None:
        self._voice = voice

    def can_speak(self, phrase: Phrase) -> bool:
        return len(self._voice.recordings_of_phrase(phrase_key(phrase))) > 0

    def speak(self, phrase: Phrase, style: str) -> Audio:
        voice = self._voice
        recorded = voice.recordings_of_phrase(phrase_key(phrase))
        (rows,) = in_one_style(voice, voice.phrases, [recorded], style)
        # The voice falls at a full stop, so a recording that ends the same way is best.
        alike = rows[voice.phrases["closes"][rows] == (phrase.end is Break.STOP)]
        spans = voice.phrases[["first_word", "words"]][alike if len(alike) else rows].tolist()
        readings = [range(first, first + count) for first, count in spans]
        oddness = voice.words["oddness"]
        # Word by word, so that a hesitation inside the phrase is left behind.
        return spoken(voice, min(readings, key=lambda r: oddness[r.start : r.stop].sum()))

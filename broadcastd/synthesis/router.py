"""Gives each phrase to the best engine that can say it, so a fallback says only what it must."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import Audio
from broadcastd.dsp.picola import FASTEST, SLOWEST, stretch
from broadcastd.dsp.repitch import transposed
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Clarity, Phrase
from broadcastd.messages import msg
from broadcastd.synthesis.corpus import Corpus
from broadcastd.synthesis.engines import ENGINES, Engine, Rendition
from broadcastd.synthesis.engines.halfphone import HalfphoneEngine
from broadcastd.synthesis.engines.phone_engine import PhoneEngine
from broadcastd.synthesis.engines.sequence import SequenceEngine
from broadcastd.synthesis.engines.splice import SpliceEngine
from broadcastd.synthesis.engines.standin import StandInEngine
from broadcastd.synthesis.engines.template import CompilationEngine, TemplateEngine
from broadcastd.voice.places import NOWHERE, Places
from broadcastd.voice.speakers.standin import STYLES
from broadcastd.voice.store import Voice

_BY_COST = (HalfphoneEngine.name, SequenceEngine.name)
_RECORDED = (CompilationEngine.name, TemplateEngine.name)
# For a voice that is the stand-in's own. The other engines come after these, in case they fail.
_CLEAREST = {
    Clarity.WHOLE_WORDS: (*_RECORDED, SpliceEngine.name, StandInEngine.name),
    Clarity.UNSPLICED: (*_RECORDED, StandInEngine.name),
    Clarity.DIRECT: (StandInEngine.name,),
}


class Spoken(NamedTuple):
    audio: Audio
    engine: str
    warnings: tuple[str, ...] = ()


class VoiceEngines:
    """The engines of one voice, by name. Each is made on first use: most bulletins need two."""

    def __init__(self, voice: Voice) -> None:
        self.voice = voice
        self.compilation = CompilationEngine(voice)
        self.template = TemplateEngine(voice)

    @cached_property
    def corpus(self) -> Corpus:
        return Corpus(self.voice)

    @cached_property
    def splice(self) -> SpliceEngine:
        return SpliceEngine(self.corpus, self.template)

    @cached_property
    def halfphone(self) -> PhoneEngine:
        return HalfphoneEngine(self.corpus)

    @cached_property
    def sequence(self) -> PhoneEngine:
        return SequenceEngine(self.corpus)


class Router:
    def __init__(self, voice: Voice | None) -> None:
        """Without a voice, the stand-in reads everything."""
        self.voice = voice
        self.engines = VoiceEngines(voice) if voice else None
        self._names: Sequence[str] = ENGINES

    @property
    def styles(self) -> tuple[str, ...]:
        return self.voice.styles if self.voice else tuple(STYLES)

    def require_styles(self, styles: Iterable[str]) -> None:
        for style in styles:
            if style not in self.styles:
                raise BroadcastError(
                    msg(
                        "The voice has no style {style!r}. It has {styles}.",
                        style=style,
                        styles=", ".join(self.styles),
                    )
                )

    def only(self, name: str) -> "Router":
        """`splice` makes one word, and leaves the rest of its sentence to `template`."""
        router = Router(self.voice)
        router.engines = self.engines
        router._names = (TemplateEngine.name, name) if name == SpliceEngine.name else (name,)
        return router

    def places(self, sentence: Sequence[Phrase]) -> list[Places]:
        """Where each phrase stands in the unified templates, for `speak`."""
        if self.engines and any(phrase.node for phrase in sentence):
            return self.engines.template.place_map.along(sentence)
        return [NOWHERE] * len(sentence)

    def choose(self, phrase: Phrase) -> str:
        """The engine that `speak` will try first."""
        for name in self._order(phrase):
            if self._engine(name).can_speak(phrase):
                return name
        raise self._refusal(phrase)

    def speak(self, phrase: Phrase, style: str = NEUTRAL, places: Places = NOWHERE) -> Spoken:
        warnings: list[str] = []
        for name in self._order(phrase):
            try:
                if not (engine := self._engine(name)).can_speak(phrase):
                    continue
                rendition = engine.speak(phrase, style, places)
                if (audio := self._imitating(style, rendition)) is None:
                    return Spoken(rendition.audio, name, tuple(warnings))
                return Spoken(audio, name, (*warnings, _imitation_warning(style)))
            except Exception as error:  # whatever broke one engine, the next may keep us on air
                warnings.append(
                    msg(
                        "The {name} engine failed: {error}",
                        name=name,
                        error=error or type(error).__name__,
                    )
                )
        raise BroadcastError(warnings[0]) if warnings else self._refusal(phrase)

    def _imitating(self, style: str, rendition: Rendition) -> Audio | None:
        """Speech that was recorded in another style, moved to this one's pitch and pace."""
        styles, audio = self.styles, rendition.audio
        if not self.engines or style == rendition.style or {style, rendition.style} - set(styles):
            return None
        shift = self.engines.corpus.prosody.style_shift
        semitones, length = shift(styles.index(style)) - shift(styles.index(rendition.style))
        rate = min(max(math.exp(-length), SLOWEST), FASTEST)
        return stretch(transposed(audio, semitones), rate)

    def _order(self, phrase: Phrase) -> Iterator[str]:
        """Lazy, so that costs are measured only for a phrase that gets that far."""
        for name in self._allowed(phrase):
            if name == CompilationEngine.name and phrase.node:
                continue  # a stock phrase has another intonation than a template's
            if name not in _BY_COST or len(self._names) == 1:
                yield name
            elif name == _BY_COST[0]:
                yield from sorted(_BY_COST, key=lambda name: self._cost(name, phrase))

    def _allowed(self, phrase: Phrase) -> Iterable[str]:
        if not self.voice:
            return {StandInEngine.name} & set(self._names)
        names = self._names
        if self.voice.is_stand_ins and names == ENGINES:
            names = tuple(dict.fromkeys((*_CLEAREST.get(phrase.clarity, ()), *ENGINES)))
        if self.voice.synthetic and any(word.is_corrected for word in phrase.words):
            # A machine's takes may not have the accents of their lines.
            return [name for name in names if name not in _RECORDED]
        return names

    def _cost(self, name: str, phrase: Phrase) -> float:
        try:
            engine: PhoneEngine = getattr(self.engines, name)
            return engine.cost(phrase) if engine.can_speak(phrase) else math.inf
        except Exception:  # it goes first, so that `speak` meets the fault and reports it
            return -math.inf

    def _engine(self, name: str) -> Engine:
        return StandInEngine() if name == StandInEngine.name else getattr(self.engines, name)

    def _refusal(self, phrase: Phrase) -> BroadcastError:
        corrected = [word.text for word in phrase.words if word.is_corrected]
        if corrected and set(self._names) <= set(_RECORDED):
            return BroadcastError(
                msg(
                    "The {name} engine only plays recordings, and has none of {word} as corrected. "
                    "Leave the choice of engine open.",
                    name=self._names[0],
                    word=corrected[0],
                )
            )
        return BroadcastError(
            msg(
                "The {names} engine cannot say 「{text}」 with this voice. "
                "Leave the choice of engine open.",
                names=" and ".join(self._names),
                text=phrase.text,
            )
        )


def weakest(engines: Iterable[str]) -> str:
    """The one furthest down the list. A sentence is reported as spoken by it."""
    return max(engines, key=ENGINES.index)


def _imitation_warning(style: str) -> str:
    return msg(
        "Some phrases have no takes in the style {style}, so other takes are given its pitch and "
        "pace. To record them, use `voice record TAKES --style {style} --whole`.",
        style=style,
    )

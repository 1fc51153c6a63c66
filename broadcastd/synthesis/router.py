"""Gives each phrase to the best engine that can say it, so a fallback says only what it must."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from broadcastd.dsp.audio import Audio
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.engines import ENGINES, Engine
from broadcastd.synthesis.engines.halfphone import HalfphoneEngine
from broadcastd.synthesis.engines.sequence import SequenceEngine
from broadcastd.synthesis.engines.splice import SpliceEngine
from broadcastd.synthesis.engines.standin import StandInEngine
from broadcastd.synthesis.engines.template import CompilationEngine, TemplateEngine
from broadcastd.voice.speakers.standin import STYLES
from broadcastd.voice.store import Voice

_FROM_TAKES: dict[str, Callable[[Voice], Engine]] = {
    engine.name: engine
    for engine in (CompilationEngine, TemplateEngine, SpliceEngine, HalfphoneEngine, SequenceEngine)
}


class Spoken(NamedTuple):
    audio: Audio
    engine: str
    faults: tuple[str, ...] = ()  # of the engines that should have said it, and failed


class Router:
    def __init__(self, voice: Voice | None, names: Sequence[str] = ENGINES) -> None:
        """Without a voice, the stand-in reads everything. `names` are the engines to try."""
        self.voice = voice
        self._names = [name for name in names if voice or name == StandInEngine.name]
        self._engines: dict[str, Engine] = {}

    @property
    def styles(self) -> tuple[str, ...]:
        return self.voice.styles if self.voice else tuple(STYLES)

    def require_styles(self, styles: Iterable[str]) -> None:
        for style in styles:
            if style not in self.styles:
                raise BroadcastError(
                    f"The voice has no style {style!r}. It has {', '.join(self.styles)}."
                )

    def only(self, name: str) -> "Router":
        """`splice` makes one word, and leaves the rest of its sentence to `template`."""
        return Router(self.voice, ("template", name) if name == "splice" else (name,))

    def choose(self, phrase: Phrase) -> str:
        """The engine that `speak` will try first."""
        for name in self._order(phrase):
            if self._engine(name).can_speak(phrase):
                return name
        raise self._refusal(phrase)

    def speak(self, phrase: Phrase, style: str) -> Spoken:
        faults: list[str] = []
        for name in self._order(phrase):
            try:
                if (engine := self._engine(name)).can_speak(phrase):
                    return Spoken(engine.speak(phrase, style), name, tuple(faults))
            except Exception as error:  # whatever broke one engine, the next may keep us on air
                faults.append(f"The {name} engine failed: {error or type(error).__name__}")
        raise BroadcastError(faults[0]) if faults else self._refusal(phrase)

    def _order(self, phrase: Phrase) -> Iterator[str]:
        """A template's phrase is never compiled: a stock phrase has another intonation."""
        return (name for name in self._names if not (phrase.node and name == "compilation"))

    def _engine(self, name: str) -> Engine:
        """Loaded on first need: most bulletins need two engines of the six."""
        if name == StandInEngine.name or not self.voice:
            return StandInEngine()
        if name not in self._engines:
            self._engines[name] = _FROM_TAKES[name](self.voice)
        return self._engines[name]

    def _refusal(self, phrase: Phrase) -> BroadcastError:
        return BroadcastError(
            f"The {' and '.join(self._names)} engine cannot say 「{phrase.text}」 with this voice. "
            "Leave the choice of engine open."
        )


def weakest(engines: Iterable[str]) -> str:
    """The one furthest down the list. A sentence is reported as spoken by it."""
    return max(engines, key=ENGINES.index)

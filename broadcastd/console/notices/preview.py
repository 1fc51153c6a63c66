"""How a notice would be read, and how it would sound. These run in a job's process."""

import base64
import io
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import BaseModel

from broadcastd.config.settings import Settings
from broadcastd.daemon.protocol import Json
from broadcastd.errors import BroadcastError
from broadcastd.japanese.corrections import Correction
from broadcastd.notices.model import ORDER_NAMES

if TYPE_CHECKING:
    from broadcastd.script.model import Sentence
    from broadcastd.synthesis.announcer import Announcer

_ORDER_NAMES = tuple(ORDER_NAMES.values())


class Preview(BaseModel):
    sentences: list[str]
    style: str | None
    voice: Path | None
    lean_voice: bool
    repertoire: Path
    areas: tuple[str, ...]
    readings: tuple[Correction, ...]

    @classmethod
    def under(cls, settings: Settings, sentences: list[str], style_class: str) -> Self:
        return cls(
            sentences=sentences,
            style=settings.voice.styles.model_dump().get(style_class),
            voice=settings.voice.path,
            lean_voice=settings.lean_voice,
            repertoire=settings.voice.repertoire,
            areas=settings.areas,
            readings=settings.readings,
        )


def read_notice(preview: Json) -> Json:
    """Each sentence in phrases of words, with what is left out of it."""
    wanted = Preview.model_validate(preview)
    sentences = _sentences(wanted, _announcer(wanted))
    return {"reading": [_described(each.corrected(wanted.readings)) for each in sentences]}


def speak_notice(preview: Json) -> Json:
    """As MP3, because a phone may be on a poor line."""
    import soundfile

    from broadcastd.data import NEUTRAL
    from broadcastd.dsp.audio import SAMPLE_RATE

    wanted = Preview.model_validate(preview)
    announcer = _announcer(wanted)
    phrases = [phrase for each in _sentences(wanted, announcer) for phrase in each.phrases]
    style = wanted.style if wanted.style and wanted.style in announcer.router.styles else NEUTRAL
    audio = announcer.speak(phrases, style=style, readings=wanted.readings).audio
    soundfile.write(mp3 := io.BytesIO(), audio.clip(-1, 1), SAMPLE_RATE, format="MP3")
    return {"mp3": base64.b64encode(mp3.getvalue()).decode()}


def _announcer(wanted: Preview) -> "Announcer":
    """The voice that is on air, which is the stand-in if the station's own cannot be had."""
    from broadcastd.synthesis.announcer import Announcer
    from broadcastd.voice.default import default_voice_path

    try:
        voice = wanted.voice or default_voice_path(wanted.repertoire, wanted.lean_voice)
        announcer = Announcer.open(voice)
    except BroadcastError:
        announcer = Announcer.open(None, wanted.repertoire)
    return announcer.for_areas(wanted.areas)


def _sentences(wanted: Preview, announcer: "Announcer") -> list["Sentence"]:
    from broadcastd.script.statements import read_out

    return [read_out(text, "notice", announcer.repertoire) for text in wanted.sentences]


def _described(sentence: "Sentence") -> Json:
    phrases = []
    for phrase in sentence.phrases:
        words: list[Json] = []
        for word in phrase.words:
            # A number or a name may be several words, and is shown as one.
            in_number = words and words[-1]["text"][-1:].isdigit() and word.text[:1].isdigit()
            if not words or (word.text and not in_number):
                words.append({"text": "", "kana": "", "doubtful": False})
            words[-1]["text"] += word.text
            words[-1]["kana"] += word.kana
            # If 避難指示 were marked in every order, officers would learn to pass over the marks.
            names_order = "".join(each["text"] for each in words).endswith(_ORDER_NAMES)
            words[-1]["doubtful"] |= word.doubtful and not names_order
        phrases.append({"words": words, "end": phrase.end.value.strip("|")})
    left_out = [text for phrase in sentence.phrases for text in phrase.left_out]
    return {"text": sentence.text, "phrases": phrases, "left_out": left_out}

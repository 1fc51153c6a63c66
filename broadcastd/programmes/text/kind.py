"""A plain text, read out as it is written. A blank line begins a new item."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break
from broadcastd.programmes.kind import Alert, Document, Occasion, ProgrammeKind
from broadcastd.script.model import Item, Script, Sentence
from broadcastd.script.repertoire import Repertoire

MAX_CHARACTERS = 20_000  # about an hour of speech

Paragraphs = tuple[tuple[str, ...], ...]

_SENTENCE = re.compile(r"[^。!?\n]+[。!?]*[」』)]*")


class PlainText(ProgrammeKind[Paragraphs]):
    name = "text"

    def recognises(self, raw: bytes) -> bool:
        """Never: a damaged bulletin or telegram is text too, and must not be read out."""
        return False

    def parse(self, raw: bytes) -> Document[Paragraphs]:
        text = unicodedata.normalize("NFKC", _decode(raw))
        if len(text) > MAX_CHARACTERS:
            raise BroadcastError(f"It is longer than {MAX_CHARACTERS} characters. Divide it.")
        blocks = re.split(r"\n\s*\n", "\n".join(text.splitlines()))
        paragraphs = tuple(filter(None, map(_sentences_in, blocks)))
        if not paragraphs:
            raise BroadcastError("There is nothing to say: the text has no words.")
        return Document(raw, paragraphs)

    def write(
        self, documents: Sequence[Document[Paragraphs]], occasion: Occasion, repertoire: Repertoire
    ) -> Script:
        paragraphs = documents[0].content
        items = [
            Item(tuple(_sentence(text, repertoire) for text in paragraph), importance=1)
            for paragraph in paragraphs
        ]
        return Script(tuple(items))

    def write_alert(self, alerts: Sequence[Alert], now: datetime, repertoire: Repertoire) -> Script:
        """An operator's announcement. No part of it gives way to another."""
        document = self.parse(alerts[0].details.encode(errors="replace"))
        script = self.write([document], Occasion(now), repertoire)
        return Script(tuple(replace(item, essential=True) for item in script.items))

    def summary(self, documents: Sequence[Document[Paragraphs]]) -> str:
        return f"Paragraphs: {len(documents[0].content)}."


def _decode(raw: bytes) -> str:
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp932"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        # EUC-JP can pass for Shift_JIS, as a run of half-width katakana.
        garbled = encoding == "cp932" and len(re.findall("[｡-ﾟ]", text)) > len(text) / 3
        if not garbled and not re.search("[\0\x1b]", text):
            return text
    raise BroadcastError("It is not text in UTF-8 or Shift_JIS. Save it as UTF-8.")


def _sentences_in(paragraph: str) -> tuple[str, ...]:
    return tuple(text.strip() for text in _SENTENCE.findall(paragraph) if re.search(r"\w", text))


def _sentence(text: str, repertoire: Repertoire) -> Sentence:
    try:
        *others, last = repertoire.read(text)
    except BroadcastError as error:
        raise BroadcastError(f"In 「{text[:30]}」: {error}") from error
    return Sentence.of_prose("text", text, (*others, replace(last, end=Break.STOP)))


KIND = PlainText()

"""A plain text, read out as it is written. A blank line begins a new item."""

import codecs
import re
from collections.abc import Sequence

from broadcastd.errors import BroadcastError
from broadcastd.japanese.typed import LINK, has_words, normalised
from broadcastd.messages import msg
from broadcastd.programmes.kind import Description, Document, Occasion, ProgrammeKind
from broadcastd.script.model import Item, Script
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.statements import read_out

MAX_CHARACTERS = 20_000  # about an hour of speech

Paragraphs = tuple[tuple[str, ...], ...]

_SENTENCE = re.compile(rf"(?:{LINK}|[^。!?\n])+[。!?]*[」』)]*")


class PlainText(ProgrammeKind[Paragraphs]):
    name = "text"

    def recognises(self, raw: bytes) -> bool:
        """Never: a damaged bulletin or telegram is text too, and must not be read out."""
        return False

    def parse(self, raw: bytes, *, by_hand: bool = False) -> Document[Paragraphs]:
        text = normalised(_decode(raw))
        if len(text) > MAX_CHARACTERS:
            raise BroadcastError(
                msg(
                    "It is longer than {max_characters} characters. Divide it.",
                    max_characters=MAX_CHARACTERS,
                )
            )
        blocks = re.split(r"\n\s*\n", "\n".join(text.splitlines()))
        paragraphs = _paragraphs(blocks)
        if not paragraphs:
            raise BroadcastError(msg("There is nothing to say: the text has no words."))
        return Document(raw, paragraphs)

    def write(
        self, documents: Sequence[Document[Paragraphs]], occasion: Occasion, repertoire: Repertoire
    ) -> Script:
        paragraphs = documents[0].content
        items = [
            Item(tuple(read_out(text, "text", repertoire) for text in paragraph), importance=1)
            for paragraph in paragraphs
        ]
        return Script(tuple(items))

    def describe(self, documents: Sequence[Document[Paragraphs]]) -> Description:
        return Description(msg("Paragraphs: {count}.", count=len(documents[0].content)))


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
    raise BroadcastError(msg("It is not text in UTF-8 or Shift_JIS. Save it as UTF-8."))


def _paragraphs(blocks: Sequence[str]) -> Paragraphs:
    """A line with nothing to say, such as a URL, joins a sentence, which then reports it."""
    paragraphs: list[list[str]] = []
    unspoken = ""
    for block in blocks:
        own = []
        for text in (each.strip() for each in _SENTENCE.findall(block)):
            if has_words(text):
                own.append(f"{unspoken} {text}".lstrip())
                unspoken = ""
            elif re.search(r"\w", text):
                unspoken += f" {text}"
        paragraphs += [own] if own else []
    if paragraphs:
        paragraphs[-1][-1] += unspoken
    return tuple(map(tuple, paragraphs))


KIND = PlainText()

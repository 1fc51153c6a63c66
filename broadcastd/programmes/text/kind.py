"""A plain text, read out as it is written. A blank line begins a new item."""

from collections.abc import Sequence

from broadcastd.messages import msg
from broadcastd.programmes.kind import Description, Document, Occasion, ProgrammeKind
from broadcastd.script.model import Item, Script
from broadcastd.script.plain_text import Paragraphs, decoded, paragraphs_of
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.statements import read_out

MAX_CHARACTERS = 20_000  # about an hour of speech


class PlainText(ProgrammeKind[Paragraphs]):
    name = "text"

    def recognises(self, raw: bytes) -> bool:
        """Never: a damaged bulletin or telegram is text too, and must not be read out."""
        return False

    def parse(self, raw: bytes, *, by_hand: bool = False) -> Document[Paragraphs]:
        return Document(raw, paragraphs_of(decoded(raw), MAX_CHARACTERS))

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


KIND = PlainText()

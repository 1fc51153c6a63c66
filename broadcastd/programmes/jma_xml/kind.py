"""The agency's telegrams as a kind of programme."""

import hashlib
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import products
from broadcastd.programmes.jma_xml.envelope import NAMESPACE, Telegram
from broadcastd.programmes.jma_xml.practice import practice_telegrams
from broadcastd.programmes.jma_xml.product import Areas
from broadcastd.programmes.jma_xml.script.compose import Composition, apology
from broadcastd.programmes.jma_xml.script.material import material
from broadcastd.programmes.jma_xml.situations import Telegrams, situations_to_read
from broadcastd.programmes.kind import (
    Description,
    Document,
    Material,
    Occasion,
    OtherType,
    ProgrammeKind,
)
from broadcastd.script.model import Script
from broadcastd.script.repertoire import Repertoire


class JmaXml(ProgrammeKind[Telegram[Any]]):
    name = "jma-xml"

    def recognises(self, raw: bytes) -> bool:
        start = raw[:4000].replace(b"\0", b"")  # also in UTF-16
        return NAMESPACE.encode() in start or bool(re.search(rb"<(\w+:)?Report\b", start))

    def parse(self, raw: bytes, *, by_hand: bool = False) -> Document[Telegram[Any]]:
        parsed = products.parse(raw)
        return Document(raw, parsed, parsed.issued_at, parsed.drill, parsed.problems)

    def load(self, address: str) -> tuple[Document[Telegram[Any]], ...]:
        """Files of other types are passed over, since a feed's folder is full of them."""
        if "://" in address:
            raise BroadcastError(msg("Telegrams are read from a file or a folder. Save it first."))
        documents, refusals = [], []
        for path in sorted(Path(address).rglob("*.[xX][mM][lL]")):
            try:
                if not path.is_file():
                    continue
                with path.open("rb") as file:
                    documents.append(self.parse(file.read(products.snapshot.MAX_BYTES + 1)))
            except (BroadcastError, OSError) as error:
                refusals.append((path, error))
        faults = [
            msg("{path}: {error}", path=p, error=e)
            for p, e in refusals
            if not isinstance(e, OtherType)
        ]
        if not documents:
            causes = faults or [
                msg("{path}: {error}", path=path, error=error) for path, error in refusals
            ]
            raise BroadcastError(
                causes[0] if causes else msg("{address} holds no .xml file.", address=address)
            )
        if faults:
            raise BroadcastError(
                msg("{faults} It could change what stands, so nothing was read.", faults=faults[0])
            )
        return tuple(documents)

    def select(self, held: Telegrams, occasion: Occasion) -> tuple[Document[Telegram[Any]], ...]:
        composition = _composition(held, occasion)
        if composition.can_be_made:
            documents = {document.content: document for document in held}
            return tuple(documents[source] for source in composition.sources)
        if occasion.programme:
            return ()
        raise _nothing_to_read(held, occasion)

    def needs_no_document(self, held: Telegrams, occasion: Occasion) -> bool:
        composition = _composition(held, occasion)
        return composition.can_be_made and not composition.sources

    def wording_key(self, documents: Telegrams, occasion: Occasion) -> str:
        draft = _composition(documents, occasion).draft()
        return hashlib.sha256(repr(draft).encode()).hexdigest()[:12]

    def write(self, documents: Telegrams, occasion: Occasion, repertoire: Repertoire) -> Script:
        return _composition(documents, occasion).script(repertoire)

    def fallback(self, occasion: Occasion, repertoire: Repertoire) -> Script:
        return apology(occasion.programme or "forecast", repertoire)

    def practice(
        self, now: datetime, areas: Sequence[str] = ()
    ) -> tuple[Document[Telegram[Any]], ...]:
        return tuple(map(self.parse, practice_telegrams(now, areas).values()))

    def material(
        self, repertoire: Repertoire, programmes: Sequence[str], areas: Sequence[str]
    ) -> Material:
        return material(repertoire, programmes, Areas.of(areas, only_named=False).all)

    def describe(self, documents: Telegrams) -> Description:
        issued_at = max(each.content.issued_at for each in documents)
        types = ", ".join(dict.fromkeys(each.content.type.code for each in documents))
        facts = {
            "issued_at": issued_at.isoformat(),
            "practice": any(each.practice for each in documents),
            "telegrams": [
                {
                    "type": each.type.code,
                    **{key: getattr(each, key) for key in ("title", "status", "issuer")},
                    "info_type": each.action,
                    "issued_at": each.issued_at.isoformat(),
                }
                for each in (document.content for document in documents)
            ],
            "problems": [
                {"line": None, "message": problem}
                for each in documents
                for problem in each.problems
            ],
        }
        return Description(f"{issued_at:%Y-%m-%d %H:%M} JST: {types}.", facts)


def _nothing_to_read(held: Telegrams, occasion: Occasion) -> BroadcastError:
    listed = [place.name for each in held for place in each.content.places]
    shown = "、".join(list(dict.fromkeys(listed))[:12])
    if not (occasion.areas and shown):
        return BroadcastError(msg("There is nothing to read in it: it lists no area."))
    return BroadcastError(
        msg(
            "It says nothing about {areas}. Its areas include {shown}.",
            areas="、".join(occasion.areas),
            shown=shown,
        )
    )


def _composition(documents: Telegrams, occasion: Occasion) -> Composition:
    return Composition(situations_to_read(documents, occasion))


KIND = JmaXml()

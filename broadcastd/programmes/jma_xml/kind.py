"""The agency's telegrams as a kind of programme."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.programmes.jma_xml import telegram, wanted
from broadcastd.programmes.jma_xml.alerts import Thresholds, alerts_in, monthly_test, script_of
from broadcastd.programmes.jma_xml.areas import resolve
from broadcastd.programmes.jma_xml.model import Telegram
from broadcastd.programmes.jma_xml.practice import practice_telegrams
from broadcastd.programmes.jma_xml.script.compose import Composition, apology, telegrams_for
from broadcastd.programmes.jma_xml.script.material import material
from broadcastd.programmes.jma_xml.state import Situation
from broadcastd.programmes.kind import Alert, Document, Material, Occasion, OtherType, ProgrammeKind
from broadcastd.script.model import Script
from broadcastd.script.repertoire import Repertoire

# A telegram dated further ahead than this would hide every true one until its time came.
CLOCK_LEEWAY = timedelta(hours=1)

Telegrams = Sequence[Document[Telegram]]


class JmaXml(ProgrammeKind[Telegram]):
    name = "jma-xml"

    def recognises(self, raw: bytes) -> bool:
        start = raw[:4000].replace(b"\0", b"")  # also in UTF-16
        return telegram.NAMESPACE.encode() in start or bool(re.search(rb"<(\w+:)?Report\b", start))

    def parse(self, raw: bytes) -> Document[Telegram]:
        parsed = telegram.parse(raw)
        return Document(raw, parsed, parsed.issued_at, parsed.drill, parsed.problems)

    def load(self, address: str) -> tuple[Document[Telegram], ...]:
        """Files of other types are passed over, since a feed's folder is full of them."""
        if "://" in address:
            raise BroadcastError("Telegrams are read from a file or a folder. Save it first.")
        documents, refusals = [], []
        for path in sorted(Path(address).rglob("*.[xX][mM][lL]")):
            try:
                if not path.is_file():
                    continue
                with path.open("rb") as file:
                    documents.append(self.parse(file.read(telegram.MAX_BYTES + 1)))
            except (BroadcastError, OSError) as error:
                refusals.append((path, error))
        faults = [f"{p}: {e}" for p, e in refusals if not isinstance(e, OtherType)]
        if not documents:
            causes = faults or [f"{path}: {error}" for path, error in refusals]
            raise BroadcastError(causes[0] if causes else f"{address} holds no .xml file.")
        if faults:
            raise BroadcastError(f"{faults[0]} It could change what stands, so nothing was read.")
        return tuple(documents)

    def select(self, held: Telegrams, occasion: Occasion) -> tuple[Document[Telegram], ...]:
        composition = _composition(held, occasion)
        if composition.can_be_made:
            documents = {document.content: document for document in held}
            return tuple(documents[source] for source in composition.sources)
        if occasion.programme:
            return ()
        listed = [place.name for each in composition.state.telegrams for place in each.places]
        shown = "、".join(list(dict.fromkeys(listed))[:12])
        if not (occasion.areas and shown):
            raise BroadcastError("There is nothing to read in it: it lists no area.")
        raise BroadcastError(
            f"It says nothing about {'、'.join(occasion.areas)}. Its areas include {shown}."
        )

    def valid_until(self, documents: Telegrams, occasion: Occasion) -> datetime | None:
        return _composition(documents, occasion).valid_until

    def wording_key(self, documents: Telegrams, occasion: Occasion) -> str:
        draft = _composition(documents, occasion).draft()
        return hashlib.sha256(repr(draft).encode()).hexdigest()[:12]

    def write(self, documents: Telegrams, occasion: Occasion, repertoire: Repertoire) -> Script:
        return _composition(documents, occasion).script(repertoire)

    def fallback(self, occasion: Occasion, repertoire: Repertoire) -> Script:
        return apology(occasion.programme or "forecast", repertoire)

    def practice(self, now: datetime, areas: Sequence[str] = ()) -> tuple[Document[Telegram], ...]:
        return tuple(map(self.parse, practice_telegrams(now, areas).values()))

    def material(
        self, repertoire: Repertoire, programmes: Sequence[str], areas: Sequence[str]
    ) -> Material:
        return material(repertoire, programmes, resolve(areas))

    def alerts(
        self, held: Telegrams, occasion: Occasion, thresholds: Mapping[str, Any]
    ) -> tuple[Alert, ...]:
        if not occasion.areas:
            return ()
        state = Situation.of(_fit_to_air(held, occasion), resolve(occasion.areas))
        return alerts_in(state, occasion.now, Thresholds.of(thresholds))

    def write_alert(self, alerts: Sequence[Alert], now: datetime, repertoire: Repertoire) -> Script:
        return script_of(alerts, repertoire)

    def test_alert(self, at: datetime) -> Alert:
        return monthly_test(at)

    def subscribe(
        self, areas: Sequence[str], programmes: Sequence[str]
    ) -> wanted.TelegramSubscription:
        return wanted.TelegramSubscription(areas, programmes)

    def still_needed(self, held: Telegrams, now: datetime) -> tuple[Document[Telegram], ...]:
        needed = wanted.still_needed((document.content for document in held), now)
        return tuple(document for document in held if document.content in needed)

    def as_json(self, documents: Telegrams) -> dict[str, Any]:
        return {
            "issued_at": max(each.content.issued_at for each in documents).isoformat(),
            "practice": any(each.practice for each in documents),
            "telegrams": [
                {
                    **{key: getattr(each, key) for key in ("type", "title", "status", "issuer")},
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

    def summary(self, documents: Telegrams) -> str:
        types = ", ".join(dict.fromkeys(each.content.type for each in documents))
        return f"{max(each.content.issued_at for each in documents):%Y-%m-%d %H:%M} JST: {types}."


def _composition(documents: Telegrams, occasion: Occasion) -> Composition:
    """A slot takes only what is fit to air. A reading takes drills too, if there is no other."""
    everything = [document.content for document in documents]
    if occasion.programme:
        telegrams, areas = _fit_to_air(documents, occasion), resolve(occasion.areas)
    else:
        telegrams = [each for each in everything if not each.drill] or everything
        by_then = [each for each in telegrams if each.issued_at.date() <= occasion.now.date()]
        telegrams = by_then or telegrams
        areas = resolve(occasion.areas, {place for each in telegrams for place in each.places})
    state = Situation.of(telegrams_for(occasion.programme, telegrams), areas)
    return Composition(state, occasion.programme, occasion.now)


def _fit_to_air(documents: Telegrams, occasion: Occasion) -> list[Telegram]:
    return [
        document.content
        for document in documents
        if document.practice == occasion.rehearsal
        and document.content.sent_at <= occasion.now + CLOCK_LEEWAY
    ]


KIND = JmaXml()

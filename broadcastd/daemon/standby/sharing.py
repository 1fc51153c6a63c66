"""What members pass on: the active one its state and bulletins, and each its telegrams.

A takeover is then the same as a restart after a crash, but on another machine.
"""

from collections.abc import Collection, Mapping

import structlog

from broadcastd.daemon.preparation.feed_inbox import FeedInbox
from broadcastd.daemon.preparation.telegrams import TelegramInbox
from broadcastd.daemon.state import SavedState, State
from broadcastd.errors import BroadcastError

log = structlog.get_logger()

# Each field has its own key, since `on_air` changes at every sentence and the others seldom do.
_FIELDS = [name for name in State.model_fields if name not in ("version", "ready")]
_LOCAL_PATHS = {"on_air": {"programme"}}


MOST_TELEGRAMS, MOST_BYTES = 20, 2**20  # in one exchange, which etcd limits


class SharedTelegrams:
    def __init__(self, inbox: TelegramInbox) -> None:
        self._inbox = inbox
        self._in_etcd: set[str] = set()  # digests

    def unshared(self) -> dict[str, bytes]:
        """The newest first, so that a lifting never follows its warning."""
        chosen: dict[str, bytes] = {}
        for document in self._inbox.worth_sharing():
            if len(chosen) >= MOST_TELEGRAMS or sum(map(len, chosen.values())) >= MOST_BYTES:
                break
            if document.digest not in self._in_etcd:
                chosen[document.digest] = document.raw
        return chosen

    def outdated(self) -> list[str]:
        wanted = {document.digest for document in self._inbox.worth_sharing()}
        return sorted(self._in_etcd - wanted)[:MOST_TELEGRAMS]

    def follow(self, new: Mapping[str, bytes], removed: Collection[str]) -> None:
        self._in_etcd.difference_update(removed)
        self._in_etcd.update(new)
        if new:
            self._inbox.adopt(new)

    def forget(self) -> None:
        self._in_etcd.clear()


class SharedState:
    def __init__(self, saved: SavedState, feed: FeedInbox | None, telegrams: TelegramInbox) -> None:
        self.telegrams = SharedTelegrams(telegrams)
        self._saved, self._feed = saved, feed
        self._encoded: dict[str, tuple[object, bytes]] = {}  # each value, with its JSON

    def export(self) -> dict[str, bytes]:
        state, documents = self._saved.state, self._feed.documents if self._feed else {}
        for name in _FIELDS:
            value = getattr(state, name)
            if name not in self._encoded or self._encoded[name][0] is not value:
                written = state.model_dump_json(include={name}, exclude=_LOCAL_PATHS)
                self._encoded[name] = value, written.encode()
        values = {name: written for name, (_, written) in self._encoded.items()}
        return values | {origin: each.raw if each else b"" for origin, each in documents.items()}

    def adopt(self, values: Mapping[str, bytes]) -> None:
        for name, raw in values.items():
            try:
                if name in _FIELDS:
                    self._saved.update(**{name: getattr(State.model_validate_json(raw), name)})
                elif self._feed and name in self._feed.documents:
                    self._feed.adopt(name, raw)
            except (BroadcastError, ValueError) as error:
                log.warning("shared value is unreadable", name=name, cause=str(error))

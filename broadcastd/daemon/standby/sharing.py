"""What the active member passes on: its saved state, and the bulletins that it holds.

A takeover is then the same as a restart after a crash, but on another machine.
"""

from collections.abc import Mapping

import structlog

from broadcastd.daemon.preparation.feed_inbox import FeedInbox
from broadcastd.daemon.state import SavedState, State
from broadcastd.errors import BroadcastError

log = structlog.get_logger()

# Each field has its own key, since `on_air` changes at every sentence and the others seldom do.
_FIELDS = [name for name in State.model_fields if name not in ("version", "ready")]
_LOCAL_PATHS = {"on_air": {"programme"}}


class SharedState:
    def __init__(self, saved: SavedState, feed: FeedInbox | None) -> None:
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

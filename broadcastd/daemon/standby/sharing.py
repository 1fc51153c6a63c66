"""What members pass on: the active one its state and bulletins, and each its documents.

A takeover is then the same as a restart after a crash, but on another machine.
"""

from collections.abc import Collection, Mapping
from itertools import chain

import structlog

from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.daemon.preparation.feed_inbox import FeedInbox
from broadcastd.daemon.preparation.telegrams import TelegramInbox
from broadcastd.daemon.state import SavedState, State
from broadcastd.errors import BroadcastError

log = structlog.get_logger()

# Each field has its own key, since `on_air` changes at every sentence and the others seldom do.
_FIELDS = [name for name in State.model_fields if name not in ("version", "ready")]
_LOCAL_PATHS = {"on_air": {"programme"}}

MOST_DOCUMENTS, MOST_BYTES = 20, 2**20  # in one exchange, which etcd limits
_NOTICE = "notice-"  # before its name, which tells it from a telegram


class SharedDocuments:
    """Telegrams and notices. Any member adds them, each under a name that stands for its bytes."""

    def __init__(self, telegrams: TelegramInbox, notices: NoticeKeeper) -> None:
        self._telegrams, self._notices = telegrams, notices
        self._in_etcd: set[str] = set()
        self._unshared_notices: tuple[object, dict[str, bytes]] = None, {}  # with their book

    def unshared(self) -> dict[str, bytes]:
        """The newest first, so that a lifting never follows its warning."""
        chosen: dict[str, bytes] = {}
        telegrams = ((each.digest, each.raw) for each in self._telegrams.worth_sharing())
        for name, raw in chain(telegrams, self.unshared_notices().items()):
            if len(chosen) >= MOST_DOCUMENTS or sum(map(len, chosen.values())) >= MOST_BYTES:
                break
            if name not in self._in_etcd:
                chosen[name] = raw
        return chosen

    def unshared_notices(self) -> dict[str, bytes]:
        """It is asked at every tick, and a year's notices are many."""
        if self._unshared_notices[0] is not (shared := self._notices.shared):
            named = ((_NOTICE + name, raw) for name, raw in shared.items())
            self._unshared_notices = shared, {n: raw for n, raw in named if n not in self._in_etcd}
        return self._unshared_notices[1]

    def outdated(self) -> list[str]:
        others = self._in_etcd - {each.digest for each in self._telegrams.worth_sharing()}
        unwanted = (n for n in others if n.removeprefix(_NOTICE) not in self._notices.shared)
        return sorted(unwanted)[:MOST_DOCUMENTS]

    def follow(self, new: Mapping[str, bytes], removed: Collection[str]) -> None:
        self._in_etcd.difference_update(removed)
        self._in_etcd.update(new)
        if notices := [raw for name, raw in new.items() if name.startswith(_NOTICE)]:
            self._notices.adopt(notices)
            self._unshared_notices = None, {}
        if telegrams := {name: raw for name, raw in new.items() if not name.startswith(_NOTICE)}:
            self._telegrams.adopt(telegrams)

    def forget(self) -> None:
        self._in_etcd.clear()
        self._unshared_notices = None, {}


class SharedState:
    def __init__(
        self,
        saved: SavedState,
        feed: FeedInbox | None,
        telegrams: TelegramInbox,
        notices: NoticeKeeper,
    ) -> None:
        self.documents = SharedDocuments(telegrams, notices)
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

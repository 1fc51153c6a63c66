"""The one owner of the station's notices. Commands, files and the other member all use it."""

import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import structlog
from pydantic import BaseModel, ValidationError

from broadcastd.alerts.model import Alert, Coverage, short_id
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.records import as_run
from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.notices.alerts import alert_of
from broadcastd.notices.book import Book, merged
from broadcastd.notices.drafts import Draft, notice_of
from broadcastd.notices.model import Notice, State
from broadcastd.programmes import towns_among

log = structlog.get_logger()

MOST_LIVE = 50  # of orders, and as many of the others
RETRY_SECONDS = 60  # the same words within this time are one notice, sent twice


class _NoticeFile(BaseModel):
    version: Literal[1] = 1
    notices: tuple[Notice, ...] = ()
    folder: Path | None = None  # the one whose files have all been looked at


class NoticeKeeper:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        writer: RecordWriter,
        changed: Callable[[], None],
        *,
        practice: bool,
    ) -> None:
        self._settings, self._clock, self._writer, self._changed = settings, clock, writer, changed
        self._practice = practice
        self._path = settings().state_dir / (
            "practice-notices.json" if practice else "notices.json"
        )
        stored = _load(self._path, alarms)
        self.known_folder = stored.folder
        self.book: Book = {}
        self.live: Sequence[Notice] = ()  # newest first; the tick takes out those that expire
        self.shared: Mapping[str, bytes] = {}  # by a name that stands for the content
        self._hold({each.id: each for each in stored.notices})

    def standing(self, at: float) -> list[Notice]:
        return [each for each in self.live if each.state(at) is State.STANDING]

    def alerts(self) -> Sequence[Alert]:
        orders = (each for each in self.standing(self._clock.now()) if each.level or each.lifts)
        zone = self._clock.zone
        return [alert_of(each, zone, self.book.get(each.replaces or "")) for each in orders]

    def coverage(self) -> Mapping[str, Coverage]:
        return {}

    def tick(self) -> None:
        now = self._clock.now()
        if expired := [each for each in self.live if not each.is_live(now)]:
            self._change(())
            for notice in expired:
                self.record("expired", id=notice.id, text=notice.text)

    def checked(self, draft: Draft, replaces: str | None, at: float | None = None) -> Notice:
        """The notice that it would be, if written at that time. Raises BroadcastError."""
        replaced = self.find(replaces) if replaces else None
        draft = replace(draft, drill=True) if self._practice else draft
        written_at, issuer = self._clock.local(at), self._usual_issuer(draft.text)
        return notice_of(draft, secrets.token_hex(4), written_at, issuer, replaced)

    def send(self, draft: Draft, replaces: str | None) -> Notice:
        """What is sent twice is taken once."""
        sendings = (each for each in self.book.values() if draft.key and each.key == draft.key)
        if earlier := next(sendings, None):
            return earlier
        notice = self.checked(draft, replaces)
        twin = next((each for each in self.live if each.content == notice.content), None)
        if twin and _is_sent_again(notice, twin):
            return twin
        now = self._clock.now()
        if twin and not replaces and twin.state(now) is notice.state(now) is State.STANDING:
            notice = self.checked(draft, twin.id)  # only its times are new
        self._refuse_if_replaced(self.book.get(notice.replaces or ""))
        return self.add(notice)

    def add(self, notice: Notice) -> Notice:
        alike = sum(bool(each.level) == bool(notice.level) for each in self.live)
        if alike >= MOST_LIVE and not (notice.replaces or notice.over_as):
            raise BroadcastError(
                msg("{count} notices stand already. End some of them first.", count=alike)
            )
        self._change([notice])
        notice = self.book[notice.id]
        if notice.over_as is None:
            action = "lifted" if notice.lifts else "corrected" if notice.replaces else "sent"
            self.record(action, **self.facts_of(notice))
        return notice

    def end(self, id: str, via: str) -> Notice:
        notice = self.find(id)
        self._refuse_if_replaced(notice)
        if notice.over_as is None:
            self._change([notice.over(State.ENDED, self._clock.now())])
            self.record("ended", id=id, via=via, text=notice.text)
        return self.book[id]

    def end_drills_if(self, is_emergency: Callable[[], bool]) -> None:
        """They are not just held back: one that came back would make the emergency seem a drill."""
        for drill in (each for each in self.standing(self._clock.now()) if each.drill):
            if not self._practice and is_emergency():  # in a rehearsal, that is made up too
                self.end(drill.id, "emergency")

    def adopt(self, raws: Iterable[bytes]) -> None:
        """From the other member. One of a later release that cannot be read is left to it."""
        notices = []
        for raw in raws:
            try:
                notices.append(Notice.model_validate_json(raw))
            except ValidationError as error:
                log.warning("a shared notice is unreadable", cause=str(error))
        self._change(notices)

    def find(self, id: str) -> Notice:
        if id not in self.book:
            raise BroadcastError(msg("No notice has the id {id!r}. See `notices`.", id=id[:40]))
        return self.book[id]

    def know_folder(self, folder: Path) -> None:
        if folder != self.known_folder:
            self.known_folder = folder
            self._save()

    def facts_of(self, notice: Notice) -> dict[str, object]:
        iso = self._clock.iso
        plain = ("id", "text", "level", "issuer", "drill", "lifts", "every_minutes", "replaces")
        return {name: getattr(notice, name) for name in plain} | {
            "from": notice.starts_at and iso(notice.starts_at),
            "until": notice.ends_at and iso(notice.ends_at),
            "sent_at": iso(notice.sent_at),
            "via": notice.via,
            "file": notice.file and notice.file.name,
        }

    def record(self, action: str, **facts: object) -> None:
        """In the day's as-run log of notices."""
        log.info("notice", action=action, id=facts.get("id"), via=facts.get("via"))
        line = {"at": self._clock.iso(self._clock.now()), "event": "notice", "action": action}
        rest = {"version": as_run.VERSION, "practice": self._practice} | facts
        path = as_run.notices_path(self._settings().state_dir, self._clock.local())
        self._writer.write(lambda: as_run.append(path, line | rest))

    def _usual_issuer(self, text: str) -> str:
        """A station may serve several towns. Then it is the one that the text names, if any."""
        settings = self._settings()
        if settings.notices and settings.notices.issuer:
            return settings.notices.issuer
        towns = towns_among(settings.areas)
        named = [each for each in towns if each in text] if towns[1:] else towns
        return named[0] if len(named) == 1 else ""

    def _refuse_if_replaced(self, notice: Notice | None) -> None:
        if notice and notice.replaced_by:
            raise BroadcastError(
                msg(
                    "That notice has been replaced by {id}. Correct or end that one.",
                    id=notice.replaced_by,
                )
            )

    def _change(self, notices: Iterable[Notice]) -> None:
        if (book := merged(self.book, notices, self._clock.now())) is not self.book:
            self._hold(book)
            self._save()
            self._changed()

    def _hold(self, book: Book) -> None:
        newest_first = sorted(book.values(), key=lambda each: -each.sent_at)
        self.book, self.live = book, [each for each in newest_first if each.over_as is None]
        # Those that are over go first, so that none is taken to stand while the rest are coming.
        in_order = sorted(newest_first, key=lambda each: each.over_as is None)
        self.shared = {f"{each.id}-{short_id(each.raw.decode())}": each.raw for each in in_order}

    def _save(self) -> None:
        stored = _NoticeFile(notices=tuple(self.book.values()), folder=self.known_folder)
        self._writer.write_until_done("notices", lambda: save(self._path, stored.model_dump_json()))


def _is_sent_again(notice: Notice, twin: Notice) -> bool:
    if notice.replaces not in (None, twin.replaces, twin.id):
        return False
    is_prompt = notice.sent_at - twin.sent_at < RETRY_SECONDS
    slack = notice.sent_at - twin.sent_at + 1 if is_prompt else 0  # "+3600" moves with the clock
    pairs = (notice.starts_at, twin.starts_at), (notice.ends_at, twin.ends_at)
    has_same_times = all(abs((one or 0) - (other or 0)) <= slack for one, other in pairs)
    return has_same_times and notice.every_minutes == twin.every_minutes


def _load(path: Path, alarms: Alarms) -> _NoticeFile:
    try:
        return _NoticeFile.model_validate_json(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValidationError):
        kept = path.with_suffix(".unreadable")
        with suppress(OSError):
            path.replace(kept)
        advice = msg(
            "{path} is damaged or from a later version, and is kept as {kept}. "
            "Send again the notices that stand.",
            path=path,
            kept=kept.name,
        )
        alarms.sound(Code.STATE, advice)
    return _NoticeFile()

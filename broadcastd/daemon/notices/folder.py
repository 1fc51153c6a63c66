"""Notices from the files in notices.folder. The files are never moved or changed."""

import asyncio
import hashlib
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from broadcastd.alerts.model import short_id
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.daemon.preparation.polling import Poller
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.notices import meaning
from broadcastd.notices.book import KEPT_SECONDS, latest_of
from broadcastd.notices.drafts import Draft
from broadcastd.notices.file import MAX_BYTES, draft_in, looks_finished
from broadcastd.notices.model import Notice, Origin, State
from broadcastd.sources.disk import DaemonThreads, printable
from broadcastd.sources.settled import SettledFile, SettledFiles
from broadcastd.translation import in_japanese

POLL_SECONDS = 0.5
REFUSAL_SUFFIX = ".エラー.log"
DAY_SECONDS = 24 * 3600

# What editors, copiers and file managers leave about.
_PASSED_OVER = re.compile(
    r"[.~].*|.*(~|\.(log|tmp|temp|bak|swp|part|partial|filepart|crdownload))|thumbs\.db|desktop\.ini",
    re.IGNORECASE | re.DOTALL,
)


class NoticeFolder:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        keeper: NoticeKeeper,
        poll_seconds: float,
    ) -> None:
        self._settings, self._clock, self._alarms, self._keeper = settings, clock, alarms, keeper
        self._files: SettledFiles | None = None
        self._notice_in: dict[str, str] = {}  # the id for each file's name
        self._identities: set[object] = set()  # of the files that have been read
        self._refused: dict[str, str] = {}  # why, by name
        self._orphans: dict[str, str] = {}  # the name of the file that has gone, by an order's id
        self._checked_at: float | None = None

        def interval_seconds() -> float:
            return max(poll_seconds, POLL_SECONDS) if self._files else DAY_SECONDS

        self.poller = Poller(
            "notices.folder", self._look, interval_seconds, Counter(), self._report
        )

    def source(self) -> dict[str, object] | None:
        """For the status."""
        if self._files is None:
            return None
        checked_at = self._checked_at and self._clock.iso(self._checked_at)
        is_current = bool(checked_at) and not self.poller.lasting_fault
        return {"name": "notices", "current": is_current, "checked_at": checked_at}

    async def _look(self) -> str | None:
        table = self._settings().notices
        folder = table.folder if table else None
        if folder != (self._files and self._files.folder):
            self._files = None
            if folder:
                self._files = SettledFiles(folder, MAX_BYTES, _is_wanted, looks_finished)
            self._notice_in, self._refused, self._orphans = {}, {}, {}
        if not (files := self._files):
            return None
        name = printable(files.folder)
        try:
            settled = await files.poll(self._clock.monotonic())
        except OSError as error:
            return msg(
                "Cannot read {name}: {cause}. Check the path.",
                name=name,
                cause=term(error.strerror),
            )
        if settled is None:
            return msg("{name} does not answer. Check the disk or the network share.", name=name)
        self._checked_at = self._clock.now()
        for each in settled:
            self._receive(each, files)
        if files.is_settled:
            self._follow_removals(set(map(printable, files.names)))
            self._keeper.know_folder(files.folder)
        return None

    def _receive(self, settled: SettledFile, files: SettledFiles) -> None:
        name, refusal = printable(settled.path.name), None
        try:
            self._take(name, settled, is_new_folder=files.folder != self._keeper.known_folder)
        except BroadcastError as error:
            refusal = msg("{name} does not air. {error}", name=name, error=error)
            if settled.file.fault:  # another program may have it locked
                files.again(settled.path, self._clock.monotonic())
        self._identities.add(settled.identity)
        if refusal is None or refusal != self._refused.get(name):
            loop = asyncio.get_running_loop()
            loop.run_in_executor(DaemonThreads(), _leave_refusal, settled.path, refusal)
            if refusal:
                self._keeper.record("refused", via="file", file=name, message=refusal)
        self._refused.pop(name, None)
        self._refused |= {name: refusal} if refusal else {}

    def _take(self, name: str, settled: SettledFile, *, is_new_folder: bool) -> None:
        file, now = settled.file, self._clock.now()
        if file.fault:
            raise BroadcastError(file.fault)
        if not name.lower().endswith(".txt"):
            raise BroadcastError(msg("Only text files are read. Save it with the ending .txt."))
        is_old = settled.was_there or settled.identity in self._identities
        arrived_at = min(now, file.modified) if is_old else now
        origin = Origin(name=name, checksum=_checksum(file.body), member=self._member)
        from_files = (each for each in self._keeper.book.values() if each.file)
        known = sorted(from_files, key=lambda each: each.sent_at)
        same = [each for each in known if each.file and each.file.checksum == origin.checksum]
        before = self._keeper.book.get(self._notice_in.get(name, "")) or next(
            (each for each in reversed(known) if each.file and each.file.name == name), None
        )
        is_changed_back = bool(before and before not in same and arrived_at > before.sent_at)
        if same and not (is_changed_back or _is_sent_anew(same[-1], arrived_at)):
            self._notice_in[name] = same[-1].id
            return
        draft = replace(draft_in(file.body), file=origin)
        age_seconds = now - arrived_at
        replaced = self._replaced_by(draft, before and latest_of(self._keeper.book, before))
        notice = self._keeper.checked(draft, replaced.id if replaced else None, arrived_at)
        # Two members that share the folder give it one id.
        id = short_id(f"{origin.checksum} {file.modified} {len(same)}")
        notice = notice.named(id)
        is_endless_order = notice.level and notice.ends_at is None
        if age_seconds > (DAY_SECONDS if is_new_folder and is_endless_order else KEPT_SECONDS):
            self._notice_in[name] = self._keeper.add(notice.over(State.ENDED, arrived_at)).id
            raise BroadcastError(
                msg(
                    "It was in the folder long before the station began to read it. If it stands, "
                    "save it again."
                )
            )
        self._notice_in[name] = self._keeper.add(notice).id

    def _replaced_by(self, draft: Draft, before: Notice | None) -> Notice | None:
        """What the file said before, unless its name is being used for another matter."""
        if before is None:
            return None
        if before.level and meaning.lifts_all(draft.text) and not before.replaced_by:
            is_about_it = draft.level or meaning.lifts_an_order(draft.text) or "避難" in draft.text
            if is_about_it:
                return before
        if not before.is_live(self._clock.now()):
            return None
        if before.drill != draft.drill:
            if before.drill:
                self._keeper.end(before.id, "file")
            return None
        is_an_order = draft.level or meaning.issues_an_order(draft.text)
        return before if is_an_order or not before.level else None

    def _follow_removals(self, names: set[str]) -> None:
        """An order does not stop by itself, so the loss of its file only raises an alarm."""
        self._notice_in = {name: id for name, id in self._notice_in.items() if name in names}
        self._refused = {name: why for name, why in self._refused.items() if name in names}
        book = self._keeper.book
        present = {latest_of(book, book[id]).id for id in self._notice_in.values() if id in book}
        self._orphans = {}
        for notice in self._keeper.live:
            origin = notice.file
            if not origin or origin.member != self._member or notice.id in present or notice.lifts:
                continue
            if notice.level:
                self._orphans[notice.id] = origin.name
            elif origin.name not in self._refused:
                self._keeper.end(notice.id, "file")

    @property
    def _member(self) -> str:
        standby = self._settings().standby
        return standby.name if standby else ""

    def _report(self) -> None:
        fault = self.poller.lasting_fault
        missed = fault and msg("Notices are being missed. {fault}", fault=fault)
        orphans = (
            msg(
                "{name} no longer holds the order {id}, which goes on repeating. "
                "If it is over, end it.",
                name=name,
                id=id,
            )
            for id, name in self._orphans.items()
        )
        latest = next(reversed(self._refused.values()), None)
        self._alarms.set(Code.NOTICE_FOLDER, missed or latest or next(orphans, None))


def _is_wanted(name: str) -> bool:
    return not _PASSED_OVER.fullmatch(name)


def _checksum(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()[:16]


def _is_sent_anew(notice: Notice, arrived_at: float) -> bool:
    """A town may use last year's file again. But an idle save must not bring an order back."""
    if notice.over_at is None or arrived_at <= notice.over_at:
        return False
    if arrived_at - notice.over_at < DAY_SECONDS and notice.over_at > notice.sent_at:
        raise BroadcastError(
            msg("It is the same as a notice that is over. To send it again, change its text.")
        )
    return True


def _leave_refusal(path: Path, refusal: str | None) -> None:
    """Beside the file, where its writer will look. The alarm tells of it if this fails."""
    beside = path.with_name(path.name + REFUSAL_SUFFIX)
    with suppress(OSError):
        beside.unlink(missing_ok=True)
        if refusal:
            with beside.open("x", encoding="utf-8-sig", newline="\r\n") as file:
                file.write(f"{in_japanese(refusal)}\n\n{refusal}\n")

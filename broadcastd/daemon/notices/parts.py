"""The parts for notices, put together for the station."""

from collections.abc import Callable

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings, SlotSettings
from broadcastd.daemon.alarms import Alarms
from broadcastd.daemon.notices.advice import NoticeAdvice
from broadcastd.daemon.notices.commands import NoticeCommands
from broadcastd.daemon.notices.folder import NoticeFolder
from broadcastd.daemon.notices.keeper import NoticeKeeper
from broadcastd.daemon.notices.programme import NoticeInbox
from broadcastd.daemon.state import SavedState
from broadcastd.daemon.writer import RecordWriter


class Notices:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        alarms: Alarms,
        writer: RecordWriter,
        changed: Callable[[], None],
        folder_seconds: float,
        seconds_left_in: Callable[[SlotSettings], float],
        *,
        practice: bool,
    ) -> None:
        self.keeper = keeper = NoticeKeeper(
            settings, clock, alarms, writer, changed, practice=practice
        )
        self.inbox = NoticeInbox(settings, clock, saved, keeper, practice=practice)
        self.folder = NoticeFolder(settings, clock, alarms, keeper, folder_seconds)
        self._advice = NoticeAdvice(settings, clock, alarms, keeper, seconds_left_in)
        self.commands = NoticeCommands(clock, saved, writer, keeper, self._advice)

    def tick(self) -> None:
        self.keeper.tick()
        self.inbox.tick()
        self._advice.tick()

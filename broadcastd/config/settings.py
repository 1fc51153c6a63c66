"""Every setting of a station, with its default and its limits."""

from collections.abc import Callable, Sequence
from datetime import time, timedelta
from pathlib import Path
from socket import gethostname
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from broadcastd.config import overlay, paths
from broadcastd.config.outputs import OutputSettings, OutputType
from broadcastd.config.slots import DEFAULT_DURATION as DEFAULT_DURATION
from broadcastd.config.slots import LONGEST_SLOT as LONGEST_SLOT
from broadcastd.config.slots import Duration as Duration
from broadcastd.config.slots import SlotSettings as SlotSettings
from broadcastd.config.slots import clashes as clashes
from broadcastd.config.times import DAYS as DAYS
from broadcastd.config.times import DayOfMonth
from broadcastd.config.values import (
    Address,
    AppriseUrls,
    Area,
    Device,
    HostAndPort,
    Intensity,
    LocalPath,
    Number,
    Ranks,
    Section,
    Shell,
    Source,
    TimeOfDay,
    Url,
    Zone,
    explain,
)
from broadcastd.data import VOICES
from broadcastd.errors import BroadcastError
from broadcastd.japanese.corrections import Correction
from broadcastd.messages import clause, msg
from broadcastd.outputs.leader import NO_CARD
from broadcastd.playout.settings import Output, PacingSettings
from broadcastd.programmes import DEFAULT_PROGRAMME, KINDS, NOTICE_KIND, TELEGRAM_KIND, subscribe

TOWN_HALL_LISTEN = HostAndPort("127.0.0.1", 8643)
_DAY_SECONDS = 24 * 3600

Seconds = Annotated[Number, Field(gt=0, le=_DAY_SECONDS)]


class FeedSettings(Section):
    url: Source | None = None
    poll_seconds: Seconds = 300
    max_age_hours: Number = Field(default=60, gt=0, le=1e6)

    def allows(self, age: timedelta) -> bool:
        return age <= timedelta(hours=self.max_age_hours)


class JmaSettings(Section):
    feed: Source | None = None
    areas: tuple[Area, ...] = Field(min_length=1, max_length=200)
    only_named: bool = Field(default=False, strict=True)  # a town brings no coast and no region
    knots: bool = Field(default=False, strict=True)  # marine winds in knots as well
    poll_seconds: Seconds = 60

    @field_validator("areas")
    @classmethod
    def _known(cls, areas: tuple[str, ...]) -> tuple[str, ...]:
        try:
            subscribe(areas)
        except BroadcastError as error:
            raise ValueError(clause(str(error))) from error
        return areas

    def faults(self, programmes: Sequence[str]) -> list[str]:
        """Why the areas cannot make one of these programmes."""
        return subscribe(self.areas, programmes, self.only_named).faults()


class BreakInSettings(Section):
    warning_level: int = Field(default=3, ge=2, le=5, strict=True)
    intensity: Intensity = "5-"
    tsunami: Literal["advisory", "warning"] = "advisory"
    repeat_minutes: Number = Field(default=10, gt=0, le=24 * 60)
    urgent_repeat_minutes: Number = Field(default=1, gt=0, le=24 * 60)  # of a call to flee
    leave_out: tuple[Literal["river", "volcano", "tornado", "flash", "megaquake"], ...] = ()
    chime: LocalPath | None = None
    # The lowest and the highest rank for which a chime of over 2 s sounds.
    long_chime_ranks: Ranks | None = None
    test_day: DayOfMonth | None = None
    test_time: TimeOfDay = time(12)


class StyleSettings(Section):
    """The speaking style of each class of item."""

    announcement: str = "neutral"
    place: str = "neutral"
    ship: str = "neutral"
    fishery: str = "neutral"
    warning: str = "neutral"
    typhoon: str = "neutral"


class VoiceSettings(Section):
    path: LocalPath | None = None
    repertoire: LocalPath = VOICES
    styles: StyleSettings = StyleSettings()


class AudioSettings(Section):
    device: Device | None = None
    backup_device: Device | None = None
    channels: tuple[Annotated[int, Field(ge=1, le=256, strict=True)], ...] = ()  # none: 1 and 2
    delay_seconds: Number = Field(default=0, ge=0, le=30)
    loudness_lufs: Number = Field(default=-23, ge=-40, le=-10)
    true_peak_dbtp: Number = Field(default=-1, ge=-20, le=0)

    @property
    def has_card(self) -> bool:
        return self.device != NO_CARD

    @property
    def output(self) -> Output:
        return Output(self.device, self.backup_device, self.channels, self.delay_seconds)


class FillSettings(Section):
    path: LocalPath | None = None
    after_pause_seconds: Seconds = 30


class ControlSettings(Section):
    socket: LocalPath | None = None


class ConsoleSettings(Section):
    listen: Address = HostAndPort("127.0.0.1", 8642)
    token: str | None = Field(default=None, min_length=16, repr=False)
    hosts: tuple[str, ...] = ()  # further names by which browsers reach it

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        if self.token is None and not self.listen.is_loopback:
            raise ValueError(
                msg(
                    "whoever reaches it controls the transmitter, so any address but loopback "
                    "needs console.token"
                )
            )
        return self


class NoticeSettings(Section):
    issuer: str | None = Field(default=None, min_length=1, max_length=40)  # default: the town
    folder: LocalPath | None = None
    token: str | None = Field(default=None, min_length=16, repr=False)
    listen: Address | None = None  # for the town hall's page alone

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        if self.listen and self.token is None:
            raise ValueError(msg("the town hall's page needs notices.token"))
        return self


class MetricsSettings(Section):
    listen: Address = HostAndPort("127.0.0.1", 9642)


class AlarmSettings(Section):
    webhook: Url | None = Field(default=None, repr=False)
    notify: AppriseUrls = Field(default=(), max_length=10, repr=False)
    language: Literal["both", "ja", "en"] = "both"  # of what `notify` sends
    heartbeat: Url | None = Field(default=None, repr=False)
    silence_seconds: Seconds = 10
    warn_before_seconds: Seconds = 3600


class HookSettings(Section):
    on_start: Shell | None = None
    on_end: Shell | None = None
    on_break_in: Shell | None = None
    on_break_in_end: Shell | None = None
    lead_seconds: Number = Field(default=0, ge=0, le=60)
    timeout_seconds: Seconds = 10


class RecordSettings(Section):
    aircheck_days: Number = Field(default=30, gt=0, le=36500)
    as_run_days: Number = Field(default=400, gt=0, le=36500)


class StandbySettings(Section):
    etcd: tuple[Url, ...] = Field(min_length=1, max_length=9)
    name: str = Field(default_factory=gethostname, min_length=1, max_length=64)
    when_cut_off: Literal["keep", "yield"] = "keep"
    group: str = Field(default="station", pattern=r"^[\w.-]{1,64}$")  # for stations that share etcd
    lease_seconds: int | None = Field(default=None, ge=2, le=60, strict=True)
    user: str | None = None
    password_file: LocalPath | None = None
    ca_file: LocalPath | None = None
    cert_file: LocalPath | None = None
    key_file: LocalPath | None = None

    @property
    def ttl_seconds(self) -> int:
        """A daemon that yields must outlast an election in etcd, which takes up to 2 s."""
        return self.lease_seconds or (2 if self.when_cut_off == "keep" else 3)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if bool(self.user) != bool(self.password_file):
            raise ValueError(msg("user and password_file go together; give both or neither"))
        if bool(self.cert_file) != bool(self.key_file):
            raise ValueError(msg("cert_file and key_file go together; give both or neither"))
        if any("@" in url for url in self.etcd):
            raise ValueError(msg("a password does not belong in the address; use password_file"))
        return self


class Settings(Section):
    timezone: Zone = "Asia/Tokyo"
    state_dir: LocalPath = Field(default_factory=paths.default_state_dir)
    feed: FeedSettings = FeedSettings()
    jma: JmaSettings | None = None
    break_in: BreakInSettings = BreakInSettings()
    notices: NoticeSettings | None = None
    voice: VoiceSettings = VoiceSettings()
    audio: AudioSettings = AudioSettings()
    outputs: tuple[OutputSettings, ...] = Field(default=(), max_length=16, validate_default=True)
    pacing: PacingSettings = PacingSettings()
    fill: FillSettings = FillSettings()
    control: ControlSettings = ControlSettings()
    console: ConsoleSettings | None = None
    metrics: MetricsSettings | None = None
    standby: StandbySettings | None = None
    alarms: AlarmSettings = AlarmSettings()
    hooks: HookSettings = HookSettings()
    records: RecordSettings = RecordSettings()
    slots: tuple[SlotSettings, ...] = Field(default=(), max_length=1000)
    readings: tuple[Correction, ...] = Field(default=(), max_length=1000)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def programmes(self) -> tuple[str, ...]:
        """Those that the slots use. With no slots, the one that `play` starts."""
        if self.slots:
            return tuple(dict.fromkeys(slot.programme for slot in self.slots))
        if self.jma and self.feed.url is None:
            return (next(each for each in KINDS[TELEGRAM_KIND] if not self.jma.faults([each])),)
        return (NOTICE_KIND if self.notices and self.feed.url is None else DEFAULT_PROGRAMME,)

    @property
    def breaks_in(self) -> bool:
        """Whether a warning or an order may come at any moment."""
        return bool(self.jma or self.notices)

    @property
    def lean_voice(self) -> bool:
        """A station that is set up for the weather report alone need not wait for the rest."""
        return bool(self.feed.url and self.slots and self.jma is None)

    @property
    def areas(self) -> tuple[str, ...]:
        return self.jma.areas if self.jma else ()

    @property
    def only_named(self) -> bool:
        return self.jma is not None and self.jma.only_named

    @property
    def knots(self) -> bool:
        return self.jma is not None and self.jma.knots

    def require_sources(self) -> None:
        """Only a station that goes on air needs them, so they are not checked on loading."""
        if self.feed.url is None and DEFAULT_PROGRAMME in self.programmes:
            raise BroadcastError(
                msg(
                    "feed.url is not set. "
                    "Set it in a file named by --config, or rehearse with --practice."
                )
            )
        if self.jma and self.jma.feed is None:
            raise BroadcastError(
                msg(
                    "jma.feed is not set. Set it to the agency's feed or to a folder of "
                    "telegrams, or rehearse with --practice."
                )
            )

    @property
    def socket(self) -> Path:
        return self.control.socket or paths.socket_in(self.state_dir)

    @property
    def town_hall_on_console(self) -> bool:
        """Never on a console that has no token: whoever reached the page would reach that too."""
        return bool(self.notices and self.notices.token and self.console and self.console.token)

    @property
    def town_hall_listen(self) -> HostAndPort | None:
        """The listener that serves the town hall's page alone, if there is one."""
        if self.notices is None or self.notices.token is None:
            return None
        return self.notices.listen or (None if self.town_hall_on_console else TOWN_HALL_LISTEN)

    def outputs_of(self, kind: OutputType) -> list[OutputSettings]:
        return [output for output in self.outputs if output.type == kind]

    @field_validator("console")
    @classmethod
    def _own_token(
        cls, console: ConsoleSettings | None, info: ValidationInfo
    ) -> ConsoleSettings | None:
        notices = info.data.get("notices")
        if console and console.token and notices and notices.token == console.token:
            raise ValueError(
                msg("its token must differ from notices.token, or the town hall could use it")
            )
        return console

    @field_validator("outputs")
    @classmethod
    def _usable(
        cls, outputs: tuple[OutputSettings, ...], info: ValidationInfo
    ) -> tuple[OutputSettings, ...]:
        if not outputs and "audio" in info.data and info.data["audio"].device == NO_CARD:
            raise ValueError(
                msg('audio.device is "none", so add a stream or a folder as [[outputs]]')
            )
        if len({each.url or (each.path, each.format) for each in outputs}) < len(outputs):
            raise ValueError(msg("two of them have the same url, or the same path and format"))
        return outputs

    @field_validator("slots")
    @classmethod
    def _can_be_made(
        cls, slots: tuple[SlotSettings, ...], info: ValidationInfo
    ) -> tuple[SlotSettings, ...]:
        local = [slot.programme for slot in slots if slot.programme in KINDS[TELEGRAM_KIND]]
        if local and "jma" in info.data:  # it is left out when it was refused
            if info.data["jma"] is None:
                raise ValueError(
                    msg("the programme {local} needs a [jma] table with its areas", local=local[0])
                )
            if faults := info.data["jma"].faults(local):
                raise ValueError(clause(faults[0]))
        return slots

    @field_validator("slots")
    @classmethod
    def _apart(cls, slots: tuple[SlotSettings, ...]) -> tuple[SlotSettings, ...]:
        if clash := next(clashes(slots), None):
            raise ValueError(clash.refusal())
        return slots


CurrentSettings = Callable[[], Settings]  # a reload replaces them, so no part keeps a copy


def load_settings(path: Path | None) -> Settings:
    """The file's settings, or the defaults, with any edits that are kept in the state folder."""
    document = paths.read_toml(path) if path else {}
    settings = settings_from(document, path)
    try:
        edited = overlay.lists_in_force(settings.state_dir, document)
        return settings_from(document | edited, path) if edited else settings
    except BroadcastError as error:  # no reason to keep the station off the air
        file = settings.state_dir / overlay.FILE
        overlay.warn(
            msg("The console's edits in {file} are not used. {error}", file=file, error=error)
        )
        return settings


def settings_from(document: dict[str, Any], path: Path | None) -> Settings:
    """`path` is the file that the document stands for. Relative paths start there."""
    try:
        return Settings.model_validate(document, context=path and path.absolute().parent)
    except ValidationError as error:
        cause = explain(error, Settings)
        raise BroadcastError(
            msg("{path}: {cause}", path=path, cause=cause) if path else cause
        ) from error

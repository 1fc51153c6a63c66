"""What each member says of itself, and what an engineer should know about the differences."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings, SlotSettings
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.scheduling.sponsors import Booking
from broadcastd.messages import Text, msg, restored, term, with_ids
from broadcastd.voice.default import default_voice_path
from broadcastd.voice.store import MANIFEST

ALONE_SECONDS = 5  # before that is an alarm, so that two members can start together
REWRITE_SECONDS = 60  # a member writes its account this often, for the others to compare clocks
CLOCK_TOLERANCE_SECONDS = 1.0  # the comparison itself is good to about half of this
NO_STANDBY = msg("There is no standby. Start the other daemon.")

# What two machines of one station rightly set differently. The rest decides what is heard.
_OWN_TO_A_MACHINE = {
    **dict.fromkeys(("state_dir", "control", "console", "metrics", "alarms", "hooks"), True),
    **dict.fromkeys(("records", "outputs", "notices"), True),
    "audio": {"device", "backup_device", "channels", "delay_seconds"},
    "voice": {"path", "repertoire"},
    "feed": {"url", "poll_seconds"},
    "fill": {"path"},
    "jma": {"feed", "poll_seconds"},
    "break_in": {"chime"},
    "standby": {"name", "etcd", "user", "password_file", "ca_file", "cert_file", "key_file"},
}
# Keys that a member of an earlier release lacks. At their defaults they are left out of the
# digests, so that a pair with one member upgraded raises no alarm.
_ADDED_KEYS = {
    "jma": ("only_named", "knots"),
    "break_in": ("urgent_repeat_minutes", "leave_out", "long_chime_ranks"),
}


class Member(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str
    fault: Text | None = None  # why it could not go on air; none if it could
    prepared: bool = True  # it has the programme that would go on air now
    deaf_to: tuple[str, ...] | None = None  # sources that are not current; None if it does not say
    ended_at: float | None = None  # when its on_end hook last finished
    on_air: Json | None = None  # None from a standby, or from an earlier release
    settings: dict[str, str] = {}  # a digest of each table
    voice: str = ""  # a digest
    written_at: float = 0.0  # by its own clock

    @classmethod
    def from_account(cls, raw: bytes) -> Self:
        return cls.model_validate(restored(json.loads(raw)))

    def account(self, now: float) -> bytes:
        return json.dumps(with_ids(vars(self) | {"written_at": now})).encode()

    @property
    def is_ready(self) -> bool:
        return self.prepared and not self.fault


def describe(settings: Settings) -> Member:
    """A member with these settings. It reads the voice, so call it seldom."""
    assert settings.standby
    shared = settings.model_dump(exclude=_OWN_TO_A_MACHINE, warnings=False)  # type: ignore[arg-type]
    for name, keys in _ADDED_KEYS.items():
        table = getattr(settings, name)
        for key in keys if table else ():
            if getattr(table, key) == type(table).model_fields[key].default:
                del shared[name][key]
    # The same goes for a slot's later keys, whose default is None.
    shared["slots"] = tuple(
        {key: value for key, value in slot.items() if value is not None} for slot in shared["slots"]
    )
    if credits := [_credits_of(rule) for rule in settings.slots if any(Booking.of(rule))]:
        shared["credits"] = credits
    voice = ""
    path = settings.voice.path or default_voice_path(settings.voice.repertoire, settings.lean_voice)
    with suppress(OSError):  # the stand-in reads
        voice = _digest((path / MANIFEST).read_bytes())
    digests = {key: _digest(repr(value).encode()) for key, value in shared.items()}
    return Member(name=settings.standby.name, settings=digests, voice=voice)


def _credits_of(rule: SlotSettings) -> object:
    """Each machine may keep the files in a folder of its own."""
    sounds = Booking.of(rule).sounds().items()
    names = {role: s.source if s.kind == "text" else Path(s.source).name for role, s in sounds}
    return repr(rule), names, rule.bed and rule.bed.level_db


def differences(me: Member, others: Iterable[tuple[Member, float | None]]) -> Iterator[str]:
    """Each of the others comes with the seconds by which its clock is ahead, if that is known."""
    for other, ahead in others:
        if other.fault:
            yield msg("{name} cannot go on air. {fault}", name=other.name, fault=term(other.fault))
        if other.deaf_to and not me.deaf_to:
            yield msg("{name} may be missing warnings. See its alarm jma_feed.", name=other.name)
        keys = me.settings.keys() | other.settings.keys()
        if differing := sorted(k for k in keys if me.settings.get(k) != other.settings.get(k)):
            yield msg(
                "The settings of {name} differ in {differing}.",
                name=other.name,
                differing=", ".join(differing),
            )
        if other.voice != me.voice:
            yield msg("The voice of {name} differs.", name=other.name)
        if ahead and abs(ahead) > CLOCK_TOLERANCE_SECONDS:
            yield msg(
                "The clock of {name} differs by {ahead:+.0f} s. Enable NTP on both.",
                name=other.name,
                ahead=ahead,
            )


class Roster:
    """The members as this one last saw them, each by its lease."""

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self._clock = clock
        self.me = describe(settings)
        self._others: dict[int, Member] = {}
        self._ahead_seconds: dict[int, float] = {}  # of each one's clock
        self._accounts: Mapping[int, bytes] = {}
        self._written: object = None  # all that the account in etcd depends on
        self._accompanied_monotonic = self._seen_monotonic = clock.monotonic()

    @property
    def has_ready_standby(self) -> bool:
        return any(other.is_ready for other in self._others.values())

    @property
    def has_standby_that_hears_more(self) -> bool:
        own = set(self.me.deaf_to or ())
        return any(
            other.is_ready and other.deaf_to is not None and set(other.deaf_to) < own
            for other in self._others.values()
        )

    def configure(self, settings: Settings) -> None:
        """The settings or the voice have changed."""
        self.me = describe(settings)

    @property
    def last_end_at(self) -> float | None:
        """Of the on_end hooks of the others."""
        return max(filter(None, (each.ended_at for each in self._others.values())), default=None)

    def own_account(self, lease: int, **condition: object) -> bytes | None:
        """None if etcd has it already. A new member or a step of the clock makes it due again."""
        if any(getattr(self.me, name) != value for name, value in condition.items()):
            self.me = self.me.model_copy(update=condition)
        now, monotonic = self._clock.now(), self._clock.monotonic()
        due = self.me, set(self._others), round(now - monotonic), monotonic // REWRITE_SECONDS
        if due == self._written and lease in self._accounts:
            return None
        self._written = due
        return self.me.account(now)

    def update(self, own_lease: int, accounts: Mapping[int, bytes]) -> None:
        monotonic = self._clock.monotonic()
        is_prompt, self._seen_monotonic = monotonic - self._seen_monotonic < 0.8, monotonic
        for lease, account in accounts.items():
            if lease != own_lease and account != self._accounts.get(lease):
                with suppress(ValueError):
                    self._others[lease] = other = Member.from_account(account)
                    if is_prompt and self._accounts:  # so it was written a moment ago
                        self._ahead_seconds[lease] = other.written_at - self._clock.now()
        for lease in self._others.keys() - accounts.keys():
            del self._others[lease]
            self._ahead_seconds.pop(lease, None)
        self._accounts = accounts
        if self._others:
            self._accompanied_monotonic = monotonic

    def forget_others(self) -> None:
        self._others, self._ahead_seconds, self._accounts = {}, {}, {}

    def name_of(self, lease: int | None) -> str | None:
        return self._others[lease].name if lease in self._others else None

    def air_of(self, lease: int | None) -> Json | None:
        """What another member says that it has on air."""
        if lease not in self._others or (other := self._others[lease]).on_air is None:
            return None
        return other.on_air | {"name": other.name, "fault": other.fault}

    def is_of_earlier_release(self, lease: int | None) -> bool:
        """Such a member reads none of the telegrams and notices that are shared."""
        return lease in self._others and self._others[lease].deaf_to is None

    def warnings(self) -> Iterator[str]:
        if self._clock.monotonic() - self._accompanied_monotonic >= ALONE_SECONDS:
            yield NO_STANDBY
        others = self._others.items()
        yield from differences(self.me, ((m, self._ahead_seconds.get(n)) for n, m in others))

    def as_json(self, active: int | None, own_role: str) -> list[Json]:
        """This member comes first."""
        others = [(m, "active" if n == active else "standby") for n, m in self._others.items()]
        return [
            {"name": member.name, "role": role, "ready": member.is_ready}
            for member, role in [(self.me, own_role), *others]
        ]


def _digest(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()[:8]

"""A notice, as it is stored and shared. Times are seconds since 1970."""

from enum import StrEnum, auto
from functools import cached_property
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

Level = Literal[3, 4, 5]
ORDER_NAMES = {3: "高齢者等避難", 4: "避難指示", 5: "緊急安全確保"}
MAX_CHARACTERS = 1000  # about three minutes of speech


class State(StrEnum):
    WAITING = auto()
    STANDING = auto()
    EXPIRED = auto()
    ENDED = auto()
    REPLACED = auto()


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Origin(_Stored):
    """The file that a notice came from."""

    name: str
    checksum: str
    member: str = ""  # of a pair, whose folder it was in


class Notice(_Stored):
    """Only `over_at`, `over_as` and `replaced_by` ever change, and only once."""

    version: Literal[1] = 1
    id: str
    first_id: str  # of the notice that began its line of corrections
    text: str
    issuer: str
    level: Level | None = None  # with one it is an order
    drill: bool = False
    lifts: bool = False  # it tells of the end of the order that it replaces
    sent_at: float
    starts_at: float | None = None
    ends_at: float | None = None
    every_minutes: float | None = None
    replaces: str | None = None
    via: str = "ctl"
    key: str | None = None  # the sender's name for the sending, so that a retry is known
    file: Origin | None = None
    over_at: float | None = None
    over_as: State | None = None
    replaced_by: str | None = None

    @property
    def issued_at(self) -> float:
        return max(self.sent_at, self.starts_at or 0)

    @property
    def content(self) -> tuple[object, ...]:
        """Equal for a notice that was sent twice."""
        return self.text, self.issuer, self.level, self.drill, self.lifts

    @cached_property
    def raw(self) -> bytes:
        return self.model_dump_json().encode()

    def state(self, now: float) -> State:
        if self.over_as:
            return self.over_as
        if self.ends_at is not None and now >= self.ends_at:
            return State.EXPIRED
        is_early = self.starts_at is not None and now < self.starts_at
        return State.WAITING if is_early else State.STANDING

    def is_live(self, now: float) -> bool:
        return self.state(now) in (State.WAITING, State.STANDING)

    def over(self, state: State, now: float, replaced_by: str | None = None) -> Self:
        return self._with(over_as=state, over_at=now, replaced_by=replaced_by)

    def named(self, id: str) -> Self:
        return self._with(id=id, first_id=self.first_id if self.replaces else id)

    def issued(self, now: float) -> Self:
        """One that is only being tried out has no time of its own."""
        return self if self.sent_at else self._with(sent_at=now)

    def _with(self, **changes: object) -> Self:
        """Unlike `model_copy`, this leaves the cached `raw` behind."""
        return self.model_validate(self.model_dump() | changes)

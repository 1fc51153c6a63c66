"""How far the pacer may go to fit a slot, and where the sound goes."""

from dataclasses import dataclass
from typing import ClassVar

from broadcastd.messages import msg


@dataclass(frozen=True)
class PacingSettings:
    __pydantic_config__: ClassVar = {"extra": "forbid", "allow_inf_nan": False}

    min_rate: float = 0.833
    max_rate: float = 1.25
    glide_per_second: float = 0.05  # the most that the rate changes in a second of speech
    min_value_pause_seconds: float = 0.25
    max_value_pause_seconds: float = 1.5
    max_silence_seconds: float = 4.0
    rename_after_seconds: float = 5.0  # after a longer pause, the item is named again

    def __post_init__(self) -> None:
        if not 0.5 <= self.min_rate <= 1 <= self.max_rate <= 2:
            raise ValueError(msg("min_rate should be from 0.5 to 1, and max_rate from 1 to 2"))
        if not 0.001 <= self.glide_per_second <= 10:
            raise ValueError(msg("glide_per_second should be from 0.001 to 10"))
        pauses = self.min_value_pause_seconds, self.max_value_pause_seconds
        if not 0.05 <= pauses[0] <= pauses[1] <= self.max_silence_seconds <= 60:
            raise ValueError(
                msg(
                    "min_value_pause_seconds, max_value_pause_seconds and max_silence_seconds "
                    "should rise in that order, from 0.05 to 60"
                )
            )
        if self.rename_after_seconds < 0:
            raise ValueError(msg("rename_after_seconds should not be negative"))


@dataclass(frozen=True)
class Output:
    device: str | None = None  # part of a name, or file:PATH; None is the system's default
    backup_device: str | None = None
    channels: tuple[int, ...] = ()  # counted from 1; none means the first two
    delay_seconds: float = 0.0  # from the card to the air: everything plays this much earlier

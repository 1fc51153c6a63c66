"""What passes between the daemon and the player process, besides commands and events."""

from dataclasses import dataclass

from broadcastd.playout.settings import Output


@dataclass(frozen=True)
class Order:
    output: Output
    append: bool  # to a file output, which otherwise starts afresh


@dataclass(frozen=True)
class Failure:
    """The process's last word."""

    code: str
    message: str

"""The range of each value that is possible in nature, and the limits on the size of input."""

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

FORCE = range(13)
PRESSURE_HPA = range(870, 1086)  # the lowest and highest ever measured at sea level
TEMPERATURE_C = range(-55, 51)
WIND_SPEED_MS = range(1, 121)
LATITUDE = range(91)
LONGITUDE = range(181)

# A real bulletin has 9 KB, about 60 rows, and 40 sentences of up to 300 characters.
MAX_BYTES = 2**20
MAX_CHARACTERS = 100_000
MAX_ROWS = 300
MAX_SENTENCES = 300
MAX_SENTENCE_CHARACTERS = 2000


def refuse_over(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise BroadcastError(
            msg(
                "There are over {limit:,} {what}, far more than a weather bulletin needs. "
                "Check that this is the right source.",
                limit=limit,
                what=what,
            )
        )

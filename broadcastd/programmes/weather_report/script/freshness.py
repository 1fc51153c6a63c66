"""Whether a bulletin may be called today's."""

from datetime import datetime, timedelta
from enum import StrEnum

FORECAST_SPAN = timedelta(hours=24)


class Freshness(StrEnum):
    """How a bulletin is introduced. A script is composed again when this changes."""

    TODAY = "today"
    DATED = "dated"  # from another day: never called 今日
    LAPSED = "lapsed"  # 24 hours old or more: its forecasts are over


def freshness(observed_at: datetime, now: datetime) -> Freshness:
    """`now` is in the station's time zone; 今日 must be true both there and in Japan."""
    if now - observed_at >= FORECAST_SPAN:
        return Freshness.LAPSED
    days = {observed_at.date(), now.date(), now.astimezone(observed_at.tzinfo).date()}
    return Freshness.TODAY if len(days) == 1 else Freshness.DATED

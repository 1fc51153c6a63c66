"""Whether a bulletin may be called today's."""

from datetime import datetime, timedelta

from broadcastd.script.model import Freshness

FORECAST_SPAN = timedelta(hours=24)


def freshness(observed_at: datetime, now: datetime) -> Freshness:
    """`now` is in the station's time zone; 今日 must be true both there and in Japan."""
    if now - observed_at >= FORECAST_SPAN:
        return Freshness.LAPSED
    days = {observed_at.date(), now.date(), now.astimezone(observed_at.tzinfo).date()}
    return Freshness.TODAY if len(days) == 1 else Freshness.DATED

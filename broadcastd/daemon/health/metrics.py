"""Prometheus metrics, read off the status when they are asked for."""

from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager

from aiohttp import web
from prometheus_client import CollectorRegistry
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector

from broadcastd.config.settings import MetricsSettings
from broadcastd.daemon.alarms import Code
from broadcastd.daemon.break_in.entry import Ending
from broadcastd.daemon.protocol import Json
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.network.server import serve_http

MAX_CONNECTIONS = 32
_STATES = ("waiting", "preparing", "ready", "on_air", "paused")
_OUTCOMES = ("aired", "apology", "stopped", "missed")
_GAUGES = {
    "bulletin_age_seconds": "Since it was observed.",
    "next_slot_timestamp_seconds": "When the next slot starts.",
    "end_error_seconds": "The latest slot's last sound, less its end.",
    "break_in": "1 while a break-in is on air.",
    "alerts": "Warnings in force that are at or above the thresholds.",
    "telegram_age_seconds": "Since the newest telegram that is held was issued.",
}
_COUNTERS = {
    "frames_played": "Frames that went out.",
    "underruns": "Times that the sound card ran dry.",
    "output_faults": "Times that the output or the player failed.",
    "sentences_aired": "Sentences that were heard.",
    "sentences_dropped": "Sentences that were left out.",
    "feed_successes": "Looks at the feed that found nothing wrong.",
    "feed_failures": "Looks at the feed that failed.",
    "jma_feed_successes": "Looks at jma.feed that found nothing wrong.",
    "jma_feed_failures": "Looks at jma.feed that failed.",
    "telegrams": "Telegrams that were taken in.",
}


class StationCollector(Collector):
    def __init__(
        self,
        status: Callable[[], Json],
        counters: Counter[str],
        measures: Callable[[], dict[str, float | None]],
    ) -> None:
        self._status, self._counters, self._measures = status, counters, measures

    def collect(self) -> Iterator[Metric]:
        status = self._status()
        states = GaugeMetricFamily("broadcastd_state", "1 for the present state.", labels=["state"])
        for name in _STATES:
            states.add_metric([name], name == status["state"])
        alarms = GaugeMetricFamily("broadcastd_alarm", "1 while it is raised.", labels=["code"])
        for code in Code:
            alarms.add_metric([code], any(alarm["code"] == code for alarm in status["alarms"]))
        slots = CounterMetricFamily("broadcastd_slots", "Slots that are over.", labels=["outcome"])
        for outcome in _OUTCOMES:
            slots.add_metric([outcome], self._counters[f"slots_{outcome}"])
        break_ins = CounterMetricFamily(
            "broadcastd_break_ins", "Break-ins that are over.", labels=["outcome"]
        )
        for ending in Ending:
            break_ins.add_metric([ending], self._counters[f"break_ins_{ending}"])
        yield from (states, alarms, slots, break_ins)
        active = status["role"] == "active"
        yield GaugeMetricFamily("broadcastd_active", "1 unless this is a standby.", active)
        members = GaugeMetricFamily(
            "broadcastd_member_ready", "1 if it could go on air.", labels=["name", "role"]
        )
        for labels, ready in {
            (m["name"], m["role"]): m["ready"] for m in status["members"]
        }.items():
            members.add_metric(labels, ready)
        yield members
        for name, meaning in _COUNTERS.items():
            yield CounterMetricFamily(f"broadcastd_{name}", meaning, self._counters[name])
        for name, value in self._measures().items():
            if value is not None:
                yield GaugeMetricFamily(f"broadcastd_{name}", _GAUGES[name], value)


@asynccontextmanager
async def serve_metrics(collector: Collector, settings: MetricsSettings) -> AsyncIterator[None]:
    registry = CollectorRegistry()
    registry.register(collector)

    async def scrape(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(",".join(request.headers.getall("Accept", ())))
        return web.Response(body=encode(registry), headers={"Content-Type": content_type})

    app = web.Application()
    app.add_routes([web.get("/metrics", scrape)])
    async with AsyncExitStack() as stack:
        try:
            await stack.enter_async_context(serve_http(app, *settings.listen, MAX_CONNECTIONS))
        except OSError as error:
            raise BroadcastError(
                msg(
                    "The metrics cannot listen on {listen}: {cause}. Change metrics.listen.",
                    listen=settings.listen,
                    cause=term(error.strerror),
                )
            ) from error
        yield

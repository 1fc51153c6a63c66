"""The most [[slots]] tables that the settings take: loading them, and finding the next slot.

Times are CPU time. The first slot takes two days' times from the triggers, and 1,000 hourly tables
that are all in force make 24,000 slots a day.
"""

from datetime import date, datetime, timedelta
from typing import Any

from benchmarks import report
from broadcastd.config.settings import settings_from
from broadcastd.daemon.slots import Schedule

RULES = range(1000)
FIRST_DAY = date(2027, 1, 4)


def _week(number: int) -> dict[str, date]:
    monday = FIRST_DAY + timedelta(weeks=number)
    return {"from": monday, "until": monday + timedelta(days=6)}


SCHEDULES: dict[str, list[dict[str, Any]]] = {
    "Daily": [{"start": f"{n // 60}:{n % 60:02}", "duration": 60} for n in RULES],
    "Hourly, each for one week": [{"start": "*:55", "duration": 150} | _week(n) for n in RULES],
    "Hourly, all at once": [
        {"start": f"*:{n // 20:02}:{n % 20 * 3:02}", "duration": 3} for n in RULES
    ],
}


def measure(slots: list[dict[str, Any]]) -> tuple[float, float]:
    settings = settings_from({"slots": slots}, None)
    at = datetime(2027, 6, 1, 12, tzinfo=settings.zone).timestamp()
    return (
        report.cost(lambda: settings_from({"slots": slots}, None), 5).cpu,
        report.cost(lambda: next(Schedule(settings.slots, settings.zone).slots_after(at)), 5).cpu,
    )


def main() -> None:
    rows = [(name, *measure(slots)) for name, slots in SCHEDULES.items()]
    report.table("1,000 rules, CPU seconds", ["Rules", "Load, with clashes", "First slot"], rows)


if __name__ == "__main__":
    main()

"""A month's report: what was planned against what was heard, from the records alone."""

from collections.abc import Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

from broadcastd.report.compiling import compile_report
from broadcastd.report.model import Month
from broadcastd.report.page import as_page
from broadcastd.report.spreadsheet import as_csv
from broadcastd.report.words import Words


def write_report(
    state_dirs: Sequence[Path],
    month: str,
    zone: ZoneInfo,
    now: float,
    form: str,
    language: str,
    areas: Sequence[str] = (),
) -> bytes:
    """`form` is csv or html. Several folders are those of a pair's members. `areas` head a page."""
    report = compile_report(state_dirs, Month.named(month, zone), now)
    words = Words(language, zone)
    return as_page(report, words, areas) if form == "html" else as_csv(report, words)

"""How every benchmark times its work and prints its figures."""

import multiprocessing
import os
import resource
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import platformdirs

SHARED = Path(__file__).resolve().parents[2] / "shared"
CACHE = platformdirs.user_cache_path("broadcastd-benchmarks")

Result = TypeVar("Result")


@dataclass(frozen=True)
class Cost:
    wall: float  # seconds
    cpu: float  # seconds, finished child processes included


def cost(work: Callable[[], object], repeats: int = 1) -> Cost:
    """The least of several runs, since noise only ever adds."""
    runs = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), cpu_seconds()
        work()
        runs.append(Cost(time.perf_counter() - wall, cpu_seconds() - cpu))
    return Cost(min(run.wall for run in runs), min(run.cpu for run in runs))


def in_new_process(work: Callable[..., Result], *arguments: object) -> Result:
    """So that nothing is imported or cached beforehand."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, ready for docs/figures.md."""
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def bulletins() -> list[Path]:
    found = sorted((SHARED / "bulletins").glob("*.txt"))
    if not found:
        raise SystemExit(f"This benchmark needs real bulletins in {SHARED / 'bulletins'}.")
    return found


def voice() -> Path:
    """The voice that $BROADCASTD_TEST_VOICE names, or else the default one."""
    from broadcastd.cli.output import progress_bars
    from broadcastd.data import VOICES
    from broadcastd.voice.default import build_default_voice

    if given := os.environ.get("BROADCASTD_TEST_VOICE"):
        return Path(given)
    with progress_bars() as progress:
        return build_default_voice(VOICES, progress)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}"
    return str(value)


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime

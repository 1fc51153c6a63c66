"""How every process of ours is started."""

import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asyncio.subprocess import Process

# Our matrices are small. On a busy machine, threads make their products ten times slower.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # at Python's 700, collecting is a sixth of start-up


def tune_this_process() -> None:
    for name, value in ONE_THREAD.items():  # for libraries that are not loaded yet
        os.environ.setdefault(name, value)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def command(module: str, *arguments: object) -> list[str]:
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def environment() -> dict[str, str]:
    """A child runs this same code, even where that is not installed."""
    path = filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[1])])
    return os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(path)}


async def start(module: str, *arguments: object) -> "Process":
    """With pipes to and from it. Ctrl-C is for the parent, which then stops it."""
    from asyncio.subprocess import PIPE, create_subprocess_exec  # `ctl` must not wait for asyncio

    return await create_subprocess_exec(
        *command(module, *arguments),
        stdin=PIPE,
        stdout=PIPE,
        env=environment(),
        start_new_session=True,
    )

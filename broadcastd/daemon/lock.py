"""One daemon to a state folder. The kernel drops the lock however its holder ends."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from broadcastd.errors import BroadcastError


@contextmanager
def sole_instance(state_dir: Path) -> Iterator[None]:
    """The folder itself is locked, which needs no room on a disk that is full."""
    with ExitStack() as held:
        try:
            state_dir.mkdir(parents=True, exist_ok=True)
            folder = os.open(state_dir, os.O_RDONLY | os.O_DIRECTORY)
            held.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BroadcastError(
                f"Another broadcastd is already running with {state_dir}. "
                "Stop it, or give this one its own state_dir."
            ) from None
        except OSError as error:
            raise BroadcastError(
                f"Cannot use {state_dir}: {error.strerror}. "
                "Set state_dir to a folder that this user may write."
            ) from error
        yield

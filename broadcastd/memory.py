"""Gives back the memory that a long-lived process has finished with.

Freed memory otherwise stays with the C library, so a process stays as large as its largest job.
"""

import ctypes
import mmap
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

_M_ARENA_MAX = -8  # of glibc's mallopt
_mappings = WeakSet[mmap.mmap]()


def use_one_heap() -> None:
    """Before any thread starts. Each would get a heap of its own, whose end is never trimmed."""
    with suppress(AttributeError):  # not glibc
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def mapped_array(path: Path) -> NDArray[Any]:
    """A .npy file, read only. The pages that are read count as ours until `give_back`."""
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    _mappings.add(array.base)
    return np.asarray(array)  # still mapped, without the subclass's slow indexing


def give_back() -> None:
    """It takes milliseconds. Mapped pages stay in the system's cache while there is room."""
    for mapping in _mappings:
        mapping.madvise(mmap.MADV_DONTNEED)
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)

"""Settings of the whole process that save time and memory."""

import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # of glibc's mallopt


def _tune(option: int, value: int) -> None:
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).mallopt(option, value)


def give_back_large_arrays() -> None:
    """For a process that stays: a little slower, and its heap does not grow ragged."""
    _tune(_M_MMAP_THRESHOLD, 2_000_000)
    _tune(_M_TRIM_THRESHOLD, 2_000_000)


@contextmanager
def frugal_start() -> Iterator[None]:
    """Modules loaded inside it are never searched for garbage, which they never become."""
    _tune(_M_ARENA_MAX, 1)  # what one thread frees, another can then use
    _tune(_M_MMAP_THRESHOLD, 4_000_000)  # fresh pages for each small array cost a tenth of the time
    _tune(_M_TRIM_THRESHOLD, 16_000_000)
    gc.disable()
    yield
    gc.freeze()
    gc.enable()

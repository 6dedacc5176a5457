"""Settings of the whole process that save time and memory."""

import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # of glibc's mallopt


def _tune(option: int, value: int) -> None:
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).mallopt(option, value)


def give_back_large_arrays() -> None:
    """For a process that stays: a little slower, and its heap does not grow ragged."""
    _tune(_M_MMAP_THRESHOLD, 2_000_000)


@contextmanager
def frugal_start() -> Iterator[None]:
    """Modules loaded inside it are never searched for garbage, which they never become."""
    _tune(_M_ARENA_MAX, 1)  # what one thread frees, another can then use
    gc.disable()
    yield
    gc.freeze()
    gc.enable()

"""Settings of the whole process that save time and memory."""

import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_M_ARENA_MAX = -8  # of glibc's mallopt


@contextmanager
def frugal_start() -> Iterator[None]:
    """Modules loaded inside it are never searched for garbage, which they never become."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)  # what one thread frees, another can then use
    gc.disable()
    yield
    gc.freeze()
    gc.enable()

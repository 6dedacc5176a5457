"""The monitor that the subject looks at, and a simulated one."""

from bisect import bisect
from collections import deque
from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hal.clock import Clock
from hal.errors import HardwareError

Pixels = NDArray[np.uint8]  # grey levels, (row, column)


class Picture(Protocol):
    def pixels(self) -> Pixels: ...


class Monitor(Protocol):
    size: tuple[int, int]  # width and height

    def show(self, picture: Picture) -> float:
        """Waits for the next refresh, and returns its time on the box's clock."""

    def wants_to_close(self) -> bool:
        """Whether someone has pressed Escape or closed the window, since the last call."""

    def close(self) -> None: ...


class SimMonitor:
    """Remembers its pictures and draws none. Its caller waits, until `next_refresh_s`."""

    def __init__(self, clock: Clock) -> None:
        self.size, self.refresh_hz = (1280, 1024), 60.02
        self.lag_s = 0.03  # from a refresh to its light
        self.fault: HardwareError | None = None  # set it to break the monitor
        self.misses: Callable[[], int] = lambda: 0  # refreshes, before the next picture
        self.picture: Picture | None = None
        self._clock = clock
        self._history: deque[tuple[float, Picture]] = deque(maxlen=600)

    def show(self, picture: Picture) -> float:
        self.picture = picture
        self._history.append((self._clock.now() + self.lag_s, picture))
        return self._clock.now()

    def next_refresh_s(self) -> float:
        return self._clock.now() + (1 + self.misses()) / self.refresh_hz

    def pictures_at(self, times_s: list[float]) -> list[Picture | None]:
        history = self._history.copy()
        since_s, pictures = [at_s for at_s, _ in history], [None, *(each for _, each in history)]
        return [pictures[bisect(since_s, time_s)] for time_s in times_s]

    def wants_to_close(self) -> bool:
        return False

    def close(self) -> None:
        """There is nothing to let go of."""

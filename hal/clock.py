"""Time, and work that repeats in the background."""

import heapq
import itertools
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Protocol

from hal.errors import HardwareError

Step = Callable[[], float | None]  # returns when it is next due, or None when it is done
Cancel = Callable[[], None]


class Clock(Protocol):
    def now(self) -> float:
        """Monotonic seconds."""

    def sleep(self, seconds: float) -> None: ...

    def repeat(self, step: Step) -> Cancel:
        """Calls `step` whenever it is due, also while the caller is busy."""

    def date(self) -> datetime: ...

    def date_is_set(self) -> bool:
        """False where nothing has told the machine the date since it started."""

    def set_date(self, date: datetime) -> None: ...


class SystemClock:
    _was_set = False

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0))

    def repeat(self, step: Step) -> Cancel:
        running = threading.Lock()  # an Event makes a new lock for every wait
        running.acquire()

        def run() -> None:
            while (due := step()) is not None:
                if running.acquire(timeout=max(due - self.now(), 0)):
                    return

        thread = threading.Thread(target=run, daemon=True)
        thread.start()

        def cancel() -> None:
            with suppress(RuntimeError):  # cancelled before
                running.release()
            thread.join()

        return cancel

    def date(self) -> datetime:
        return datetime.now(UTC)

    def set_date(self, date: datetime) -> None:
        try:
            time.clock_settime(time.CLOCK_REALTIME, date.timestamp())
        except OSError as error:
            raise HardwareError("Cannot set the date", "install the box's service again") from error
        self._was_set = True

    def date_is_set(self) -> bool:
        if self._was_set or Path("/run/systemd/timesync/synchronized").exists():
            return True
        # A Pi 5 has a clock chip even with no battery for it, and then starts in 1970.
        try:
            chip_s = int(Path("/sys/class/rtc/rtc0/since_epoch").read_text())
        except (OSError, ValueError):
            return False
        return abs(chip_s - time.time()) < 86_400


class SimClock:
    """Moves only in `sleep`: at once, or at `speed` times real time."""

    def __init__(self, speed: float | None = None, start: datetime | None = None) -> None:
        self._now = 0.0
        self._speed, self._start = speed, start or datetime.now(UTC)
        self._real_due = time.monotonic()
        self._due: list[tuple[float, int, Step]] = []
        self._order = itertools.count()

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        end = self._now + seconds
        while self._due and self._due[0][0] <= end:
            due, order, step = heapq.heappop(self._due)
            self._now = max(self._now, due)
            if (again := step()) is not None:
                heapq.heappush(self._due, (again, order, step))
        self._now = end
        if self._speed:
            self._real_due = max(self._real_due + seconds / self._speed, time.monotonic() - 0.1)
            time.sleep(max(self._real_due - time.monotonic(), 0))

    def repeat(self, step: Step) -> Cancel:
        heapq.heappush(self._due, (self._now, order := next(self._order), step))

        def cancel() -> None:
            self._due = sorted(entry for entry in self._due if entry[1] != order)

        return cancel

    def date(self) -> datetime:
        return self._start + timedelta(seconds=self._now)

    def set_date(self, date: datetime) -> None:
        self._start = date - timedelta(seconds=self._now)

    def date_is_set(self) -> bool:
        return True

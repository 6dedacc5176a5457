"""What an exam needs of a stimulator, and one that runs inside the caller's process."""

from collections.abc import Callable
from typing import Protocol

from hal.clock import Clock
from hal.pins import Pins
from stim.events import End, Event
from stim.guard import PressureGuard
from stim.keeper import Keeper
from stim.outputs import Wiring, vent
from stim.schedule import Schedule


class Stimulator(Protocol):
    def start(self, schedule: Schedule) -> None: ...

    def poll(self) -> list[Event]:
        """The events since the last call. It also shows that the caller is alive: call it often."""

    def stop(self) -> None:
        """Vents at once. Safe at any time."""

    def close(self) -> None:
        """Vents, and waits until that is done."""


class InlineStimulator:
    """For a simulated clock, which a second process could not share."""

    def __init__(
        self,
        pins: Pins,
        wiring: Wiring,
        clock: Clock,
        make_guard: Callable[[], PressureGuard | None] = lambda: None,
    ) -> None:
        self._pins, self._wiring, self._clock, self._make_guard = pins, wiring, clock, make_guard
        self._keeper: Keeper | None = None
        self._events: list[Event] = []
        vent(pins, wiring, claim=True)

    def start(self, schedule: Schedule) -> None:
        self.stop()
        self._events = []
        self._keeper = Keeper(
            schedule, self._pins, self._wiring, self._clock, self._events.append, self._make_guard()
        )
        self._clock.repeat(self._keeper.step)

    def poll(self) -> list[Event]:
        events = self._events.copy()
        self._events.clear()
        return events

    def stop(self) -> None:
        if self._keeper:
            self._keeper.end(End(stopped=True))

    close = stop

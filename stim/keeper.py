"""Keeps a schedule on the pins, on absolute deadlines, and vents however the run ends."""

from collections.abc import Callable

from hal.clock import Clock
from hal.errors import HardwareError
from hal.pins import Pins
from stim.events import Edge, End, Event
from stim.outputs import Wiring, vent
from stim.schedule import LONGEST_INFLATION_S, Schedule

PUMP_LEAD_S = 0.5  # for the pump to build pressure
_TOO_LATE_S = 0.03  # a later inflation is skipped, so that the next is never hurried
_INFLATION_GRACE_S = 0.05


class Keeper:
    def __init__(
        self,
        schedule: Schedule,
        pins: Pins,
        wiring: Wiring,
        clock: Clock,
        report: Callable[[Event], None],
    ) -> None:
        self._schedule, self._pins, self._wiring = schedule, pins, wiring
        self._clock, self._report = clock, report
        self._zero_s: float | None = None
        self._next = 0  # the inflation that is under way or due
        self._inflated_s: float | None = None
        self._deflated_s = -float("inf")
        self.ended = False

    def step(self) -> float | None:
        """Does what is due. Returns when to call again, or None once the run has ended."""
        if self.ended:
            return None
        try:
            return self._step()
        except HardwareError as error:
            self.end(End(error.cause, error.remedy))
            return None
        except BaseException as error:
            self.end(End(f"Stimulator error ({error!r})", "restart the box"))
            raise

    def end(self, how: End) -> None:
        if self.ended:
            return
        self.ended = True
        vent(self._pins, self._wiring)
        if self._inflated_s is not None:
            self._report(Edge(self._clock.now(), False, 0.0))
        self._report(how)

    def _step(self) -> float | None:
        now_s = self._clock.now()
        if self._zero_s is None:
            self._zero_s = now_s + PUMP_LEAD_S
            self._pins.write(self._wiring.pump, True)
        while self._next < len(self._schedule.onsets_s):
            due_s = self._zero_s + self._schedule.onsets_s[self._next]
            if self._inflated_s is not None:
                due_s += self._schedule.inflate_s
            if now_s < due_s:
                return due_s
            if self._inflated_s is not None:
                self._deflate(due_s, self._inflated_s)
            elif (
                now_s - due_s > _TOO_LATE_S
                or now_s - self._deflated_s < self._schedule.inflate_s / 2
            ):
                self._next += 1
            else:
                self._inflated_s = self._switch(True, due_s)
        self.end(End())
        return None

    def _deflate(self, due_s: float, inflated_s: float) -> None:
        self._deflated_s, self._inflated_s = self._switch(False, due_s), None
        self._next += 1
        if self._deflated_s - inflated_s > LONGEST_INFLATION_S + _INFLATION_GRACE_S:
            raise HardwareError("Balloon inflated for too long", "restart the box")

    def _switch(self, inflated: bool, due_s: float) -> float:
        self._pins.write(self._wiring.valve, inflated)
        self._pins.write(self._wiring.trigger, inflated)
        now_s = self._clock.now()
        self._report(Edge(now_s, inflated, now_s - due_s))
        return now_s

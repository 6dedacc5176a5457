"""Keeps a schedule on the pins, on absolute deadlines, and vents however the run ends."""

from collections.abc import Callable, Iterator

from hal.clock import Clock
from hal.errors import HardwareError
from hal.pins import Pins
from stim.events import Edge, End, Event, Pressure
from stim.guard import PressureGuard
from stim.outputs import Wiring, vent
from stim.schedule import LONGEST_INFLATION_S, Schedule

PUMP_LEAD_S = 0.5  # for the pump to build pressure
INFLATION_LIMIT_S = LONGEST_INFLATION_S + 0.05
_TOO_LATE_S = 0.03  # a later inflation is skipped, so that the next is never hurried
_SAMPLE_S = 0.01
_FALL_SAMPLE_S, _STEEP_S = 0.003, 0.04  # the start of a fall is too steep for the usual pace
_CHECK_LEAD_S = 0.003  # the sensor is read this long before an edge, so as not to delay it
_EMPTY_S = 0.25  # after this long, a vented balloon is empty


def inflated_too_long() -> HardwareError:
    return HardwareError("Balloon inflated for too long", "restart the box")


class Keeper:
    def __init__(
        self,
        schedule: Schedule,
        pins: Pins,
        wiring: Wiring,
        clock: Clock,
        report: Callable[[Event], None],
        guard: PressureGuard | None = None,
    ) -> None:
        self._pins, self._wiring, self._clock = pins, wiring, clock
        self._report, self._guard = report, guard
        self._deadlines = self._run(schedule)
        self._due_s = -float("inf")
        self._inflated = False
        self._steep_until_s = -float("inf")
        self.ended = False

    def step(self) -> float | None:
        """Does what is due. Returns when to call again, or None once the run has ended."""
        try:
            while not self.ended and self._clock.now() >= self._due_s:
                self._due_s = next(self._deadlines)
        except StopIteration:
            self.end(End())
        except HardwareError as error:
            self.end(End(error.cause, error.remedy))
        except BaseException as error:
            self.end(End(f"Stimulator error ({error!r})", "restart the box"))
            raise
        return None if self.ended else self._due_s

    def end(self, how: End) -> None:
        if self.ended:
            return
        self.ended = True
        vent(self._pins, self._wiring)
        if self._inflated:
            self._report(Edge(self._clock.now(), False, 0.0))
        self._report(how)

    def _run(self, schedule: Schedule) -> Iterator[float]:
        """The whole run, yielding each time until which it has nothing to do."""
        guard = self._guard
        if guard:
            guard.check_vented()
        self._pins.write(self._wiring.pump, True)
        zero_s, rested_s = self._clock.now() + PUMP_LEAD_S, 0.0
        for onset_s in schedule.onsets_s:
            due_s = zero_s + onset_s
            yield from self._wait(due_s, guard.check_vented if guard and due_s > rested_s else None)
            if self._clock.now() > due_s + _TOO_LATE_S or due_s < rested_s:
                continue
            inflated_s = self._switch(True, due_s)
            yield from self._wait(due_s + schedule.inflate_s)
            deflated_s = self._switch(False, due_s + schedule.inflate_s)
            if deflated_s - inflated_s > INFLATION_LIMIT_S:
                raise inflated_too_long()
            self._steep_until_s = deflated_s + _STEEP_S
            rested_s = deflated_s + schedule.inflate_s / 2
        if guard:
            self._pins.write(self._wiring.pump, False)
            yield from self._wait(self._clock.now() + _EMPTY_S, guard.check_ended)

    def _wait(self, until_s: float, check: Callable[[], None] | None = None) -> Iterator[float]:
        """Watches the pressure meanwhile, and checks it at the end unless that is already past."""
        if self._guard and self._clock.now() < until_s:
            while self._clock.now() < until_s - _CHECK_LEAD_S:
                self._tell(Pressure(self._clock.now(), self._guard.read_kpa()))
                pace_s = _FALL_SAMPLE_S if self._clock.now() < self._steep_until_s else _SAMPLE_S
                yield min(self._clock.now() + pace_s, until_s - _CHECK_LEAD_S)
            if check:
                check()
        yield until_s

    def _switch(self, inflated: bool, due_s: float) -> float:
        self._inflated = inflated
        self._pins.write(self._wiring.valve, inflated)
        now_s = self._clock.now()
        self._pins.write(self._wiring.trigger, inflated)
        self._tell(Edge(now_s, inflated, now_s - due_s))
        return now_s

    def _tell(self, event: Event) -> None:
        self._report(event)
        if self._guard:
            self._guard.follow(event)

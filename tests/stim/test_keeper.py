"""The schedule and its guards, on a simulated clock."""

import numpy as np
import pytest

from hal.buttons import Button, Buttons
from hal.clock import SimClock
from hal.errors import HardwareError
from hal.pins import SimPins
from hal.pneumatics import Pneumatics
from stim.events import Edge, End, Pressure
from stim.guard import PressureGuard, PressureSettings
from stim.keeper import Keeper
from stim.outputs import Wiring, vent
from stim.schedule import Schedule, make_schedule
from stim.stimulator import InlineStimulator
from stim.timing import measure_timing

VALVE, PUMP, TRIGGER = Wiring().pins


class Bench:
    def __init__(self, seconds=10, sensor=False):
        self.clock, self.events = SimClock(), []
        self.pins = pins = SimPins(self.clock)
        self.air = Pneumatics(self.clock.now, lambda: pins.read(VALVE), lambda: pins.read(PUMP))
        guard = PressureGuard(self.air, PressureSettings()) if sensor else None
        vent(pins, Wiring(), claim=True)
        schedule = make_schedule(seconds)
        self.keeper = Keeper(schedule, pins, Wiring(), self.clock, self.events.append, guard)

    def run(self, seconds):
        cancel = self.clock.repeat(self.keeper.step)
        self.clock.sleep(seconds)
        cancel()

    def run_until_inflated(self):
        self.run(0.5 + 2 / 1.78 + 0.1)
        assert self.pins.read(VALVE)

    def levels(self):
        return [self.pins.read(pin) for pin in Wiring().pins]

    def onsets(self):
        return np.array([at for at, high in self.pins.changes[VALVE] if high])


@pytest.mark.parametrize("sensor", [False, True])
def test_a_run_keeps_its_schedule_logs_each_edge_and_ends_vented(sensor):
    bench = Bench(sensor=sensor)
    bench.run(12)
    assert bench.onsets() == pytest.approx(0.5 + np.arange(18) / 1.78)
    assert bench.pins.changes[TRIGGER] == bench.pins.changes[VALVE]
    edges = [event for event in bench.events if isinstance(event, Edge)]
    assert [(edge.time_s, edge.inflated) for edge in edges] == list(bench.pins.changes[VALVE])
    assert measure_timing(edges, 1.78).rate_hz == pytest.approx(1.78)
    assert (bench.events[-1], bench.levels()) == (End(), [False] * 3)
    peak = max((event.kpa for event in bench.events if isinstance(event, Pressure)), default=0)
    assert peak == pytest.approx(20 * sensor, abs=0.1)


@pytest.mark.parametrize("sensor", [False, True])
@pytest.mark.parametrize("stall_s", [0.2, 0.44, 0.7, 1.0])
def test_a_late_edge_is_never_made_up_for(stall_s, sensor):
    bench = Bench(sensor=sensor)
    bench.run_until_inflated()
    bench.clock.sleep(stall_s)
    bench.run(12)
    cycles = (bench.onsets() - 0.5) * 1.78
    assert cycles == pytest.approx(cycles.round(), abs=1e-6)
    assert np.diff([at for at, _ in bench.pins.changes[VALVE]]).min() > 0.14
    assert bench.events[-1] == End()


def test_an_inflation_past_the_limit_ends_the_run():
    bench = Bench()
    bench.run_until_inflated()
    bench.clock.sleep(1.3)
    bench.run(0)
    assert "too long" in bench.events[-1].cause
    assert bench.levels() == [False] * 3


def test_an_exception_vents_and_is_not_swallowed():
    bench = Bench(sensor=True)
    bench.run_until_inflated()
    bench.air.xfer2 = lambda values: 1 / 0
    with pytest.raises(ZeroDivisionError):
        bench.run(0.02)
    assert bench.levels() == [False] * 3


def test_one_failing_pin_does_not_keep_the_others_high():
    bench = Bench()
    bench.run_until_inflated()
    bench.pins.release(VALVE)
    with pytest.raises(HardwareError):
        bench.keeper.end(End())
    assert bench.levels()[1:] == [False, False]


@pytest.mark.parametrize(
    ("fault", "cause", "within_s"),
    [
        ("over-pressure", "Pressure too high", 0.03),
        ("sensor unplugged", "sensor silent", 0.011),
        ("sensor broken", "sensor silent", 0.011),
        ("sensor stale", "sensor silent", 0.021),
        ("stuck open", "stuck open", 0.5),
        ("stuck shut", "stuck shut", 2),
        ("loose tube", "Tube loose", 2),
        ("leak", "Air leak", 2),
    ],
)
def test_a_pneumatic_fault_vents_with_its_reason(fault, cause, within_s):
    bench = Bench(sensor=True)
    bench.run_until_inflated()
    bench.air.fault = fault
    bench.run(within_s)
    assert cause in bench.events[-1].cause
    assert bench.levels() == [False] * 3


def test_a_valve_that_sticks_on_the_last_inflation_is_noticed():
    bench = Bench(seconds=1.5, sensor=True)
    bench.run_until_inflated()
    bench.air.fault = "stuck open"
    bench.run(1)
    assert "stuck open" in bench.events[-1].cause


def test_a_bouncing_stop_button_vents_within_100_ms():
    clock, presses = SimClock(), []
    pins = SimPins(clock)
    stimulator = InlineStimulator(pins, Wiring(), clock)
    Buttons(pins, clock, {Button.STOP: 6}, lambda b: (presses.append(b), stimulator.stop()))
    stimulator.start(make_schedule(10))
    clock.sleep(0.51)
    assert pins.read(VALVE)
    for level in (False, True, False, True, False):
        pins.drive(6, level)
        clock.sleep(0.007)
    clock.sleep(0.1 - 0.035)
    assert not any(pins.read(pin) for pin in Wiring().pins)
    pins.drive(6, True)
    clock.sleep(2)
    assert (presses, stimulator.poll()[-1]) == ([Button.STOP], End(stopped=True))


@pytest.mark.parametrize(
    "unsafe",
    [
        lambda: make_schedule(10, rate_hz=9),
        lambda: make_schedule(10, duty=0.95),
        lambda: make_schedule(float("nan")),
        lambda: make_schedule(5000),
        lambda: Schedule((0, 3), 2),
        lambda: Schedule((0, 0.3), 0.28),
        lambda: Schedule((0, 2000), 0.28),
    ],
)
def test_an_unsafe_schedule_cannot_be_made(unsafe):
    with pytest.raises(ValueError, match=r"must be|may last|too closely"):
        unsafe()

"""Tests of the pump, the valve and their guards, which the pressure sensor witnesses.

They inflate the balloon, some for longer than an exam ever does: it must be on the bench. Each
returns what it measured, or raises HardwareError.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from device.exam.box import Box
from hal.errors import HardwareError
from stim.events import Edge, End
from stim.guard import PressureGuard
from stim.keeper import INFLATION_LIMIT_S, PUMP_LEAD_S
from stim.outputs import vent
from stim.schedule import make_schedule
from stim.timing import measure_timing

CUT_LIMITS_S = (INFLATION_LIMIT_S, 2.0)  # after the longest true pulse, and well before harm
LIMITER_REST_S = 0.8  # the gap between the longest pulses that the settings allow
BLEED_S = 5.0
_HOLD_S = 3.0
_FILL_S = 4 * PUMP_LEAD_S
_SAMPLE_S = 0.01
_INFLATED_SHARE = 0.5  # of the working pressure
_SLACK_SHARE = 0.2
_RUN_S = 20.0
_JITTER_LIMIT_MS = 0.5


def check_limiter(box: Box) -> str:
    """Holds the valve's line high, as a frozen Pi would. The limiter alone must vent.

    The second hold shows that the limiter's timer starts afresh after a short rest.
    """
    threshold_kpa = _INFLATED_SHARE * box.settings.pressure.working_kpa
    cuts_s = []
    with _driving(box) as guard:
        _run_pump(box)
        for _ in range(2):
            readings = _hold_valve(box, guard, _HOLD_S)
            inflated_s = [at_s for at_s, kpa in readings if kpa > threshold_kpa]
            cuts_s.append(max(inflated_s, default=0.0))
            box.clock.sleep(LIMITER_REST_S)
    earliest_s, latest_s = CUT_LIMITS_S
    remedy = "repair it; docs/faults.md lists the parts that can cause this"
    if max(cuts_s) > latest_s:
        raise HardwareError(f"The limiter did not vent within {latest_s:g} s", remedy)
    if min(cuts_s) < earliest_s:
        raise HardwareError(f"The limiter vented after only {min(cuts_s):.2f} s", remedy)
    return f"vented after {cuts_s[0]:.2f} s, and again after {cuts_s[1]:.2f} s"


def check_bleed(box: Box) -> str:
    """With the pump off, its side must lose its pressure, or a stuck valve would trap the air."""
    with _driving(box) as guard:
        _run_pump(box)
        box.pins.write(box.settings.pins.pump, False)
        box.clock.sleep(BLEED_S)
        left_kpa = max(kpa for _, kpa in _hold_valve(box, guard, 0.3))
    found = f"{left_kpa:.1f} kPa are left {BLEED_S:g} s after the pump stops"
    if left_kpa > _SLACK_SHARE * box.settings.pressure.working_kpa:
        raise HardwareError(found, "clear the bleed valve, or fit a smaller reservoir")
    return found


def check_timing(box: Box) -> str:
    """A steady run must end without a fault, and keep time."""
    edges, end = _run(box)
    if end.cause:
        raise HardwareError(end.cause, end.remedy)
    timing = measure_timing(edges, box.settings.stimulus.rate_hz)
    if end.stopped or timing.interval_sd_ms is None:
        raise HardwareError("The run was stopped", "let it finish")
    found = f"{timing.inflations} inflations, with a jitter of {timing.interval_sd_ms:.3f} ms"
    if timing.interval_sd_ms > _JITTER_LIMIT_MS:
        raise HardwareError(found, "run this with sudo -u ckcbox, on a box that is otherwise idle")
    return found


def check_alarm(box: Box, expected: str) -> str:
    """The engineer has made a fault, and a run must end with a cause that begins as expected."""
    _, end = _run(box)
    if not (end.cause or "").startswith(expected):
        raise HardwareError(
            f'The box said "{end.cause or "nothing"}" and not "{expected}"',
            "make the fault as described; if it is still missed, see docs/tube-check.md",
        )
    return f'the box said "{end.cause}"'


def check_stop_button(box: Box) -> str:
    """The engineer presses stop during a run, and that must be what ends it."""
    _, end = _run(box)
    if not end.stopped:
        raise HardwareError(end.cause or "The run was not stopped", "check the button's wires")
    return "it ended the run"


def _run(box: Box) -> tuple[list[Edge], End]:
    stimulus = box.settings.stimulus
    edges = []
    try:
        box.stimulator.start(make_schedule(_RUN_S, stimulus.rate_hz, stimulus.duty))
        while True:
            box.clock.sleep(0.1)
            for event in box.stimulator.poll():
                if isinstance(event, Edge):
                    edges.append(event)
                elif isinstance(event, End):
                    return edges, event
    finally:
        box.stimulator.close()


@contextmanager
def _driving(box: Box) -> Iterator[PressureGuard]:
    """For driving the pins directly, without the stimulator. It vents however that ends."""
    try:
        yield PressureGuard(box.open_sensor(), box.settings.pressure)
    finally:
        vent(box.pins, box.settings.pins.stimulator)


def _run_pump(box: Box) -> None:
    box.pins.write(box.settings.pins.pump, True)
    box.clock.sleep(_FILL_S)


def _hold_valve(box: Box, guard: PressureGuard, seconds: float) -> list[tuple[float, float]]:
    """Returns the pressure in kPa at each time since the line went high."""
    readings = []
    guard.read_kpa()  # so that a silent sensor is found before the valve opens
    box.pins.write(box.settings.pins.valve, True)
    start_s = box.clock.now()
    while box.clock.now() < start_s + seconds:
        box.clock.sleep(_SAMPLE_S)
        readings.append((box.clock.now() - start_s, guard.read_kpa()))
    box.pins.write(box.settings.pins.valve, False)
    return readings

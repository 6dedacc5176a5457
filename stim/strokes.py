"""Measures each rise and fall of the pressure, from a stimulator's events."""

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from stim.events import Edge, Event, Pressure

FALL_WINDOW_S = 0.09  # within the shortest rest that a schedule allows
_FALL_BEGINS = 0.9  # of the top. Until then the valve is still moving


@dataclass(frozen=True)
class Stroke:
    """One inflation and the venting after it."""

    top_kpa: float  # above the sensor's reading at rest
    filled_s: float  # for how long the rise was watched
    rise_s: float  # a time constant, where the rise had time to end
    # A time constant. The area under a fall is the vent's resistance times the air that left, so
    # this is in proportion to the air that each kPa moves, however strong the pump is.
    fall_s: float


class StrokeMeter:
    def __init__(self) -> None:
        self._edge: Edge | None = None
        self._samples: list[Pressure] = []  # since that edge
        self._rise: list[Pressure] = []  # of a stroke that is yet to be measured
        self._zero_kpa = 0.0

    def add(self, event: Event) -> Stroke | None:
        """The stroke that this event completes, if any."""
        if isinstance(event, Edge):
            if self._edge is None and self._samples:
                self._zero_kpa = median(sample.kpa for sample in self._samples)
            self._rise = [] if event.inflated else self._samples
            self._edge, self._samples = event, []
        elif isinstance(event, Pressure):
            self._samples.append(Pressure(event.time_s, event.kpa - self._zero_kpa))
            if self._rise and self._edge and event.time_s >= self._edge.time_s + FALL_WINDOW_S:
                rise, self._rise = self._rise, []
                return _measure(rise, [Pressure(self._edge.time_s, rise[-1].kpa), *self._samples])
        return None


def _measure(rise: list[Pressure], fall: list[Pressure]) -> Stroke:
    top_kpa, filled_s = max(sample.kpa for sample in fall), rise[-1].time_s - rise[0].time_s
    if top_kpa <= 0:
        return Stroke(0.0, filled_s, math.inf, math.inf)
    start = max(at for at, sample in enumerate(fall) if sample.kpa >= _FALL_BEGINS * top_kpa)
    drop_kpa = fall[start].kpa - fall[-1].kpa
    fall_s = _area(fall[start:]) / drop_kpa if drop_kpa > 0 else math.inf
    return Stroke(top_kpa, filled_s, filled_s - _area(rise) / top_kpa, fall_s)


def _area(samples: list[Pressure]) -> float:
    return sum((a.kpa + b.kpa) / 2 * (b.time_s - a.time_s) for a, b in pairwise(samples))

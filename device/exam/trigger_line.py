"""The trigger as it is stored: high while inflated, whatever the amplifier's input is like."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from dsp.arrays import BoolArray, FloatArray
from hal.errors import HardwareError
from stim.events import Edge

_WINDOW_S = 4
_LEAST_CORRELATION = 0.3  # reached even where the amplifier's time is 40 ms off at 4 Hz


class TriggerLine:
    def __init__(self, fs: int, wired: bool) -> None:
        self._fs, self._wired = fs, wired
        self._edges: deque[Edge] = deque(maxlen=256)
        self._inverted: bool | None = None
        self._is_new = False
        self._recent: deque[FloatArray] = deque(maxlen=_WINDOW_S)

    def add_edge(self, edge: Edge) -> None:
        self._edges.append(edge)

    def second(self, measured: FloatArray, times_s: FloatArray, lost: BoolArray) -> FloatArray:
        commanded = line_of(self._edges, times_s, self._fs)
        if not self._wired:
            return commanded
        if self._inverted is None:  # a run's first sample is from before the pump starts
            self._inverted = bool(measured[0] > 0.5)
        line = 1 - measured if self._inverted else measured
        self._recent.append(np.array([line, commanded])[:, ~lost])
        self._is_new = True
        return line

    def check(self) -> None:
        """A loose wire reads low, high or noise; none of them follows the valve."""
        if len(self._recent) < _WINDOW_S or not self._is_new:
            return
        self._is_new = False
        line, commanded = np.hstack(self._recent)
        if np.abs(np.diff(commanded)).sum() < 3:
            return
        if not line.std() or np.corrcoef(line, commanded)[0, 1] < _LEAST_CORRELATION:
            raise HardwareError("No trigger", "check the wire from the box to the amplifier")


def line_of(edges: Sequence[Edge], times_s: FloatArray, fs: int) -> FloatArray:
    """Each edge is a ramp over two samples, which keeps its time to a fraction of one."""
    if not edges:
        return np.zeros(len(times_s))
    at = [edge.time_s + side / fs for edge in edges for side in (-1, 1)]
    levels = [level for edge in edges for level in (not edge.inflated, edge.inflated)]
    return np.interp(times_s, at, levels)

"""Finds inflation times in a trigger line."""

import numpy as np

from dsp.arrays import FloatArray


class EdgeFinder:
    """Rising edges of a line between 0 and 1 that arrives in chunks."""

    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._count = 0
        self._last = 1.0  # a line that starts high has shown no edge

    def feed(self, line: FloatArray) -> FloatArray:
        """Edge times in seconds, placed between samples."""
        joined = np.r_[self._last, line]
        after = np.flatnonzero((joined[:-1] < 0.5) & (joined[1:] >= 0.5))
        overshoot = (joined[after + 1] - 0.5) / (joined[after + 1] - joined[after])
        times_s = (self._count + after - overshoot) / self._fs
        self._count += len(line)
        self._last = joined[-1]
        return np.asarray(times_s)


def find_onsets(line: FloatArray, fs: float) -> FloatArray:
    """Inflation times in a two-level line of any scale."""
    if not len(line) or np.ptp(line) == 0:
        return np.empty(0)
    return EdgeFinder(fs).feed((line - line.min()) / np.ptp(line))

"""Finds inflation times in a trigger line."""

import numpy as np

from dsp.arrays import FloatArray
from dsp.prepare.cadence import LONGEST_PERIOD_S, TOLERANCE

_FEWEST = 4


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


def _scaled(line: FloatArray) -> FloatArray | None:
    """With its two levels at 0 and 1; None where it has only one."""
    if len(line) < 4 * _FEWEST:
        return None
    # A few wild samples must not set the scale, and pulses may be only one sample long.
    low, high = np.partition(line, [_FEWEST, -_FEWEST])[[_FEWEST, -_FEWEST]]
    for _ in range(3):
        above = line > (low + high) / 2
        if low == high or above.all() or not above.any():
            return None
        low, high = np.median(line[~above]), np.median(line[above])
    return np.asarray((line - low) / (high - low))


def has_two_levels(line: FloatArray) -> bool:
    """True of a trigger, noisy or not; false of a sine, of EEG, and of an ECG's spikes."""
    scaled = _scaled(line)
    if scaled is None:
        return False
    rarer = min(np.count_nonzero(scaled > 0.5), np.count_nonzero(scaled <= 0.5))
    between = np.count_nonzero(np.abs(scaled - 0.5) < 0.2)
    beyond = np.count_nonzero(np.abs(scaled - 0.5) > 1)
    return bool(between + beyond < 0.25 * rarer)


def find_onsets(line: FloatArray, fs: float) -> FloatArray:
    """Inflation times in a two-level line of any scale, offset and polarity."""
    scaled = _scaled(line)
    if scaled is None:
        return np.empty(0)
    # Hysteresis: between the thresholds, the line stays on the side where it last was.
    clear = np.abs(scaled - 0.5) > 0.2
    high = scaled[np.maximum.accumulate(np.where(clear, np.arange(len(line)), 0))] > 0.5
    changes = np.r_[0, np.flatnonzero(np.diff(high)) + 1]
    if high[changes[np.diff(changes, append=len(line)).argmax()]]:  # it rests longest when idle
        high, scaled = ~high, 1 - scaled
    return EdgeFinder(fs).feed(np.where(high, scaled.clip(0.5, 1), scaled.clip(0, 0.499)))


def steady_rate_hz(onsets_s: FloatArray) -> float | None:
    """None unless most intervals are alike."""
    intervals = np.diff(onsets_s)
    if len(intervals) < 2 * _FEWEST:
        return None
    # Weighted by their length, so that bouncing edges do not count.
    ordered = np.sort(intervals[intervals <= LONGEST_PERIOD_S])
    if not ordered.any():
        return None
    usual = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    alike = intervals[np.abs(intervals / usual - 1) <= TOLERANCE]
    steady = len(alike) >= 2 * _FEWEST and alike.sum() > 0.6 * ordered.sum()
    return float(1 / alike.mean()) if steady else None

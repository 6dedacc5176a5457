"""How well a run kept its schedule."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from stim.events import Edge

EDGE_COLUMNS = "time_s,inflated,late_ms\n"


def edge_row(edge: Edge, zero_s: float) -> str:
    return f"{edge.time_s - zero_s:.6f},{edge.inflated:d},{1000 * edge.late_s:.3f}\n"


@dataclass(frozen=True)
class Timing:
    inflations: int
    rate_hz: float | None
    interval_sd_ms: float | None
    latest_ms: float | None


def measure_timing(edges: Sequence[Edge], rate_hz: float) -> Timing:
    """Intervals that were scheduled to hold a pause do not count."""
    onsets = [edge for edge in edges if edge.inflated]
    intervals = [
        later.time_s - earlier.time_s
        for earlier, later in pairwise(onsets)
        if abs((later.time_s - later.late_s - earlier.time_s + earlier.late_s) * rate_hz - 1) < 0.01
    ]
    return Timing(
        inflations=len(onsets),
        rate_hz=1 / statistics.fmean(intervals) if intervals else None,
        interval_sd_ms=1000 * statistics.stdev(intervals) if len(intervals) > 1 else None,
        latest_ms=1000 * max(edge.late_s for edge in edges) if edges else None,
    )

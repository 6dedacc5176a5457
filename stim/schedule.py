"""When the balloon inflates. A schedule is plain data, checked against the safe limits."""

from dataclasses import dataclass
from itertools import pairwise

RATE_HZ = 1.78
RATE_LIMITS_HZ = (0.5, 4.0)
DUTY_LIMITS = (0.2, 0.6)
LONGEST_INFLATION_S = 1.2
LONGEST_RUN_S = 900.0
_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class Schedule:
    onsets_s: tuple[float, ...]  # from the first inflation
    inflate_s: float

    def __post_init__(self) -> None:
        if not self.onsets_s or self.onsets_s[0] != 0:
            raise ValueError("a schedule starts with an inflation at 0 s")
        if not 0 < self.inflate_s <= LONGEST_INFLATION_S:
            raise ValueError(f"an inflation may last up to {LONGEST_INFLATION_S} s")
        if not self.duration_s <= LONGEST_RUN_S:
            raise ValueError(f"a run may last up to {LONGEST_RUN_S:.0f} s")
        shortest_s = max(1 / RATE_LIMITS_HZ[1], self.inflate_s / DUTY_LIMITS[1]) - _ROUNDING_S
        if not all(later - earlier >= shortest_s for earlier, later in pairwise(self.onsets_s)):
            raise ValueError("inflations follow each other too closely")

    @property
    def duration_s(self) -> float:
        return self.onsets_s[-1] + self.inflate_s


def make_schedule(seconds: float, rate_hz: float = RATE_HZ, duty: float = 0.5) -> Schedule:
    """As many inflations as end within `seconds`, and at least one."""
    for name, value, (low, high) in (
        ("the rate", rate_hz, RATE_LIMITS_HZ),
        ("the duty", duty, DUTY_LIMITS),
        ("the run time", seconds, (0.1, LONGEST_RUN_S)),
    ):
        if not low <= value <= high:
            raise ValueError(f"{name} must be from {low:g} to {high:g}, and is {value:g}")
    inflate_s = duty / rate_hz
    count = max(int((seconds - inflate_s) * rate_hz), 0) + 1
    return Schedule(tuple(index / rate_hz for index in range(count)), inflate_s)

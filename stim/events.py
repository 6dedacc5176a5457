"""What a stimulator reports. Times are on the box's monotonic clock."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Edge:
    time_s: float
    inflated: bool  # on a monitor: the first half of a cycle begins
    late_s: float  # against the schedule


@dataclass(frozen=True)
class Pressure:
    time_s: float
    kpa: float


@dataclass(frozen=True)
class Cue:
    """To a person who moves the fingers."""

    opening: bool


@dataclass(frozen=True)
class Shown:
    """One frame, as it went to the monitor."""

    time_s: float
    frame: int
    pattern: bool  # and not the attractor
    patch: bool
    dropped: int  # refreshes missed just before it


@dataclass(frozen=True)
class Looking:
    time_s: float
    share: float  # of the time since the last such event, with the eyes on the monitor
    good_s: float  # with the eyes on the pattern, in the run so far


@dataclass(frozen=True)
class End:
    """The last event of a run. The valve is open to air and the pump is off."""

    cause: str | None = None  # of a fault
    remedy: str = ""
    stopped: bool = False  # on request, before the schedule's end


Event = Edge | Pressure | Cue | Shown | Looking | End

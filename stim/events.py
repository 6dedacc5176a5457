"""What a stimulator reports. Times are on the box's monotonic clock."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Edge:
    time_s: float
    inflated: bool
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
class End:
    """The last event of a run. The valve is open to air and the pump is off."""

    cause: str | None = None  # of a fault
    remedy: str = ""
    stopped: bool = False  # on request, before the schedule's end


Event = Edge | Pressure | Cue | End

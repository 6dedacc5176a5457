"""The virtual infants that `--scenario` names."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Scenario:
    response_uv: Mapping[str, float] = field(default_factory=dict)  # for each hand
    pickup_uv: float = 0  # a spike in the leads at every edge of the valve
    sway_uv: float = 0  # of a far lead, while an arm moves


SCENARIOS = {
    "healthy": Scenario({"right": 6.0, "left": 5.5}),
    "no-response": Scenario(),
    "one-sided": Scenario({"right": 6.0}),
    "pickup": Scenario(pickup_uv=40),
    "swaying-lead": Scenario(sway_uv=15),
}

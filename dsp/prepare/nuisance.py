"""What the heart and the control run each hand to the test."""

from dataclasses import dataclass

from dsp.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Nuisance:
    """Something locked to the movement that is no response."""

    patterns: FloatArray  # (electrode, any number): the filters are made blind to these
    allowance_uv: float  # this much of it may get through all the same

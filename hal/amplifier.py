"""What the box needs of an EEG amplifier."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
CYTON_RANGE_UV = 187_500.0  # at gain 24


@dataclass(frozen=True, kw_only=True)
class AmplifierInfo:
    name: str
    fs: int
    channels: int
    range_uv: float = CYTON_RANGE_UV
    has_trigger: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """Consecutive samples on a true time line: a lost one keeps its place."""

    eeg_uv: Floats  # (channel, time)
    trigger: Floats  # 0 to 1, as the input reads; zero where there is no such input
    lost: NDArray[np.bool_]  # filled in, not measured
    times_s: Floats  # when each was taken, as nearly as is known, on the box's clock


class Amplifier(Protocol):
    """Any method but `close` may raise HardwareError. After that, close it and open it again."""

    @property
    def info(self) -> AmplifierInfo: ...

    def open(self) -> None: ...

    def impedances_kohm(self) -> list[float] | None:
        """Per channel; None where the board cannot measure it. Not while streaming."""

    def start(self) -> None: ...

    def read(self) -> Samples:
        """Whatever has arrived since the last call. Does not wait."""

    def stop(self) -> None: ...

    def close(self) -> None: ...

"""What the box needs of an EEG amplifier."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hal.clock import Clock

Floats = NDArray[np.float64]
ANALOG_INPUTS, ANALOG_COUNTS = 3, 1024
CYTON_RANGE_UV = 187_500.0  # at gain 24


@dataclass(frozen=True, kw_only=True)
class AmplifierInfo:
    name: str
    fs: int
    channels: int
    range_uv: float = CYTON_RANGE_UV
    has_trigger: bool = True
    has_analog: bool = False  # three inputs, which a Cyton gives in place of its trigger
    inverted: bool = False  # it gives the reference less the electrode
    late_channels: int = 0  # this many, from the first, are sampled `late_ms` after the others
    late_ms: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """Consecutive samples on a true time line: a lost one keeps its place."""

    eeg_uv: Floats  # (channel, time)
    trigger: Floats  # 0 to 1, as the input reads; zero where there is no such input
    analog: Floats  # (input, time), in counts; likewise
    lost: NDArray[np.bool_]  # filled in, not measured
    times_s: Floats  # when each was taken, as nearly as is known, on the box's clock

    @classmethod
    def none(cls, channels: int) -> "Samples":
        empty = np.empty(0)
        eeg, analog = np.empty((channels, 0)), np.empty((ANALOG_INPUTS, 0))
        return cls(eeg_uv=eeg, trigger=empty, analog=analog, lost=empty > 0, times_s=empty)


class Amplifier(Protocol):
    """Any method but `close` may raise HardwareError. After that, close it and open it again."""

    @property
    def info(self) -> AmplifierInfo: ...

    def open(self) -> None: ...

    def impedance_kohm(self, channel: int) -> float | None:
        """Takes about a second. None where the board cannot measure it. Not while streaming."""

    def start(self) -> None: ...

    def read(self) -> Samples:
        """Whatever has arrived since the last call. Does not wait."""

    def stop(self) -> None: ...

    def close(self) -> None: ...


def collect(amplifier: Amplifier, clock: Clock, seconds: float) -> Samples:
    """Waits for this much signal, not counting what was lost, from a running amplifier."""
    parts: list[Samples] = []
    while sum((~part.lost).sum() for part in parts) < seconds * amplifier.info.fs:
        clock.sleep(0.1)
        parts.append(amplifier.read())
    return Samples(
        **{key: np.hstack([vars(part)[key] for part in parts]) for key in vars(parts[0])}
    )

"""What a file holds, whatever its format, before anything is made of it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from device.errors import InputError
from dsp.arrays import FloatArray
from dsp.recording import Span

MOST_SIGNALS = 1024
MOST_SAMPLES = 200_000_000  # in one signal, and in all the EEG of one run
LONGEST_GAP_S = 30.0  # a longer one is shortened to this, so that it costs no memory


@dataclass(frozen=True, eq=False)
class Signal:
    label: str
    unit: str
    fs: float
    load: Callable[[], FloatArray]  # in `unit`; nothing is read until it is called
    is_dummy: bool = False  # its header gives it no range
    holds_codes: bool = False  # its values are status bits or event numbers


@dataclass(frozen=True)
class Annotation:
    onset_s: float
    text: str
    duration_s: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    name: str  # for messages
    kind: str
    duration_s: float
    signals: tuple[Signal, ...]
    annotations: tuple[Annotation, ...] = ()
    gaps_s: tuple[Span, ...] = ()
    notes: tuple[str, ...] = ()
    # From the file's own time to the signals' time. They differ after a shortened gap.
    place: Callable[[float], float] = field(default=float)

    def problem(self, text: str) -> InputError:
        return InputError(f"{self.name}: {text}")

    def listing(self) -> str:
        labels = [signal.label for signal in self.signals]
        return (
            ", ".join(labels if len(labels) <= 12 else [*labels[:8], "…", *labels[-3:]]) or "none"
        )


def spread_out(values: FloatArray, places: FloatArray) -> FloatArray:
    """Puts `values` at their sample numbers, and bridges the holes."""
    if not len(places) or places[-1] == len(places) - 1:
        return values
    every = np.arange(places[-1] + 1)
    return np.asarray(np.interp(every, places, values))


def holes(places: FloatArray, fs: float) -> tuple[Span, ...]:
    before = np.flatnonzero(np.diff(places) > 1)
    return tuple(
        zip(((places[before] + 1) / fs).tolist(), (places[before + 1] / fs).tolist(), strict=True)
    )

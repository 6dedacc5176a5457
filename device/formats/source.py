"""What a file holds, whatever its format, before anything is made of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from device.errors import InputError
from dsp.arrays import FloatArray
from dsp.recording import Span

MOST_SIGNALS = 1024
MOST_SAMPLES = 200_000_000  # in one signal, and in all the EEG of one run
LONGEST_GAP_S = 30.0  # a longer one is shortened to this, so that it costs no memory
_PIECE = 1 << 18  # samples
_EPOCH_S = 1.0  # about what even the shortest gap costs


@dataclass(frozen=True, eq=False)
class Signal:
    label: str
    unit: str
    fs: float
    length: int  # in samples
    read: Callable[[int, int], FloatArray]  # from one sample up to a later one, both in range
    is_dummy: bool = False  # its header gives it no range
    holds_codes: bool = False  # its values are status bits or event numbers
    blanks_s: FloatArray = field(default_factory=lambda: np.empty((0, 2)))  # bridged in `load`

    def load(self, first: int = 0, end: int | None = None) -> FloatArray:
        """In `unit`. Nothing is read until this is called, and then only these samples."""
        first, end = max(first, 0), self.length if end is None else min(end, self.length)
        return self.read(first, end) if first < end else np.empty(0)

    def pieces(self) -> Iterator[FloatArray]:
        return (self.load(first, first + _PIECE) for first in range(0, self.length, _PIECE))

    def is_flat(self) -> bool:
        start = self.load(0, 1)
        return all((piece == start).all() for piece in self.pieces())

    @cached_property
    def is_patchy(self) -> bool:
        """Whether leaving out its blanks would cost more than doing without it."""
        return spoilt_s(self.blanks_s.tolist()) > max(0.1 * self.length / self.fs, 3 * _EPOCH_S)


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


def spoilt_s(gaps_s: Iterable[Sequence[float]]) -> float:
    """The time that these gaps, in order, take from the analysis."""
    total_s, reached_s = 0.0, -np.inf
    for start_s, end_s in gaps_s:
        total_s += max(end_s + _EPOCH_S - max(start_s, reached_s), 0)
        reached_s = max(reached_s, end_s + _EPOCH_S)
    return total_s


def mostly_gaps(recorded: float, spanned: float) -> bool:
    """In samples. Damaged times can make a small file span more than memory holds."""
    return spanned > 20 * recorded + 1_000_000


def holes(places: FloatArray, fs: float) -> tuple[Span, ...]:
    before = np.flatnonzero(np.diff(places) > 1)
    return tuple(
        zip(((places[before] + 1) / fs).tolist(), (places[before + 1] / fs).tolist(), strict=True)
    )

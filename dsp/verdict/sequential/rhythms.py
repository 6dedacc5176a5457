"""Tells a response from a rhythm of the baby's own that happens to keep step with the movement.

A heartbeat, a seizure, sucking and a ventilator can all have the movement's rate. Where the
stimulus has random pauses, such a rhythm carries on through each pause, while a response starts
afresh with the next block. Without pauses, it shows only if it drifts against the movement.
"""

from collections.abc import Sequence
from math import ceil

import numpy as np

from dsp.arrays import ComplexArray, FloatArray, IntArray
from dsp.prepare.cadence import Epoch
from dsp.verdict.sequential.harmonics import HARMONICS

_LONGEST_BLOCK = 20  # in epochs: with a longer block, the schedule counts as a steady one
_SHIFT_STEPS = 256  # in one movement cycle
# The shuffling stops when this many shuffles have beaten the recording (Besag and Clifford 1991).
_ENOUGH_RIVALS = 6
_FIRST_SHUFFLES = 500
_MOST_SHUFFLES_AT_ONCE = 4000
# The highest peak in the spectrum of pure noise is about 6 times that noise's mean power.
_RHYTHM_OVER_NOISE = 15
_PADDING = 8  # makes the spectrum fine enough to show the top of a peak


def firsts_of_blocks(epochs: Sequence[Epoch]) -> IntArray:
    """The index of each epoch that begins a block."""
    return np.flatnonzero(np.diff([epoch.block for epoch in epochs], prepend=-1))


def block_starts(epochs: Sequence[Epoch]) -> IntArray | None:
    """The same, or None where the schedule has no regular pauses."""
    starts = firsts_of_blocks(epochs)
    has_paused = epochs[-1].block > 0
    longest = np.diff(starts, append=len(epochs)).max()
    return starts if has_paused and longest <= _LONGEST_BLOCK else None


def follows_the_pauses(series: ComplexArray, epochs: Sequence[Epoch], level: float) -> bool:
    """A randomisation test: do the blocks line up better than they would with other pauses?

    `series` is (epoch, harmonic), scaled so that its sum's squared length measures the locking.
    It is true where other pauses would line the blocks up as well with a chance under `level`.
    """
    starts = firsts_of_blocks(epochs)
    blocks = np.add.reduceat(series, starts)
    recorded = np.linalg.norm(blocks.sum(0))
    turns = np.exp(2j * np.pi * np.outer(np.arange(_SHIFT_STEPS) / _SHIFT_STEPS, HARMONICS))
    shifted_blocks = (blocks[:, None] * turns).astype(np.complex64)
    first_epochs = [epochs[start] for start in starts]

    rng = np.random.default_rng(0)
    shuffles_left = round(_ENOUGH_RIVALS / level)
    batch = _FIRST_SHUFFLES
    rivals = 0
    while shuffles_left > 0 and rivals < _ENOUGH_RIVALS:
        shifts = _other_shifts(first_epochs, batch, rng)
        steps = np.rint(shifts * _SHIFT_STEPS).astype(int) % _SHIFT_STEPS
        sums = sum(block[step] for block, step in zip(shifted_blocks, steps, strict=True))
        rivals += int((np.linalg.norm(sums, axis=1) >= recorded * (1 - 1e-5)).sum())
        shuffles_left -= batch
        batch = min(_MOST_SHUFFLES_AT_ONCE, shuffles_left)
    return rivals < _ENOUGH_RIVALS


def _other_shifts(first_epochs: list[Epoch], count: int, rng: np.random.Generator) -> FloatArray:
    """(block, shuffle) shifts in cycles: how much later each block would start with other pauses.

    Half of the shuffles put every block at a random phase, as a rhythm that wanders meets it. The
    box's pauses last 0.2 to 0.8 of a cycle, and so leave a steady rhythm's first harmonic at a
    phase that is not fully random. The other half therefore draw such pauses afresh.
    """
    shifts = rng.random((len(first_epochs), count))
    numbers = np.array([epoch.block for epoch in first_epochs])
    # The sum of two even draws makes the middle lengths likeliest, as they are on the box.
    shape = (numbers[-1] - numbers[0] + 1, count // 2)
    pauses = rng.uniform(0.2, 0.7, shape) + rng.uniform(0, 0.1, shape)
    recorded = np.array([epoch.start_s for epoch in first_epochs]) / first_epochs[-1].period_s
    shifts[:, : count // 2] = pauses.cumsum(0)[numbers - numbers[0]] - recorded[:, None]
    return shifts


def steady_peak(series: ComplexArray, epochs: Sequence[Epoch], harmonic: int) -> float:
    """The height of the strongest steady rhythm near this harmonic, summed over the epochs.

    Each epoch is turned back by the phase that such a rhythm has gained since the run began.
    """
    starts_s = np.array([epoch.start_s for epoch in epochs])
    rate_hz = 1 / epochs[-1].period_s
    step_hz = 1 / (_PADDING * np.ptp(starts_s))
    frequencies_hz = np.arange((harmonic - 0.25) * rate_hz, (harmonic + 0.25) * rate_hz, step_hz)
    # A table of every frequency by every epoch would grow with the square of the run's length.
    # Each frequency is a coarse one plus a fine one, so two small tables give the same sums.
    fine_count = ceil(np.sqrt(len(frequencies_hz)))
    coarse = np.exp(-2j * np.pi * np.outer(frequencies_hz[::fine_count], starts_s))
    fine = np.exp(-2j * np.pi * np.outer(starts_s, step_hz * np.arange(fine_count)))
    sums = ((coarse * series) @ fine).ravel()[: len(frequencies_hz)]
    return float(np.abs(sums).max())


def drifts(series: ComplexArray, epochs: Sequence[Epoch]) -> bool:
    """Whether one harmonic's phase turns steadily from epoch to epoch more than it stands still."""
    starts_s = np.array([epoch.start_s for epoch in epochs])
    places = np.rint((starts_s - starts_s[0]) / (2 * epochs[-1].period_s)).astype(int)
    padded = np.zeros(_PADDING * (places[-1] + 1), dtype=complex)
    padded[places] = series
    power = np.abs(np.fft.fft(padded)) ** 2
    # Noise power has an exponential distribution, whose median is ln 2 times its mean.
    noise = np.median(power) / np.log(2)
    return bool(power.max() > max(2 * power[0], _RHYTHM_OVER_NOISE * noise))

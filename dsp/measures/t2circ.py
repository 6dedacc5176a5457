"""The test for a steady-state response."""

import numpy as np
import scipy

from dsp.arrays import ComplexArray, FloatArray, IntArray

# Without a common phase, a natural peak in the spectrum looks like a weak response.
_NATURAL_PEAK = 1.8


def t2circ(spectra: ComplexArray, trials: IntArray) -> tuple[FloatArray, FloatArray]:
    """T²circ (Victor and Mast 1991) and its p for (channel, epoch), pooled over any trials."""
    _, firsts, counts = np.unique(trials, return_index=True, return_counts=True)
    means = np.add.reduceat(spectra, firsts, axis=1) / counts
    scatter = (np.abs(spectra - means.repeat(counts, axis=1)) ** 2).sum(1)
    freedom = len(trials) - len(counts)
    ratio = freedom * (counts * np.abs(means) ** 2).mean(1) / np.where(scatter > 0, scatter, np.inf)
    expected = _NATURAL_PEAK if len(counts) > 1 else 1
    return ratio / counts.mean(), scipy.special.fdtrc(
        2 * len(counts), 2 * freedom, ratio / expected
    )

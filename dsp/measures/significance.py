"""The published significance tests."""

import numpy as np

from dsp.arrays import BoolArray, FloatArray

ALPHA = 0.01
PAPERS_ALPHA = 0.05  # of the companion papers' own tests, and of group statistics


def rayleigh_p(itc: FloatArray, epochs: int) -> FloatArray:
    """Chance of this much phase locking among random phases (Berens 2009)."""
    resultant = epochs * itc
    exponent = np.sqrt(1 + 4 * epochs + 4 * (epochs**2 - resultant**2)) - (1 + 2 * epochs)
    return np.asarray(np.exp(exponent))


def fdr_adjusted(p: FloatArray) -> FloatArray:
    """The lowest false discovery rate at which each test passes (Benjamini and Hochberg 1995)."""
    order = np.argsort(p)
    scaled = p[order] * len(p) / np.arange(1, len(p) + 1)
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(adjusted, 1)


def fdr_significant(p: FloatArray, alpha: float = ALPHA) -> BoolArray:
    return fdr_adjusted(p) <= alpha

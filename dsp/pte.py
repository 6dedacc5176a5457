"""Directed phase transfer entropy (Lobier et al. 2014; Hillebrand et al. 2016)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import hilbert

from dsp.arrays import FloatArray, IntArray


def directed_pte(signals: ArrayLike) -> FloatArray:
    """dPTE between narrow-band (signal, time) rows. The row of the result is the source."""
    data = np.asarray(signals, dtype=float)
    if data.ndim != 2 or data.shape[0] < 2 or data.shape[1] < 3:
        raise ValueError(f"signals must be (signal, time) with two or more, not {data.shape}")
    if not np.isfinite(data).all():
        raise ValueError("signals holds NaN or infinity: leave those samples out")
    return dpte_of_phases(np.array([np.angle(hilbert(row)) for row in data]))


def dpte_of_phases(phases: FloatArray) -> FloatArray:
    pte = _transfer_entropy(phases)
    total = pte + pte.T
    # Where nothing flows either way, as between copies of one signal, neither direction leads.
    dpte = np.divide(pte, total, out=np.full_like(pte, 0.5), where=total > 1e-12)
    np.fill_diagonal(dpte, 0)
    return dpte


def _transfer_entropy(phases: FloatArray) -> FloatArray:
    count, length = phases.shape
    crossings = sum(int(np.count_nonzero(row[:-2] * row[2:] < 0)) for row in phases)
    # Each cycle has two sign changes, and each is counted twice: a quarter of a period.
    delay = int(count * (length - 2) / crossings + 0.5) if crossings else length
    if delay >= length:
        raise ValueError("the signals do not oscillate: filter them to a narrow band first")
    width = 3.49 * np.mean([row.std(ddof=1) for row in phases]) * length ** (-1 / 3)  # Scott
    bins = np.array([np.ceil((row + np.pi) / width) for row in phases], dtype=np.intp)
    size, samples = int(bins.max()) + 1, length - delay
    tally = np.arange(samples + 1)
    n_log_n = tally * np.log2(np.maximum(tally, 1))

    def entropy(codes: IntArray) -> float:
        """Less a constant that cancels."""
        return -float(n_log_n[np.bincount(codes)].sum() / samples)

    now = bins[:, :samples]
    pair, triple = np.zeros((2, count, count))
    own = np.zeros(count)
    for target in range(count):
        # Few of the (future, present) combinations occur, so numbering them shrinks the tables.
        history = np.unique(bins[target, delay:] * size + now[target], return_inverse=True)[1]
        own[target] = entropy(history) - entropy(now[target])
        history, present = history * size, now[target] * size
        for source in range(count):
            triple[source, target] = entropy(history + now[source])
            if source <= target:
                pair[source, target] = pair[target, source] = entropy(present + now[source])
    return np.asarray(own + pair - triple)

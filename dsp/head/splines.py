"""Spherical splines (Perrin et al. 1989): current source density and interpolation."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.legendre import legval

from dsp.arrays import BoolArray, FloatArray
from dsp.head import montage

_STIFFNESS = 3  # the paper's m; its smoothing constant is zero
_TERMS = 50


def _kernel(targets: FloatArray, sources: FloatArray, stiffness: int) -> FloatArray:
    degree = np.arange(1.0, _TERMS + 1)
    weights = (2 * degree + 1) / (degree * (degree + 1)) ** stiffness / (4 * np.pi)
    return np.asarray(legval(np.clip(targets @ sources.T, -1, 1), np.r_[0, weights]))


def _fit(sources: FloatArray) -> FloatArray:
    """Maps potentials to spline coefficients that sum to zero, and a last row for the constant."""
    count = len(sources)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = _kernel(sources, sources, _STIFFNESS)
    system[count, count] = 0
    return np.asarray(np.linalg.solve(system, np.eye(count + 1, count)), dtype=float)


def csd_matrix(positions: FloatArray) -> FloatArray:
    """Maps potentials at unit vectors to current source density there, on a unit sphere."""
    return _kernel(positions, positions, _STIFFNESS - 1) @ _fit(positions)[:-1]


def interpolation_matrix(sources: FloatArray, targets: FloatArray) -> FloatArray:
    """Maps potentials at `sources` to potentials at `targets`: (target, source)."""
    fit = _fit(sources)
    return np.asarray(_kernel(targets, sources, _STIFFNESS) @ fit[:-1] + fit[-1])


def repair_matrix(electrodes: Sequence[str], bad: BoolArray, wanted: Sequence[str]) -> FloatArray:
    """Maps all `electrodes` to the `wanted` ones, drawing on none that is bad."""
    matrix = np.zeros((len(wanted), len(electrodes)))
    working = montage.positions(electrodes)[~bad]
    matrix[:, ~bad] = interpolation_matrix(working, montage.positions(wanted))
    return matrix


def repaired_csd_matrix(electrodes: Sequence[str], bad: BoolArray) -> FloatArray:
    return csd_matrix(montage.positions(electrodes)) @ repair_matrix(electrodes, bad, electrodes)

"""How strongly the epochs so far speak for a response that is locked to the movement.

Filters and weights depend on no epoch's phase. So where the phases are random, the likelihood
ratio has a mean of 1 whatever the noise is like, and it rarely grows large however often one looks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from dsp.arrays import ComplexArray, FloatArray, IntArray, middle
from dsp.head.templates import Templates
from dsp.prepare.nuisance import Nuisance

# An epoch holds two cycles, so bin k of its spectrum lies at k/2 times the movement rate.
BINS = np.array([2, 3, 4, 5, 6, 7, 8, 12, 16])
RESPONSE = 2  # the index in BINS of twice the movement rate
_NEAR = 6  # so many of BINS tell what the noise at that frequency is like

_SHRINKAGE = 40  # the weight of white noise in the covariance, in spectral samples
_WHITE_LEVEL = 0.3  # against the mean noise power, most of which lies in a few directions
_SNRS = np.array([0.05, 0.2, 0.8, 3.2])  # response power over one epoch's noise power
_SNR_PRIOR = np.array([0.35, 0.35, 0.2, 0.1])
_ERRORS_TO_FIND = 4.0  # a response of this many standard errors is found nine times in ten

_TABLE_STEPS = 200


@dataclass(frozen=True, eq=False)
class Evidence:
    log_ratio: float
    pattern: FloatArray  # per electrode: the template that fits best
    series: ComplexArray  # its weighted response in each epoch
    response_uv: float  # its amplitude at the peak electrode
    error_uv: float  # the standard error of a response at the hand area
    smallest_uv: float  # the least response there that this much data would show


def weigh(
    spectra: ComplexArray, templates: Templates, units: IntArray, nuisances: Sequence[Nuisance] = ()
) -> Evidence | None:
    """`spectra` is (epoch, electrode, bin), in microvolts of amplitude.

    `units` holds the first epoch of each stretch whose phase is random without a response.
    None where the nuisances leave no way to see the hand area.
    """
    blind = np.hstack([np.ones((spectra.shape[1], 1)), *(each.patterns for each in nuisances)])
    basis = scipy.linalg.null_space(blind.T).T
    patterns = basis @ templates.patterns
    if np.linalg.norm(patterns, axis=0).min() < 1e-6:
        return None
    responses, weights = _combine(basis, spectra[:, :, :_NEAR], patterns)
    allowance_uv = sum(each.allowance_uv for each in nuisances)

    scaled = weights * responses
    noise = np.maximum((scaled * responses.conj()).real.mean(0), 1e-300)
    gains = 2 * np.sqrt(_SNRS)[:, None] / np.sqrt(noise * weights.mean(0))
    total, weight = np.abs(scaled.sum(0)), weights.sum(0)
    sizes = np.abs(np.add.reduceat(scaled, units))
    # Von Mises phases around an unknown mean, against uniform ones, given the amplitudes.
    log_ratios = _log_i0(gains * (total - allowance_uv * weight).clip(0))
    log_ratios -= _log_i0(gains * sizes[:, None]).sum(0)
    posterior = np.logaddexp.reduce(log_ratios + np.log(_SNR_PRIOR)[:, None])
    posterior += np.log(templates.prior)

    best = int(posterior.argmax())
    error_uv = float(np.linalg.norm(sizes[:, 0]) / weight[0])
    return Evidence(
        log_ratio=float(np.logaddexp.reduce(posterior)),
        pattern=templates.patterns[:, best],
        series=scaled[:, best],
        response_uv=float(total[best] / weight[best]),
        error_uv=error_uv,
        smallest_uv=_ERRORS_TO_FIND * error_uv + allowance_uv,
    )


@cache
def _table() -> tuple[FloatArray, FloatArray]:
    values = np.log(scipy.special.i0e((np.arange(100 * _TABLE_STEPS) / _TABLE_STEPS) ** 2))
    return values, np.diff(values)


def _log_i0(values: FloatArray) -> FloatArray:
    """Read from a table, to 1e-5: a look needs tens of thousands of them."""
    table, slopes = _table()
    places = np.minimum(np.sqrt(values) * _TABLE_STEPS, len(table) - 2)
    below = places.astype(np.intp)
    return np.asarray(values + table[below] + slopes[below] * (places - below))


def _combine(
    basis: FloatArray, spectra: ComplexArray, patterns: FloatArray
) -> tuple[ComplexArray, FloatArray]:
    """Each template's response in each epoch, and its weight: both (epoch, template)."""
    epochs, electrodes, bins = spectra.shape
    size = len(basis)
    # Real and imaginary parts side by side: every step is then a real matrix product.
    parts = np.ascontiguousarray(spectra.transpose(1, 0, 2)).view(float).reshape(electrodes, -1)
    samples = basis @ parts
    power = np.einsum("ij,ij->j", samples, samples).reshape(epochs, bins, 2).sum(2)
    levels = np.maximum(np.sqrt(middle(power)), 1e-12)
    samples *= np.tile(1 / levels.repeat(2), epochs)

    # Noisy epochs must not dominate the covariance, and how noisy they are depends on it.
    loudness = _relative((power / levels**2).sum(1))
    for _ in range(2):
        covariance = (samples / loudness.repeat(2 * bins)) @ samples.T
        covariance *= epochs * bins * size / max(np.trace(covariance), 1e-300)
        inverse = np.linalg.inv(covariance + _SHRINKAGE * _WHITE_LEVEL * np.eye(size))
        whitened = np.einsum("ij,ij->j", samples, inverse @ samples)
        loudness = _relative(whitened.reshape(epochs, -1).sum(1))

    filters = inverse @ patterns
    filters /= (filters * patterns).sum(0)
    outputs = (samples.T @ filters).reshape(epochs, 2 * bins, -1)
    # Half of an epoch's noise level is read from the whole head, and half from this filter.
    local = np.einsum("ebt,ebt->et", outputs, outputs)
    local = np.vstack([local[:1], local[:-1]]) + 2 * local + np.vstack([local[1:], local[-1:]])
    responses = outputs[:, 2 * RESPONSE] + 1j * outputs[:, 2 * RESPONSE + 1]
    return responses * levels[RESPONSE], 1 / (_relative(local) + loudness[:, None])


def _relative(power: FloatArray) -> FloatArray:
    """To the median epoch."""
    return (power + 1e-30) / (middle(power) + 1e-30)

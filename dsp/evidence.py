"""How strongly the epochs so far speak for a response that is locked to the movement.

Filters and weights depend on no epoch's phase. So where the phases are random, the likelihood
ratio has a mean of 1 whatever the noise is like, and it rarely grows large however often one looks.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import i0e, logsumexp

from dsp.arrays import ComplexArray, FloatArray
from dsp.templates import Templates

# An epoch holds two cycles, so bin k of its spectrum lies at k/2 times the movement rate.
BINS = np.arange(2, 8)
RESPONSE = 2  # the index in BINS of twice the movement rate

_SHRINKAGE = 40  # the weight of white noise in the covariance, in spectral samples
_WHITE_LEVEL = 0.3  # against the mean noise power, most of which lies in a few directions
_SNRS = np.array([0.05, 0.2, 0.8, 3.2])  # response power over one epoch's noise power
_SNR_PRIOR = np.array([0.35, 0.35, 0.2, 0.1])
_ERRORS_TO_FIND = 3.6  # a response of this many standard errors is found nine times in ten


@dataclass(frozen=True, eq=False)
class Evidence:
    log_ratio: float
    pattern: FloatArray  # per electrode: the template that fits best
    response_uv: float  # its amplitude at the peak electrode
    smallest_uv: float  # the least response at the hand area that this much data would show


def weigh(spectra: ComplexArray, templates: Templates) -> Evidence:
    """`spectra` is (epoch, electrode, bin), in microvolts of amplitude."""
    basis = null_space(np.ones((1, spectra.shape[1]))).T
    responses, weights = _combine(basis @ spectra, basis @ templates.patterns)

    scaled = weights * responses
    noise = np.maximum((scaled * responses.conj()).real.mean(0), 1e-300)
    gains = 2 * np.sqrt(_SNRS)[:, None] / np.sqrt(noise * weights.mean(0))
    total = np.abs(scaled.sum(0))
    # Von Mises phases around an unknown mean, against uniform ones, given the amplitudes.
    log_ratios = _log_i0(gains * total) - _log_i0(gains * np.abs(scaled)[:, None]).sum(0)
    posterior = logsumexp(log_ratios + np.log(_SNR_PRIOR)[:, None], axis=0)
    posterior += np.log(templates.prior)

    best = int(posterior.argmax())
    error = np.linalg.norm(scaled[:, 0]) / weights[:, 0].sum()
    return Evidence(
        log_ratio=float(logsumexp(posterior)),
        pattern=templates.patterns[:, best],
        response_uv=float(total[best] / weights[:, best].sum()),
        smallest_uv=float(_ERRORS_TO_FIND * error),
    )


def _log_i0(values: FloatArray) -> FloatArray:
    return np.asarray(np.log(i0e(values)) + values)


def _power(values: ComplexArray) -> FloatArray:
    return values.real**2 + values.imag**2


def _combine(spectra: ComplexArray, patterns: FloatArray) -> tuple[ComplexArray, FloatArray]:
    """Each template's response in each epoch, and its weight: both (epoch, template)."""
    epochs, size, bins = spectra.shape
    levels = np.sqrt(np.median(_power(spectra).sum(1), axis=0))
    samples = (spectra / np.maximum(levels, 1e-12)).transpose(1, 0, 2).reshape(size, -1)

    # Noisy epochs must not dominate the covariance, and how noisy they are depends on it.
    whitened = samples
    for _ in range(2):
        loudness = _epoch_power(samples, whitened, epochs)
        covariance = ((samples / loudness.repeat(bins)) @ samples.conj().T).real
        covariance *= epochs * bins * size / max(np.trace(covariance), 1e-300)
        inverse = np.linalg.inv(covariance + _SHRINKAGE * _WHITE_LEVEL * np.eye(size))
        whitened = inverse @ samples
    loudness = _epoch_power(samples, whitened, epochs)

    filters = inverse @ patterns
    filters /= (filters * patterns).sum(0)
    outputs = (samples.T @ filters).reshape(epochs, bins, -1)
    # Half of an epoch's noise level is read from the whole head, and half from this filter.
    local = np.pad(_power(outputs).mean(1) + 1e-300, ((1, 1), (0, 0)), "edge")
    local = local[:-2] + 2 * local[1:-1] + local[2:]
    weights = 1 / (local / np.median(local, axis=0) + loudness[:, None])
    return outputs[:, RESPONSE] * levels[RESPONSE], weights


def _epoch_power(samples: ComplexArray, whitened: ComplexArray, epochs: int) -> FloatArray:
    """Relative to the median epoch."""
    power = (samples.conj() * whitened).real.sum(0).reshape(epochs, -1).sum(1) + 1e-300
    return np.asarray(power / np.median(power))

"""Spatial filters that pass a scalp pattern of the hand area and suppress the rest of the EEG.

These are minimum-variance beamformers (Van Veen et al. 1997), one for each pattern and each band of
harmonics. Neither the filters nor the weights of the epochs depend on any epoch's phase, so they
cannot make noise look locked to the movement.
"""

from dataclasses import dataclass

import numpy as np

from dsp.arrays import ComplexArray, FloatArray, middle
from dsp.verdict.sequential.harmonics import BIN_MULTIPLES, HARMONIC_BINS, HARMONICS

# Slow waves and muscle have different scalp patterns, so each band has filters of its own. A band
# is given by its lowest and highest harmonic.
_BANDS = ((1, 2), (3, 4), (5, 8))
# A band's noise is measured this far beyond its harmonics, in multiples of the movement rate.
_NOISE_REACH = 1.5
# The covariance is shrunk towards white noise as if this many white samples had been seen. That
# steadies the filters of a short run.
_WHITE_SAMPLES = 4
_REWEIGHTINGS = 2
_TINY = 1e-30  # keeps a flat signal from causing a division by zero


@dataclass(frozen=True, eq=False)
class Beams:
    """The filters, and the epochs that they listen to.

    A filter's output is in microvolts at its template's peak electrode. The outputs of all filters
    in all epochs are not kept, since they would be by far a long run's largest table.
    """

    filters: FloatArray  # (harmonic, electrode, template)
    weights: FloatArray  # (harmonic, epoch): low where the epoch is noisy
    inputs_uv: ComplexArray  # (harmonic, epoch, electrode)
    noise_uv: FloatArray  # per harmonic: one epoch's noise, as the first template's filter hears it

    def outputs_uv(self, template: int) -> ComplexArray:
        """(harmonic, epoch): what the filters for one template hear."""
        return np.asarray((self.inputs_uv @ self.filters[:, :, [template]])[:, :, 0])

    def powers(self, harmonic_index: int) -> FloatArray:
        """(epoch, template): the squared size of every filter's output at one harmonic."""
        inputs_uv = self.inputs_uv[harmonic_index]
        filters = self.filters[harmonic_index]
        return np.asarray((inputs_uv.real @ filters) ** 2 + (inputs_uv.imag @ filters) ** 2)


def beamform(spectra: ComplexArray, patterns: FloatArray, basis: FloatArray) -> Beams | None:
    """Listens for each (electrode, template) pattern in (epoch, electrode, bin) spectra.

    The filters are mixtures of the rows of `basis`, and so are blind to whatever those are blind
    to. Returns None where that leaves no way to see one of the patterns.
    """
    visible_patterns = basis @ patterns
    if np.linalg.norm(visible_patterns, axis=0).min() < 1e-6:
        return None
    by_bin = spectra.transpose(2, 0, 1)

    filters = np.empty((len(HARMONICS), *patterns.shape))
    weights = np.empty((len(HARMONICS), len(spectra)))
    for lowest, highest in _BANDS:
        above = lowest - _NOISE_REACH <= BIN_MULTIPLES
        below = highest + _NOISE_REACH >= BIN_MULTIPLES
        band = by_bin[above & below]
        # Real and imaginary parts count as two samples of the same noise.
        samples = np.stack([band.real, band.imag], axis=2) @ basis.T
        inverse_covariance, loudness = _noise(samples)
        band_filters = inverse_covariance @ visible_patterns
        band_filters /= (band_filters * visible_patterns).sum(0)
        filters[lowest - 1 : highest] = basis.T @ band_filters
        weights[lowest - 1 : highest] = 1 / loudness
    noise_uv = _noise_beside(by_bin, filters[:, :, 0], weights)
    return Beams(filters, weights, by_bin[HARMONIC_BINS], noise_uv)


def _noise_beside(by_bin: ComplexArray, filters: FloatArray, weights: FloatArray) -> FloatArray:
    """The noise at each harmonic, from the bins on either side, which no response reaches."""
    beside = by_bin[[HARMONIC_BINS - 1, HARMONIC_BINS + 1]]  # (side, harmonic, epoch, electrode)
    outputs_uv = (beside @ filters[:, :, None])[..., 0]
    power = (weights * np.abs(outputs_uv) ** 2).sum(2) / weights.sum(1) + _TINY
    return np.asarray(np.sqrt(np.sqrt(power.prod(0))))


def _noise(samples: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The inverse covariance of (bin, epoch, part, dimension) samples, and each epoch's loudness.

    Loud epochs must not dominate the covariance, and loudness is measured through the covariance,
    so the two are worked out in turn (as in Tyler 1987).
    """
    bins, epochs, _, dimensions = samples.shape
    power = np.einsum("bepd,bepd->eb", samples, samples)
    bin_levels = middle(power) + _TINY
    loudness = _relative_to_median((power / bin_levels).sum(1))
    levelled = samples / np.sqrt(bin_levels)[:, None, None, None]
    by_epoch = levelled.transpose(1, 0, 2, 3).reshape(epochs, -1, dimensions)
    rows = by_epoch.reshape(-1, dimensions)
    for _ in range(_REWEIGHTINGS):
        covariance = (by_epoch / loudness[:, None, None]).reshape(rows.shape).T @ rows
        covariance *= epochs * bins * dimensions / (np.trace(covariance) + _TINY)
        inverse = np.linalg.inv(covariance + _WHITE_SAMPLES * np.eye(dimensions))
        whitened_power = ((rows @ inverse) * rows).reshape(epochs, -1).sum(1)
        loudness = _relative_to_median(whitened_power)
    return np.asarray(inverse), loudness


def _relative_to_median(power: FloatArray) -> FloatArray:
    """Never far under 1: an epoch that is nearly flat must not outweigh all the others."""
    return np.asarray((power + _TINY) / (middle(power) + _TINY)).clip(0.1)

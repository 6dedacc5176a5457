"""How much likelier the epochs so far are with a response than with noise alone.

The ratio is averaged over everything that is unknown of a response: its scalp pattern, its kind of
waveform, its size, and the part of the run in which it is there. With noise alone, such a ratio
ever reaches x in at most one run in x, however often one looks (Ville's inequality).
"""

from dataclasses import dataclass

import numpy as np

from dsp.arrays import BoolArray, ComplexArray, FloatArray
from dsp.measures.logs import log_sum
from dsp.verdict.sequential.beamformer import Beams
from dsp.verdict.sequential.waveforms import KIND_PRIOR, amplitude_spectra

FEWEST_EPOCHS = 8  # fewer cannot show the noise

# The response's power over the noise of one epoch, summed over the harmonics, and the prior
# probability of each size. The first is a CKC of about 0.18, and the last of nearly 1.
SIZES = np.array([0.04, 0.12, 0.35, 1.0, 4.0, 20.0, 200.0])
SIZE_PRIOR = np.array([0.22, 0.26, 0.22, 0.15, 0.08, 0.05, 0.02])

# A response may come and go with sleep. These are the stretches in which it may be there, as
# shares of the run so far, each with its prior probability.
_STRETCHES = {
    (0.0, 1.0): 0.8,
    (0.0, 0.5): 0.03,
    (0.25, 0.75): 0.03,
    (0.5, 1.0): 0.04,
    (0.0, 0.25): 0.01,
    (0.25, 0.5): 0.01,
    (0.5, 0.75): 0.01,
    (0.75, 1.0): 0.03,
}
# A brain that tires quickly may answer only in the first epoch after each pause.
_AFTER_PAUSE_PRIOR = 0.04


@dataclass(frozen=True, eq=False)
class Average:
    """The weighted mean of the epochs, through each filter. Both are (harmonic, template)."""

    mean_uv: ComplexArray
    error_uv: FloatArray  # the mean's standard error


@dataclass(frozen=True, eq=False)
class Evidence:
    """The likelihood ratio, and the response that would explain the epochs best."""

    log_ratio: float
    whole_run: Average
    template: int  # the index of the likeliest scalp pattern
    epochs: BoolArray  # those in which the response is likeliest to be there
    mean_uv: ComplexArray  # per harmonic, of that pattern in those epochs
    error_uv: FloatArray
    signal_share: FloatArray  # per harmonic: how much of the mean's power is taken to be response

    @property
    def strength(self) -> FloatArray:
        """How much each harmonic adds to the log ratio, at most."""
        return np.asarray(self.signal_share * np.abs(self.mean_uv / self.error_uv) ** 2)

    @property
    def response_uv(self) -> float:
        """At the peak electrode, as the amplitude of a sine with the same power."""
        return float(np.linalg.norm(self.signal_share * self.mean_uv))


def weigh(
    beams: Beams,
    template_prior: FloatArray,
    rate_hz: float,
    after_pause: BoolArray,
    allowance_uv: FloatArray,
) -> Evidence:
    """`after_pause` marks the first epoch of each block.

    `allowance_uv` is (harmonic, template): so much of each mean may be a heartbeat or
    interference, and does not count.
    """
    parts, part_prior = _parts_of_run(after_pause)
    mean_uv, error_uv = _averages(beams, parts)
    scores = ((np.abs(mean_uv) - allowance_uv).clip(0) / error_uv) ** 2

    # Where the response's amplitude is complex Gaussian with `snr` times the mean's noise power,
    # each harmonic multiplies the ratio by exp(score * snr / (1 + snr)) / (1 + snr).
    per_epoch = snr_by_harmonic(rate_hz, beams.noise_uv)
    snr = parts.sum(1)[:, None, None] * per_epoch
    signal_shares = snr / (1 + snr)
    log_terms = signal_shares @ scores - np.log1p(snr).sum(2, keepdims=True)
    log_terms += np.log(part_prior)[:, None, None]
    log_terms += np.log(response_prior())[:, None]
    log_terms += np.log(template_prior)

    log_ratio = log_sum(log_terms)
    posterior = np.exp((log_terms - log_ratio).clip(-50))
    by_part_and_template = posterior.sum(1)
    part, template = np.unravel_index(by_part_and_template.argmax(), by_part_and_template.shape)
    by_response = posterior[part, :, template]
    return Evidence(
        log_ratio=log_ratio,
        whole_run=Average(mean_uv[0], error_uv[0]),
        template=int(template),
        epochs=parts[part],
        mean_uv=mean_uv[part, :, template],
        error_uv=error_uv[part, :, template],
        signal_share=by_response @ signal_shares[part] / by_response.sum(),
    )


def snr_by_harmonic(rate_hz: float, noise_uv: FloatArray) -> FloatArray:
    """(response, harmonic) power over one epoch's noise, for every kind of response in every size.

    `noise_uv` says how the noise's amplitude differs among the harmonics.
    """
    shares = (amplitude_spectra(rate_hz) / noise_uv) ** 2
    shares /= shares.sum(1, keepdims=True)
    return np.asarray((shares[:, None] * SIZES[:, None]).reshape(-1, len(noise_uv)))


def response_prior() -> FloatArray:
    """The prior probability of each row of `snr_by_harmonic`."""
    return np.outer(KIND_PRIOR, SIZE_PRIOR).ravel()


def _parts_of_run(after_pause: BoolArray) -> tuple[BoolArray, FloatArray]:
    """(part, epoch) choices of epochs, the whole run first, and each one's prior probability."""
    progress = (np.arange(len(after_pause)) + 0.5) / len(after_pause)
    stretches = [(start < progress) & (progress <= end) for start, end in _STRETCHES]
    parts = np.array([*stretches, after_pause])
    prior = np.array([*_STRETCHES.values(), _AFTER_PAUSE_PRIOR])
    long_enough = parts.sum(1) >= FEWEST_EPOCHS
    return parts[long_enough], prior[long_enough] / prior[long_enough].sum()


def _averages(beams: Beams, parts: BoolArray) -> tuple[ComplexArray, FloatArray]:
    """The weighted mean of each part and its standard error, as (part, harmonic, template)."""
    weights = parts * beams.weights[:, None]
    weights /= weights.sum(2, keepdims=True)
    mean_uv = (weights @ beams.inputs_uv @ beams.filters).swapaxes(0, 1)
    # This is the mean's variance if the epochs' phases are random, whatever their sizes are.
    by_harmonic = [each**2 @ beams.powers(index) for index, each in enumerate(weights)]
    variance = np.stack(by_harmonic, axis=1) + 1e-30

    # That variance includes the response itself. For Gaussian noise, the share of the epochs'
    # power that lies in their mean has a beta distribution, whose tail gives the correction.
    counts = parts.sum(1)[:, None, None]
    share_in_mean = (np.abs(mean_uv) ** 2 / (counts * variance)).clip(1e-12, 1 - 1e-12)
    score = -(counts - 1) * np.log1p(-share_in_mean)
    return mean_uv, np.sqrt(variance * counts * share_in_mean / score)

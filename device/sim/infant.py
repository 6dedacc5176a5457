"""A virtual newborn, whose EEG responds to whatever the balloon does."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import signal

from dsp.arrays import FloatArray
from dsp.head import patches

_LATENCY_S = 0.09
_WAVE_S = 0.28  # each movement of the fingers evokes one biphasic wave of this length
_DEFLATION_SHARE = 0.7  # of the wave that an inflation evokes
_SPREAD_MM_PER_S = 700
_SPREAD_SHARE = 0.5  # the delayed activity's peak at the scalp, against the hand area's
_BACKGROUND_UV = 20
_SENSOR_UV = 1
_BURST_HZ = 0.11  # the slow waxing and waning of quiet sleep


class Response:
    """A source in the opposite hand area that reaches the rest of the cortex with a delay."""

    def __init__(
        self,
        electrodes: Sequence[str],
        fs: float,
        hand: str,
        amplitude_uv: float,
        adult: bool = False,
    ) -> None:
        self._deflation = 0 if adult else _DEFLATION_SHARE  # an adult follows the rate itself
        patterns, distance_mm = patches.patterns(electrodes), patches.from_hand_area_mm(hand)
        patterns = patterns - patterns.mean(0)
        time_s = np.arange(round(0.7 * fs)) / fs
        phase = (time_s - _LATENCY_S - distance_mm[:, None] / _SPREAD_MM_PER_S) / _WAVE_S
        waves = -np.sin(2 * np.pi * phase) * ((phase > 0) & (phase < 1))
        origin = np.outer(patterns[:, distance_mm.argmin()], waves[distance_mm.argmin()])
        spread = patterns * np.exp(-distance_mm / 40) * (distance_mm > 20) @ waves
        kernel = origin / np.abs(origin).max() + _SPREAD_SHARE * spread / np.abs(spread).max()
        # Scaled so that steady movement gives `amplitude_uv` at twice its rate.
        line = np.abs(kernel @ np.exp(-2j * np.pi * time_s / _WAVE_S)).max() / (_WAVE_S * fs)
        self._kernel = kernel * amplitude_uv / (line * (1 + self._deflation))
        self._tail = np.zeros_like(self._kernel)
        self._last = 0.0

    def feed(self, inflation: FloatArray) -> FloatArray:
        """(electrode, time) for the next samples of the balloon's size, from 0 to 1."""
        change = np.diff(inflation, prepend=self._last)
        self._last = inflation[-1]
        eeg = np.hstack([self._tail, np.zeros((len(self._tail), len(inflation)))])
        for index in np.flatnonzero(change):
            size = max(change[index], -self._deflation * change[index])
            eeg[:, index : index + self._kernel.shape[1]] += size * self._kernel
        self._tail = eeg[:, len(inflation) :]
        return eeg[:, : len(inflation)]


class ModelledBackground:
    """Independent slow activity all over the cortex, in bursts, and sensor noise."""

    def __init__(self, electrodes: Sequence[str], fs: float, seed: int) -> None:
        patterns = patches.patterns(electrodes)
        self._mixing = np.linalg.cholesky(patterns @ patterns.T)
        self._mixing /= np.linalg.norm(self._mixing, axis=1, keepdims=True)
        self._pole = np.exp(-2 * np.pi * 0.6 / fs)  # power falls as 1/f² above 0.6 Hz
        self._state = np.zeros((len(electrodes), 1))
        self._rng, self._fs, self._count = np.random.default_rng(seed), fs, 0

    def take(self, count: int) -> FloatArray:
        white, sensor = self._rng.standard_normal((count, 2, len(self._mixing))).transpose(1, 2, 0)
        gain = np.sqrt(1 - self._pole**2)
        slow, self._state = signal.lfilter([gain], [1, -self._pole], white, zi=self._state)
        bursts = 1 + 0.4 * np.sin(
            2 * np.pi * _BURST_HZ * (self._count + np.arange(count)) / self._fs
        )
        self._count += count
        return np.asarray(_BACKGROUND_UV * bursts * (self._mixing @ slow) + _SENSOR_UV * sensor)


class RecordedBackground:
    """Real (electrode, time) EEG, played forward and then backward so that it never jumps."""

    def __init__(self, eeg_uv: FloatArray, start: int = 0) -> None:
        self._eeg, self._count = eeg_uv, start

    def take(self, count: int) -> FloatArray:
        length = self._eeg.shape[1]
        places = np.arange(self._count, self._count + count) % (2 * length)
        self._count += count
        return self._eeg[:, np.minimum(places, 2 * length - 1 - places)]


class VirtualInfant:
    def __init__(
        self,
        electrodes: Sequence[str],
        fs: float,
        response_uv: Mapping[str, float],
        background: ModelledBackground | RecordedBackground,
        adult: bool = False,
    ) -> None:
        self.holding: str | None = None  # the hand that the balloon is in
        self._background = background
        self._responses = {
            hand: Response(electrodes, fs, hand, size, adult)
            for hand, size in response_uv.items()
            if size
        }

    def eeg(self, inflation: FloatArray) -> FloatArray:
        """(electrode, time) microvolts for the next samples of the balloon's size, from 0 to 1."""
        eeg = self._background.take(len(inflation))
        for hand, response in self._responses.items():
            eeg += response.feed(inflation * (hand == self.holding))
        return eeg

"""The movement that EEG is compared with: from an accelerometer, or from triggers."""

from dataclasses import dataclass

import numpy as np
import scipy

from dsp.arrays import FloatArray
from dsp.prepare import filters
from dsp.prepare.triggers import steady_rate_hz
from dsp.recording import Recording

_SEARCH_HZ = (0.6, 3.6)
_NEAR = 0.15  # of the rate
_LEAST_CONTRAST = 3  # the rhythm's power over that beside it


@dataclass(frozen=True, eq=False)
class Movement:
    values: FloatArray
    rate_hz: float


def from_triggers(recording: Recording, fs: float) -> Movement | None:
    """One cycle of a sine for each, at the rate that `filters.prepare` gives for `fs`."""
    if not (rate_hz := steady_rate_hz(recording.onsets_s)):
        return None
    time_s = np.arange(recording.eeg_uv.shape[1]) / recording.fs
    latest = np.searchsorted(recording.onsets_s, time_s, "right") - 1
    cycles = (time_s - recording.onsets_s[latest]) * rate_hz
    wave = np.sin(2 * np.pi * cycles) * (latest >= 0) * (cycles < 1)
    return Movement(filters.prepare(wave[None], recording.fs, fs)[0][0], rate_hz)


@dataclass(frozen=True, eq=False)
class Shaking:
    """An accelerometer's filtered (axis, time) rows."""

    axes: FloatArray
    gravity: FloatArray
    fs: float
    rate_hz: float
    is_norm: bool  # one row, which is a norm already

    @classmethod
    def of(cls, recording: Recording, fs: float, rate_hz: float | None) -> "Shaking | None":
        """None where nothing moves rhythmically. Without a rate, it is measured."""
        if recording.acceleration is None:
            return None
        axes, fs = filters.prepare(recording.acceleration, recording.fs, fs)
        spectrum = _Spectrum(axes, fs)
        rate_hz = rate_hz or spectrum.rate()
        if max(spectrum.contrast(harmonic * rate_hz) for harmonic in (1, 2)) < _LEAST_CONTRAST:
            return None
        is_norm = len(axes) == 1 and spectrum.power(2 * rate_hz) > spectrum.power(rate_hz)
        return cls(axes, recording.acceleration.mean(1, keepdims=True), fs, rate_hz, is_norm)

    def norm(self) -> Movement:
        values = self.axes[0] if self.is_norm else np.linalg.norm(self.axes, axis=0)
        return Movement(values, self.rate_hz)

    def at_its_own_rate(self) -> Movement:
        if self.is_norm:
            return self.norm()
        norm = np.linalg.norm(self.axes + self.gravity, axis=0)
        spectrum = _Spectrum(norm[None], self.fs)
        if spectrum.power(self.rate_hz) > 0.2 * spectrum.power(2 * self.rate_hz):
            return Movement(norm, self.rate_hz)
        # The norm of an even to and fro, across gravity, holds nothing at the movement's own rate.
        main_axis = np.linalg.eigh(self.axes @ self.axes.T)[1][:, -1]
        return Movement(main_axis @ self.axes, self.rate_hz)


class _Spectrum:
    """Summed over the (axis, time) rows."""

    def __init__(self, axes: FloatArray, fs: float) -> None:
        length = min(round(8 * fs), axes.shape[1])
        self._frequencies, power = scipy.signal.welch(axes, fs, nperseg=length, nfft=round(50 * fs))
        self._power = power.sum(0)

    def power(self, frequency: float) -> float:
        return float(self._power[np.abs(self._frequencies / frequency - 1) < _NEAR].mean())

    def contrast(self, frequency: float) -> float:
        beside = np.sqrt(self.power(0.68 * frequency) * self.power(1.3 * frequency))
        return float(self.power(frequency) / (beside + 1e-20))

    def rate(self) -> float:
        """A jerky movement can have more power at twice or three times its rate than at it."""
        inside = (self._frequencies > _SEARCH_HZ[0]) & (self._frequencies < _SEARCH_HZ[1])
        peak_hz = float(self._frequencies[inside][self._power[inside].argmax()])
        for rate_hz in (peak_hz / 3, peak_hz / 2):
            strong = self.power(rate_hz) > 0.1 * self.power(peak_hz)
            if rate_hz > _SEARCH_HZ[0] and strong and self.contrast(rate_hz) > _LEAST_CONTRAST:
                return rate_hz
        return peak_hz

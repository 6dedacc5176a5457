"""The published filters: a causal form for the verdict, and zero-phase ones for the rest."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy

from dsp.arrays import ComplexArray, FloatArray
from dsp.threads import few_at_a_time, in_threads

ANALYSIS_FS = 250.0
LOWEST_FS = 64.0  # must hold the band below
SETTLED_S = 30  # this far from an edge, the filters below have forgotten it to 1e-12
_BAND_HZ = (0.5, 30.0)
_NARROW_HZ = 0.3
_NARROW_TAPS = 627


@lru_cache(maxsize=16)
def butterworth(order: int, cut_hz: float, kind: str, fs: float) -> FloatArray:
    return np.asarray(scipy.signal.butter(order, cut_hz, kind, fs=fs, output="sos"))


def _broad_band(fs: float) -> FloatArray:
    high = butterworth(5, _BAND_HZ[0], "highpass", fs)
    return np.vstack([high, butterworth(5, _BAND_HZ[1], "lowpass", fs)])


class CausalFilter:
    """The broad band-pass, for (channel, time) chunks."""

    def __init__(self, fs: float, channels: int) -> None:
        self._sections = _broad_band(fs)
        self._state = np.zeros((len(self._sections), channels, 2))
        self._offset: FloatArray | None = None

    def feed(self, chunk: FloatArray) -> FloatArray:
        if self._offset is None:
            self._offset = chunk[:, :1].copy()  # tens of millivolts would ring for many seconds
        filtered, self._state = scipy.signal.sosfilt(
            self._sections, chunk - self._offset, zi=self._state
        )
        return np.asarray(filtered)


def causal_response(frequencies_hz: FloatArray, fs: float) -> ComplexArray:
    """The gain and phase shift of `CausalFilter` at each frequency."""
    return np.asarray(scipy.signal.sosfreqz(_broad_band(fs), frequencies_hz, fs=fs)[1])


def resampling(fs: float, to_fs: float = ANALYSIS_FS) -> tuple[int, int]:
    """The factors up and down by which `prepare` changes the rate."""
    return Fraction(to_fs / fs).limit_denominator(1000).as_integer_ratio()


def prepare(eeg: FloatArray, fs: float, to_fs: float = ANALYSIS_FS) -> tuple[FloatArray, float]:
    """Zero-phase band-pass, then resampling. Returns the EEG and its rate, at or near `to_fs`."""
    up, down = resampling(fs, to_fs)
    sections = _broad_band(fs)
    pad = min(round(3 * fs), eeg.shape[1] - 1)
    prepared = np.empty((len(eeg), -(-eeg.shape[1] * up // down)))

    def fill(rows: slice) -> None:
        filtered = scipy.signal.sosfiltfilt(sections, eeg[rows], padlen=pad)
        prepared[rows] = scipy.signal.resample_poly(filtered, up, down, axis=1)

    in_threads(fill, few_at_a_time(len(eeg)))
    return prepared, fs * up / down


def narrow_band(
    eeg: FloatArray, fs: float, frequency: float, *, overwrite: bool = False
) -> FloatArray:
    """Hamming high-pass and low-pass around `frequency`, each run forward and back.

    With `overwrite`, the result takes the place of `eeg`.
    """
    high = scipy.signal.firwin(
        _NARROW_TAPS, max(frequency - _NARROW_HZ, 0.05), pass_zero=False, fs=fs
    )
    once = np.convolve(high, scipy.signal.firwin(_NARROW_TAPS, frequency + _NARROW_HZ, fs=fs))
    kernel = np.convolve(once, once)
    pad = len(kernel) // 2
    filtered = eeg if overwrite else np.empty_like(eeg)

    def fill(rows: slice) -> None:
        padded = np.pad(eeg[rows], ((0, 0), (pad, pad)), "reflect", reflect_type="odd")
        filtered[rows] = scipy.signal.oaconvolve(padded, kernel[None], "valid", axes=1)

    in_threads(fill, few_at_a_time(len(eeg)))
    return filtered

"""Finds the heartbeat, in an ECG channel or in the EEG alone, and how it relates to the movement.

A train of valve spikes looks the same to it, and is treated the same.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from dsp.arrays import BoolArray, FloatArray, IntArray, middle
from dsp.head import montage
from dsp.prepare import filters
from dsp.prepare.cadence import Epoch
from dsp.prepare.nuisance import Nuisance

WINDOW_S = 9.0
_SHARP_HZ = 9  # a QRS complex has much of its power above this, and a newborn's EEG little
_WORKING_FS = 125
_INTERVALS_S = (0.24, 1.2)
_STARTS, _STEPS = 6, 8
_LEAST_HEIGHT = 3.0  # in robust standard deviations
_WIDEST_S = 0.04
_REGULAR_SHARE = 0.7
_LOCKED = 0.2
# A beat's amplitude at the response frequency, for each microvolt of its sharp part, is about 0.15.
# A third of that is allowed to get past the filters, as its T wave has another pattern.
_LEAK = 0.15 / 3
_VALVE_SPIKES = 3.5  # in step, in each epoch: one at every edge of the valve is no heart
_VALVE_LEAK = _LEAK / 5  # and has no T wave


def _sharp_part(rows: FloatArray, fs: float) -> FloatArray:
    sections = filters.butterworth(2, _SHARP_HZ, "highpass", fs)
    for _ in range(2):
        rows = scipy.signal.sosfilt(sections, rows - rows[:, :1])[:, ::-1]
    return rows


def beats_of_run(eeg: FloatArray, ecg: FloatArray | None, fs: float) -> IntArray:
    """Sample numbers, from each window of the filtered rows in which a heartbeat shows."""
    step, length = max(int(fs // _WORKING_FS), 1), eeg.shape[1]
    sources = [_sharp_part(rows[:, ::step], fs / step) for rows in (ecg, eeg) if rows is not None]
    found = [np.empty(0, dtype=np.intp)]
    for part in np.array_split(np.arange(0, length, step), max(round(length / fs / WINDOW_S), 1)):
        searches = (find_beats(rows[:, part // step], fs / step) for rows in sources)
        found.append(part[next((beats for beats in searches if beats is not None), found[0])])
    return np.concatenate(found)


def find_beats(sharp: FloatArray, fs: float) -> IntArray | None:
    """Sample numbers of a regular train of spikes in any mixture of the (channel, time) rows."""
    # Evening out the loudness keeps a burst of muscle or movement from drawing the search.
    envelope = np.sqrt(
        scipy.ndimage.uniform_filter1d((sharp * sharp).mean(0), round(1.2 * fs)).clip(0)
    )
    level = sharp / np.maximum(envelope, np.median(envelope) + 1e-12)
    variances, axes = np.linalg.eigh(level @ level.T / level.shape[1])
    kept = variances > 1e-4 * variances[-1] + 1e-20
    if not kept.any():
        return None
    white = (axes[:, kept] / np.sqrt(variances[kept])).T @ level

    # Each search starts at the strongest sample of a stretch, and climbs to the greatest skew.
    stretches = np.array_split(np.arange(white.shape[1]), _STARTS)
    strength = (white**2).sum(0)
    filters = white[:, [part[strength[part].argmax()] for part in stretches]].T
    for _ in range(_STEPS):
        filters /= np.linalg.norm(filters, axis=1, keepdims=True) + 1e-300
        sources = (filters @ white).clip(0, 5)
        filters = (sources * sources * sources) @ white.T
    trains = [_regular_spikes(source, fs) for source in filters @ white]
    return max(trains, key=lambda train: train[0])[1]


def _regular_spikes(source: FloatArray, fs: float) -> tuple[float, IntArray | None]:
    noise = middle(np.abs(source)) / 0.6745
    peaks, _ = scipy.signal.find_peaks(source, _LEAST_HEIGHT * noise, distance=_INTERVALS_S[0] * fs)
    if len(peaks) < len(source) / fs / _INTERVALS_S[1]:
        return 0, None
    peaks = peaks[source[peaks] > 0.5 * np.sort(source[peaks])[3 * len(peaks) // 4]]
    if len(peaks) < 4:
        return 0, None
    intervals = np.diff(peaks)
    usual = middle(intervals.astype(float))
    covered = intervals[np.abs(intervals / usual - 1) < 0.15].sum() / len(source)
    half = int(np.ceil(_WIDEST_S * fs / 2))
    flanks = source.take([peaks - half, peaks + half], mode="clip").mean()
    is_heart = usual <= _INTERVALS_S[1] * fs and flanks < 0.5 * source[peaks].mean()
    return (covered, peaks) if is_heart and covered >= _REGULAR_SHARE else (0, None)


class Heart:
    def __init__(self, electrodes: Sequence[str], fs: float) -> None:
        self._step = max(int(fs // _WORKING_FS), 1)
        self._fs = fs / self._step
        self._positions = montage.positions(electrodes)
        self._shape = np.zeros((len(electrodes), len(electrodes)))  # outer products of QRS patterns
        self._windows = self._epochs = 0
        self._phasors = 0j
        self._rates_bpm: list[float] = []

    @property
    def rate_bpm(self) -> float | None:
        return float(np.median(self._rates_bpm)) if self._rates_bpm else None

    @property
    def is_locked(self) -> bool:
        """Whether the beats have kept step with the movement."""
        return abs(self._phasors) > 2 * _LOCKED * self._epochs

    def search(
        self, rows: FloatArray, start_s: float, bad: BoolArray, new_epochs: Sequence[Epoch]
    ) -> None:
        """`rows` is the latest filtered EEG, with the ECG as a last row where there is one."""
        sharp = _sharp_part(rows[:, :: self._step], self._fs)
        eeg, ecg = sharp[: len(bad)], sharp[len(bad) :]
        eeg = (eeg - eeg[~bad].mean(0)) * ~bad[:, None]
        beats = find_beats(ecg, self._fs) if len(ecg) else None
        beats = find_beats(eeg[~bad], self._fs) if beats is None else beats
        if beats is None:
            return
        around = beats[:, None] + np.arange(-2, 3)
        complexes = np.median(eeg.take(around, axis=1, mode="clip"), axis=1)
        pattern = complexes[:, np.linalg.norm(complexes, axis=0).argmax()]
        self._shape += np.outer(pattern, pattern)
        self._windows += 1
        self._rates_bpm.append(60 * self._fs * float(1 / _usual(np.diff(beats))))
        for epoch in new_epochs:
            if epoch.start_s >= start_s:
                cycles = (start_s + beats / self._fs - epoch.start_s) / epoch.period_s
                self._phasors += np.exp(4j * np.pi * cycles[(cycles >= 0) & (cycles < 2)]).sum()
                self._epochs += 1

    def nuisance(self) -> Nuisance | None:
        if not self._epochs:
            return None
        powers, patterns = np.linalg.eigh(self._shape / self._windows)
        pattern = patterns[:, -1:] * np.sqrt(powers[-1])
        # A far source gives the head a nearly even field, whichever way its vector turns.
        patterns = np.hstack([pattern, self._positions]) if self.is_locked else pattern
        locked_beats = abs(self._phasors) / self._epochs
        leak = _VALVE_LEAK if locked_beats > _VALVE_SPIKES else _LEAK
        return Nuisance(patterns, leak * float(np.abs(pattern).max()) * locked_beats)


def _usual(intervals: IntArray) -> float:
    return float(intervals[np.abs(intervals / np.median(intervals) - 1) < 0.15].mean())

"""The paper's offline measures of one run: wavelet CKC at the scalp and in parcels, and dPTE."""

from collections.abc import Callable

import numpy as np
from scipy.signal import hilbert

from dsp import filters
from dsp.arrays import BoolArray, FloatArray
from dsp.coherence import (
    EPOCH_END_S,
    EPOCH_START_S,
    Coherence,
    analytic_signal,
    from_wavelet_itc,
    itc,
)
from dsp.engine import ResponseEngine
from dsp.operator import Operator
from dsp.pte import dpte_of_phases
from dsp.recording import Recording
from dsp.splines import repair_matrix, repaired_csd_matrix


class PublishedRun:
    """The epochs that the engine found clean, cut again from zero-phase filtered EEG."""

    def __init__(
        self, recording: Recording, engine: ResponseEngine, frequency: float, operator: Operator
    ) -> None:
        self.electrodes, self.frequency, self._operator = recording.electrodes, frequency, operator
        self._eeg, self.fs = filters.prepare(recording.eeg_uv, recording.fs)
        self._length = round((EPOCH_END_S - EPOCH_START_S) * self.fs)
        self._epochs: list[tuple[int, BoolArray]] = []
        for epoch in engine.clean:
            start = round(epoch.start_s * self.fs) + round(EPOCH_START_S * self.fs)
            bad = epoch.bad | engine.screening.bad_for_run
            if start >= 0 and start + self._length <= self._eeg.shape[1] and not bad.all():
                self._epochs.append((start, bad))
        self._dpte: dict[int, FloatArray] = {}

    def __len__(self) -> int:
        return len(self._epochs)

    def csd_epochs(self) -> FloatArray:
        """(electrode, epoch, time)."""
        return self._cut(self._eeg, lambda bad: repaired_csd_matrix(self.electrodes, bad))

    def coherence(self, epochs: FloatArray) -> Coherence:
        values = [itc(analytic_signal(x, self.fs, self.frequency)) for x in epochs]
        return from_wavelet_itc(np.array(values), self.fs, len(self))

    def parcel_coherence(self) -> Coherence:
        # Transforming electrodes and then projecting is the same, and there are fewer of them.
        epochs = self._cut(self._eeg, self._to_operator)
        analytic = np.array([analytic_signal(x, self.fs, self.frequency) for x in epochs])
        values = [itc(np.tensordot(row, analytic, 1)) for row in self._operator.matrix]
        return from_wavelet_itc(np.array(values), self.fs, len(self))

    def dpte(self, epochs: int) -> FloatArray:
        """Between parcels, over the first `epochs`."""
        if epochs not in self._dpte:
            narrow = filters.narrow_band(self._eeg, self.fs, self.frequency)
            cut = self._cut(narrow, self._to_operator)[:, :epochs]
            analytic = np.array([hilbert(channel.ravel()) for channel in cut])
            phases = np.array([np.angle(row @ analytic) for row in self._operator.matrix])
            self._dpte[epochs] = dpte_of_phases(phases)
        return self._dpte[epochs]

    def _to_operator(self, bad: BoolArray) -> FloatArray:
        return repair_matrix(self.electrodes, bad, self._operator.electrodes)

    def _cut(self, eeg: FloatArray, matrix_for: Callable[[BoolArray], FloatArray]) -> FloatArray:
        """(channel, epoch, time), each epoch mapped for its own bad electrodes, less its mean."""
        masks = {bad.tobytes(): bad for _, bad in self._epochs}
        matrices = {key: matrix_for(bad) for key, bad in masks.items()}
        cut = np.empty((len(next(iter(matrices.values()))), len(self), self._length))
        for index, (start, bad) in enumerate(self._epochs):
            cut[:, index] = matrices[bad.tobytes()] @ eeg[:, start : start + self._length]
        cut -= cut.mean(2, keepdims=True)
        return cut

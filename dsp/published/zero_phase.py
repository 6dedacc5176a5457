"""The paper's offline measures of one run: wavelet CKC at the scalp and in parcels, and dPTE."""

import numpy as np

from dsp.arrays import BoolArray, FloatArray
from dsp.head.operator import Operator
from dsp.head.splines import repair_matrix, repaired_csd_matrix
from dsp.measures.phase_locking import (
    EPOCH_END_S,
    EPOCH_START_S,
    Coherence,
    analytic_signal,
    from_wavelet_itc,
    itc,
    response_window,
)
from dsp.networks.pte import dpte_of_mixtures
from dsp.prepare import filters
from dsp.recording import Recording
from dsp.threads import few_at_a_time, in_threads
from dsp.verdict.engine import ResponseEngine


class PublishedRun:
    """The epochs that the engine found clean, cut again from zero-phase filtered EEG."""

    def __init__(
        self, recording: Recording, engine: ResponseEngine, frequency: float, operator: Operator
    ) -> None:
        self.electrodes, self.frequency = recording.electrodes, frequency
        none_bad = np.zeros(len(self.electrodes), dtype=bool)
        self._csd = repaired_csd_matrix(self.electrodes, none_bad)
        to_operator = repair_matrix(self.electrodes, none_bad, operator.electrodes)
        self._to_parcels = operator.matrix @ to_operator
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

    def csd_epochs(self, electrodes: int | BoolArray) -> FloatArray:
        """(epoch, time) for one electrode; (electrode, epoch, time) for a mask of them."""
        return np.tensordot(self._csd[electrodes], self._cut(self._eeg), 1)

    def coherence(self) -> tuple[Coherence, Coherence]:
        """Of current source density, and of parcels. Both are mixtures of the same transforms."""
        epochs = self._cut(self._eeg)
        window = response_window(self.fs)
        analytic = np.empty(epochs[:, :, window].shape, dtype=complex)

        def transform(index: int) -> None:
            analytic[index] = analytic_signal(epochs[index], self.fs, self.frequency)[:, window]

        def mixed_itc(rows: FloatArray) -> FloatArray:
            mixed = np.tensordot(rows, analytic.view(float), 1).view(complex)
            return itc(mixed.swapaxes(0, 1))

        in_threads(transform, range(len(epochs)))
        scalp, parcels = (
            np.vstack(in_threads(mixed_itc, (matrix[rows] for rows in few_at_a_time(len(matrix)))))
            for matrix in (self._csd, self._to_parcels)
        )
        return from_wavelet_itc(scalp, len(self)), from_wavelet_itc(parcels, len(self))

    def dpte(self, epochs: int) -> FloatArray:
        """Between parcels, over the first `epochs`."""
        if epochs not in self._dpte:
            self._dpte[epochs] = self._dpte_of(self._narrow_epochs(epochs))
        return self._dpte[epochs]

    def dpte_with_one_source(self, epochs: int) -> tuple[FloatArray, FloatArray]:
        """As it is, and where the averaged response is cut down to one pattern with one course."""
        cut = self._narrow_epochs(epochs)
        measured, average = self._dpte_of(cut), cut.mean(1) - cut.mean((0, 1))
        patterns, sizes, courses = np.linalg.svd(average, full_matrices=False)
        cut -= (average - sizes[0] * np.outer(patterns[:, 0], courses[0]))[:, None]
        return measured, self._dpte_of(cut)

    def _narrow_epochs(self, count: int) -> FloatArray:
        return self._cut(filters.narrow_band(self._eeg, self.fs, self.frequency), count)

    def _dpte_of(self, cut: FloatArray) -> FloatArray:
        return dpte_of_mixtures(self._to_parcels, cut.reshape(len(cut), -1))

    def _cut(self, eeg: FloatArray, count: int | None = None) -> FloatArray:
        """(electrode, epoch, time), each epoch with its bad electrodes repaired, less its mean."""
        epochs, names = self._epochs[:count], self.electrodes
        masks = {bad.tobytes(): bad for _, bad in epochs if bad.any()}
        repairs = {key: repair_matrix(names, bad, names) for key, bad in masks.items()}
        cut = np.empty((len(eeg), len(epochs), self._length))
        for index, (start, bad) in enumerate(epochs):
            part = eeg[:, start : start + self._length]
            cut[:, index] = repairs[bad.tobytes()] @ part if bad.any() else part
        cut -= cut.mean(2, keepdims=True)
        return cut

"""A run's epochs as the paper filters them, and their wavelet CKC at the scalp and in parcels."""

from math import ceil

import numpy as np

from dsp.arrays import BoolArray, ComplexArray, FloatArray, NewTable
from dsp.head.operator import Operator
from dsp.head.splines import repair_matrix, repaired_csd_matrix
from dsp.measures.phase_locking import (
    EPOCH_END_S,
    EPOCH_START_S,
    Coherence,
    analytic_signal,
    from_wavelet_itc,
    response_window,
    unit_phasors,
    wavelet_reach,
)
from dsp.prepare import filters
from dsp.published.narrow_epochs import NarrowEpochs
from dsp.recording import Recording
from dsp.threads import blocks, in_threads
from dsp.verdict.sequential.engine import ResponseEngine

_FILTERED_TOGETHER = 256  # epochs
_TRANSFORMED_TOGETHER = 16  # epochs


class PublishedRun:
    """The epochs that the engine found clean, cut again from zero-phase filtered EEG.

    A long run is filtered a stretch at a time, with margins, which gives the same numbers.
    """

    def __init__(
        self, recording: Recording, engine: ResponseEngine, frequency: float, operator: Operator
    ) -> None:
        self.electrodes = recording.electrodes
        self.frequency = frequency
        none_bad = np.zeros(len(self.electrodes), dtype=bool)
        self._csd = repaired_csd_matrix(self.electrodes, none_bad)
        to_operator = repair_matrix(self.electrodes, none_bad, operator.electrodes)
        self._to_parcels = operator.matrix @ to_operator
        self._recording = recording
        self._up, self._down = filters.resampling(recording.fs)
        self.fs = recording.fs * self._up / self._down
        samples = -(-recording.eeg_uv.shape[1] * self._up // self._down)
        self._length = round((EPOCH_END_S - EPOCH_START_S) * self.fs)
        self._epochs: list[tuple[int, BoolArray]] = []
        for epoch in engine.clean:
            start = round(epoch.start_s * self.fs) + round(EPOCH_START_S * self.fs)
            bad = epoch.bad | engine.screening.bad_for_run
            if start >= 0 and start + self._length <= samples and not bad.all():
                self._epochs.append((start, bad))
        masks = {bad.tobytes(): bad for _, bad in self._epochs if bad.any()}
        names = self.electrodes
        self._repairs = {key: repair_matrix(names, bad, names) for key, bad in masks.items()}
        self._context = ceil(wavelet_reach(self.fs, frequency) / self._length)  # in epochs
        self._groups = blocks(len(self), _FILTERED_TOGETHER)
        self._latest: tuple[slice, FloatArray, int] | None = None

    def __len__(self) -> int:
        return len(self._epochs)

    def csd_epochs(self, electrodes: int | BoolArray) -> FloatArray:
        """(epoch, time) for one electrode; (electrode, epoch, time) for a mask of them."""
        found = np.empty((*self._csd[electrodes].shape[:-1], len(self), self._length))
        for group in self._groups:
            for part in _parts(group):
                cut = self._cut(*self._filtered(group), part)
                found[..., part, :] = np.tensordot(self._csd[electrodes], cut, 1)
        return found

    def coherence(self) -> tuple[Coherence, Coherence]:
        """Of current source density, and of parcels. Both are mixtures of the same transforms."""
        total = np.sum([self._phasor_sum(group) for group in self._groups], axis=0)
        scalp, parcels = np.split(np.abs(total) / len(self), [len(self._csd)])
        return from_wavelet_itc(scalp, len(self)), from_wavelet_itc(parcels, len(self))

    def narrow_epochs(self, new_table: NewTable = np.empty) -> NarrowEpochs:
        """They keep no hold on the recording."""
        table = new_table((len(self.electrodes), len(self) * self._length))
        for group in self._groups:
            eeg, first = self._filtered(group)
            self._latest = None  # the broad band is about to be overwritten
            eeg = filters.narrow_band(eeg, self.fs, self.frequency, overwrite=True)
            for part in _parts(group):
                time = slice(part.start * self._length, part.stop * self._length)
                table[:, time] = self._cut(eeg, first, part).reshape(len(eeg), -1)
        return NarrowEpochs(table, self._length, self._to_parcels, new_table)

    def _phasor_sum(self, group: slice) -> ComplexArray:
        """Over these epochs, as (electrode and then parcel, time)."""
        eeg, first = self._filtered(group)
        matrix = np.vstack([self._csd, self._to_parcels])
        window = response_window(self.fs)

        def of(part: slice) -> ComplexArray:
            wide = self._with_context(part)
            own = slice(part.start - wide.start, part.stop - wide.start)
            analytic = analytic_signal(self._cut(eeg, first, wide), self.fs, self.frequency)
            total = np.zeros((len(matrix), window.stop - window.start), dtype=complex)
            for epoch in analytic[:, own, window].swapaxes(0, 1):
                mixed = (matrix @ epoch.view(float)).view(complex)
                total += unit_phasors(mixed)
            return total

        return np.asarray(np.sum(in_threads(of, _parts(group)), axis=0))

    def _with_context(self, epochs: slice) -> slice:
        """The wavelet runs over the epochs joined end to end, and so reaches their neighbours."""
        first = epochs.start - self._context
        end = epochs.stop + self._context
        return slice(max(first, 0), min(end, len(self)))

    def _filtered(self, group: slice) -> tuple[FloatArray, int]:
        """The stretch of EEG around these epochs, and the place of its first sample."""
        if self._latest is None or self._latest[0] != group:
            self._latest = None
            epochs = self._epochs[self._with_context(group)]
            margin = ceil(filters.SETTLED_S * self.fs)
            first = max(epochs[0][0] - margin, 0) // self._up
            end = (epochs[-1][0] + self._length + margin) // self._up + 1
            raw = self._recording.eeg_uv[:, first * self._down : end * self._down]
            self._latest = group, filters.prepare(raw, self._recording.fs)[0], first * self._up
        return self._latest[1:]

    def _cut(self, eeg: FloatArray, first: int, epochs: slice) -> FloatArray:
        """(electrode, epoch, time), each epoch with its bad electrodes repaired, less its mean."""
        cut = np.empty((len(eeg), epochs.stop - epochs.start, self._length))
        for index, (start, bad) in enumerate(self._epochs[epochs]):
            part = eeg[:, start - first : start - first + self._length]
            cut[:, index] = self._repairs[bad.tobytes()] @ part if bad.any() else part
        cut -= cut.mean(2, keepdims=True)
        return cut


def _parts(group: slice) -> list[slice]:
    parts = blocks(group.stop - group.start, _TRANSFORMED_TOGETHER)
    return [slice(group.start + part.start, group.start + part.stop) for part in parts]

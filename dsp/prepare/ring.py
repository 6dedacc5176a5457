"""The latest samples of a stream."""

import numpy as np

from dsp.arrays import FloatArray


class Ring:
    def __init__(self, channels: int, length: int) -> None:
        self._data = np.zeros((channels, length))
        self.count = 0  # samples ever added

    def add(self, chunk: FloatArray) -> None:
        at = self.count % self._data.shape[1]
        fits = min(chunk.shape[1], self._data.shape[1] - at)
        self._data[:, at : at + fits] = chunk[:, :fits]
        self._data[:, : chunk.shape[1] - fits] = chunk[:, fits:]
        self.count += chunk.shape[1]

    def take(self, start: int, stop: int) -> FloatArray:
        at = start % self._data.shape[1]
        first = self._data[:, at : at + stop - start]
        return np.hstack([first, self._data[:, : stop - start - first.shape[1]]])

"""The latest samples of a stream."""

import numpy as np

from dsp.arrays import FloatArray


class Ring:
    def __init__(self, channels: int, length: int) -> None:
        self._data = np.zeros((channels, length))
        self.count = 0  # samples ever added

    def add(self, chunk: FloatArray) -> None:
        places = np.arange(self.count, self.count + chunk.shape[1]) % self._data.shape[1]
        self._data[:, places] = chunk
        self.count += chunk.shape[1]

    def take(self, start: int, stop: int) -> FloatArray:
        return self._data.take(np.arange(start, stop), axis=1, mode="wrap")

"""The array types that the package passes around."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]


class Table(Protocol):
    """(row, time) values: an array, or something larger that is kept elsewhere."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, part: tuple[slice, slice], /) -> FloatArray: ...

    def __setitem__(self, part: tuple[slice, slice], values: FloatArray, /) -> None: ...


NewTable = Callable[[tuple[int, int]], Table]


def middle(values: FloatArray) -> FloatArray:
    """The median over the first axis. On small arrays it is several times quicker than NumPy's."""
    ordered = np.sort(values, axis=0)
    return np.asarray((ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2)

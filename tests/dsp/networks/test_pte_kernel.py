import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import hilbert

from dsp.networks import pte
from dsp.prepare import filters

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def signals(count, length, seed=0):
    noise = np.random.default_rng(seed).standard_normal((count, length))
    return filters.narrow_band(noise, 250, 20)


@given(st.integers(2, 9), st.integers(40, 3000), st.integers(0, 99))
def test_the_kernel_and_numpy_give_the_same_numbers(count, length, seed):
    data = signals(count, length, seed)
    assert pte.kernel()
    in_c = pte.directed_pte(data)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pte, "kernel", lambda: None)
        assert in_c == pytest.approx(pte.directed_pte(data), abs=1e-9)


@pytest.mark.parametrize("length", [2000, 2001])
def test_transforming_before_mixing_changes_nothing(length):
    channels, matrix = signals(4, length), np.random.default_rng(1).standard_normal((7, 4))
    assert pte._quadrature(channels) == pytest.approx(hilbert(channels).imag, abs=1e-12)
    assert pte.dpte_of_mixtures(matrix, channels, length) == pytest.approx(
        pte.directed_pte(matrix @ channels)
    )

import tracemalloc

import numpy as np
import pytest

from dsp.prepare.cadence import Epoch
from dsp.verdict.sequential import rhythms

PERIOD_S = 1 / 1.78


def paused_epochs(count):
    """Blocks of five epochs, with a random pause after each."""
    blocks = np.arange(count) // 5
    pauses_s = np.random.default_rng(0).uniform(0.2, 0.8, blocks[-1] + 1).cumsum() * PERIOD_S
    starts_s = 2 * PERIOD_S * np.arange(count) + pauses_s[blocks]
    return [Epoch(s, PERIOD_S, block, s) for s, block in zip(starts_s, blocks, strict=True)]


def rhythm_at(frequency_hz, epochs):
    return np.exp(2j * np.pi * frequency_hz * np.array([epoch.start_s for epoch in epochs]))


@pytest.mark.parametrize("count", [8, 47, 200])
@pytest.mark.parametrize("multiple", [1.755, 1.9, 2.0, 2.245])
def test_a_steady_rhythm_anywhere_near_the_harmonic_shows_its_whole_height(count, multiple):
    epochs = paused_epochs(count)
    series = rhythm_at(multiple / PERIOD_S, epochs)
    assert rhythms.steady_peak(series, epochs, 2) == pytest.approx(count, rel=0.03)


def test_a_response_that_follows_the_pauses_is_no_steady_rhythm():
    assert rhythms.steady_peak(np.ones(200, complex), paused_epochs(200), 2) < 100


def test_the_search_for_a_rhythm_in_forty_minutes_makes_no_table_of_every_frequency_and_epoch():
    epochs = paused_epochs(2000)
    series = rhythm_at(3.5, epochs)
    tracemalloc.start()
    height = rhythms.steady_peak(series, epochs, 2)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert height == pytest.approx(2000, rel=0.03)
    assert peak_bytes < 30e6

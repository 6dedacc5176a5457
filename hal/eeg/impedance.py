"""An electrode's impedance, from what the Cyton's test current makes of its channel."""

import numpy as np

from hal.amplifier import CYTON_RANGE_UV, Samples
from hal.eeg.cyton_packets import LEAD_OFF_HZ, LEAD_OFF_NA, SERIES_KOHM

_SETTLE_S, _MEASURE_S = 0.3, 0.5
TEST_S = _SETTLE_S + _MEASURE_S


def impedance_kohm(samples: Samples, channel: int, fs: int) -> float:
    """From the amplitude at the test current's frequency, so that EEG and mains do not count.

    Infinite where the channel is railed or shows no test current: neither is good contact.
    """
    places = np.flatnonzero(~samples.lost)[round(_SETTLE_S * fs) :]
    time_s, eeg = places / fs, samples.eeg_uv[channel, places]
    phase = 2 * np.pi * LEAD_OFF_HZ * time_s
    model = np.column_stack([np.cos(phase), np.sin(phase), np.vander(time_s, 3)])
    total_kohm = float(np.hypot(*np.linalg.lstsq(model, eeg, rcond=None)[0][:2])) / LEAD_OFF_NA
    if np.abs(eeg).max() > 0.99 * CYTON_RANGE_UV or total_kohm < SERIES_KOHM / 2:
        return np.inf
    return max(total_kohm - SERIES_KOHM, 0.0)

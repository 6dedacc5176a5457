"""The piece of a run that the report shows raw."""

import numpy as np

from dsp.arrays import FloatArray
from dsp.recording import Recording
from dsp.results import Trace

SHOWN_S = 15
_PAUSE_S = 0.7  # a shorter gap between epochs is a pause, and no rejection


def trace_of(recording: Recording, used_s: FloatArray) -> Trace:
    """`used_s` is (epoch, 2). It shows the first rejected epoch, or else the run's middle."""
    onsets_s = recording.onsets_s
    first_s, last_s = onsets_s[[0, -1]] if len(onsets_s) else (0, recording.duration_s)
    gaps_s = np.r_[first_s, used_s.ravel(), last_s].reshape(-1, 2)
    rejected_s = gaps_s[gaps_s[:, 1] - gaps_s[:, 0] > _PAUSE_S]
    inside_s = rejected_s[(rejected_s[:, 0] > first_s) & (rejected_s[:, 1] < last_s), 0]
    start_s = (inside_s[0] if len(inside_s) else recording.duration_s / 2) - SHOWN_S / 2
    first = round(max(min(start_s, recording.duration_s - SHOWN_S), 0) * recording.fs)
    return Trace(
        eeg_uv=recording.eeg_uv[:, first : first + round(SHOWN_S * recording.fs)].copy(),
        names=recording.electrodes,
        fs=recording.fs,
        start_s=first / recording.fs,
        duration_s=recording.duration_s,
        onsets_s=onsets_s,
        rejected_s=rejected_s,
    )

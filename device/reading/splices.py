"""Finds where pieces of a recording were joined, and above all epochs saved end to end.

Each join is a step in the EEG. Where epochs were cut around the stimulus, the steps keep time with
it, so a slow drift becomes a sawtooth that is locked to the stimulus and can pass for a response.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from device.formats import conventions
from device.formats.source import Signal, Source
from dsp.arrays import FloatArray
from dsp.recording import Span

_FEWEST_SPLICES = 8  # Fewer joins than this are a reviewer's cuts, and cannot make a rhythm.
_SHORTEST_TRIAL_S = 3.0  # A shorter piece holds hardly one epoch of the analysis.
_MOST_TRIGGERS_IN_EPOCH = 16
_FEWEST_FOLDS = 16
_MOST_FOLDS = 120
_MOST_SIGNALS = 8
_NEIGHBOURHOOD = 17  # samples
_STEP_S = 0.04  # Resampling spreads a step over this time on either side.
_PROBE_SAMPLES = 24


def between_trials(
    source: Source, signals: Sequence[Signal], onsets_s: FloatArray, run: Span
) -> FloatArray:
    """The joins of a run that consists of many trials, or none. Times are the file's.

    Raises InputError if the pieces are too short to analyse, or repeat each other's samples.
    """
    signals = _a_few(signals)
    marked_s = np.unique([a.onset_s for a in source.annotations if conventions.is_splice(a.text)])
    splices_s = marked_s[(marked_s > run[0]) & (marked_s < run[1])]
    if len(splices_s) < _FEWEST_SPLICES:
        splices_s = _unmarked_splices(signals, onsets_s, run)
    if len(splices_s) < _FEWEST_SPLICES:
        return np.empty(0)
    lengths_s = np.diff(np.r_[run[0], splices_s, run[1]])
    are_short = lengths_s[lengths_s < _SHORTEST_TRIAL_S].sum() > 0.8 * lengths_s.sum()
    overlapping = [s for s in signals if _pieces_overlap(s, splices_s[:_FEWEST_SPLICES])]
    if are_short or len(overlapping) > len(signals) / 2:
        raise source.problem(f"it holds epochs saved end to end. {conventions.EPOCHS_REMEDY}")
    return splices_s


def remove_steps(eeg: FloatArray, fs: float, splices_s: FloatArray) -> None:
    """Shifts each piece of (electrode, time) EEG, in place, to start where the last one ended."""
    margin = round(_STEP_S * fs)
    for row in eeg:
        changes = np.diff(row)
        for splice in np.rint(splices_s * fs).astype(int):
            changes[max(splice - margin, 0) : splice + margin] = 0
        row[1:] = row[0] + np.cumsum(changes)


def _a_few(signals: Sequence[Signal]) -> list[Signal]:
    alike = [signal for signal in signals if signal.fs == signals[0].fs]
    return alike[:: -(-len(alike) // _MOST_SIGNALS)]


def _unmarked_splices(signals: list[Signal], onsets_s: FloatArray, run: Span) -> FloatArray:
    """Finds joins that no annotation marks, as when epochs are exported to EDF or to a table.

    Epochs have one length, a whole number of samples, and a trigger at the same sample of each.
    """
    fs = signals[0].fs
    onsets = onsets_s * fs
    for length in _lengths_that_triggers_repeat_at(onsets):
        first = int(onsets[0])
        folds = min(int((onsets[-1] - first) // length), _MOST_FOLDS)
        end = first + folds * length + 1
        if folds < _FEWEST_FOLDS or any(signal.length < end for signal in signals):
            continue
        scatter = np.array([_scatter(signal.load(first, end), folds) for signal in signals])
        place = _place_of_join(scatter, folds)
        if place is not None:
            times_s = np.arange((first + place + 1) % length, run[1] * fs, length) / fs
            return np.asarray(times_s[times_s > run[0]])
    return np.empty(0)


def _lengths_that_triggers_repeat_at(onsets: FloatArray) -> list[int]:
    """The lengths, in samples, at each multiple of which there is a trigger on the same sample."""
    lengths = set()
    for stride in range(1, min(_MOST_TRIGGERS_IN_EPOCH + 1, len(onsets))):
        distances = Counter(np.rint(onsets[stride:] - onsets[:-stride]).astype(int).tolist())
        lengths |= {length for length, _ in distances.most_common(2) if length > _NEIGHBOURHOOD}

    def repeats(length: int) -> bool:
        counts = np.bincount(np.rint(onsets - onsets[0]).astype(int) % length, minlength=length)
        # A rounded time may fall on either of two neighbouring samples.
        return bool((counts + np.roll(counts, 1)).max() > 0.8 * np.ptp(onsets) / length)

    return sorted(filter(repeats, lengths))


def _scatter(samples: FloatArray, folds: int) -> FloatArray:
    """For each sample of a fold, how much the change to the next one differs among the folds.

    The jump at a join differs from one fold to the next, because it links two unrelated moments.
    A response or a spike from the valve is the same each time, and goes with the median.
    """
    changes = np.diff(samples).reshape(folds, -1)
    deviations = np.abs(changes - np.median(changes, axis=0))
    return np.asarray(np.sort(deviations, axis=0)[: round(0.8 * folds)].mean(0))


def _place_of_join(scatter: FloatArray, folds: int) -> int | None:
    """The sample of a fold at which the EEG jumps, from its (signal, sample) scatter."""
    usual = scipy.ndimage.median_filter(scatter, (1, _NEIGHBOURHOOD), mode="wrap")
    live = usual.min(1) > 0
    if not live.any():
        return None
    ratio = np.median(scatter[live] / usual[live], axis=0)
    # By chance the ratio varies by about 1 / sqrt(folds).
    return int(ratio.argmax()) if ratio.max() > 1 + 8 / np.sqrt(folds) else None


def _pieces_overlap(signal: Signal, splices_s: FloatArray) -> bool:
    """Whether the end of each piece comes again in the next, apart from its baseline."""
    edges = np.rint(splices_s * signal.fs).astype(int).tolist()
    pieces = [np.diff(signal.load(first + 1, end - 1)) for first, end in pairwise(edges)]
    repeated = 0
    for piece, following in pairwise(pieces):
        if min(len(piece), len(following)) >= _PROBE_SAMPLES:
            probe = piece[-_PROBE_SAMPLES:]
            mismatch = np.abs(sliding_window_view(following, _PROBE_SAMPLES) - probe).mean(1)
            repeated += mismatch.min() < 0.2 * np.median(mismatch)
    return repeated > len(pieces) / 2

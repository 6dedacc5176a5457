"""OpenBCI GUI text in each of its layouts, BrainFlow CSV, and plain CSV with a header."""

import re
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

from device.errors import InputError
from device.formats.source import (
    LONGEST_GAP_S,
    MOST_SAMPLES,
    Annotation,
    Signal,
    Source,
    holes,
    spread_out,
)
from device.formats.table import Table, read_table
from dsp.arrays import BoolArray, FloatArray, IntArray

_COUNTER, _STAMP = "Sample Index", "Timestamp"
_TIME = re.compile(
    r"(t|time|times|time ?stamps?|seconds|secs?|ms|elapsed)([ _]*[(\[]?(in )?(\w*s|sec)[)\]]?)?"
)
_RATE = re.compile(
    r"(?:sampl\w*[ _]*(?:rate|freq\w*)|\bfs\b|\bsrate\b)\D{0,12}(\d+(?:[.,]\d+)?)", re.I
)
_UNIT = re.compile(r"(.*?)[ _]*(?:[(\[]\s*(.{0,2}V)\s*[)\]]|[ _]([uµμm]V))", re.I)
_BRAINFLOW_CYTONS = {24: (8, 250), 32: (16, 125)}  # columns: channels and rate
_MOST_DAMAGED = 0.2


def read_text(path: Path, fs: float | None) -> Source:
    table = read_table(path)
    titles = "\n".join(table.titles)
    kind, labels, usual_fs = _layout(table, titles)
    if stated := _RATE.search(titles):
        usual_fs = float(stated[1].replace(",", ".")) or None

    columns, rows = table.columns, np.arange(table.columns.shape[1])
    # A column with many numbers and many words is a damaged signal, and no list of events.
    missing = np.isnan(columns).mean(1)
    worded = np.bincount([cell[0] for cell in table.words], minlength=len(columns)) / len(rows)
    numeric = (missing < 0.5) | ((missing < 0.9) & (worded > 0.1))
    whole = ~np.isnan(columns[numeric]).any(0)
    if kind != "CSV" and not np.nan_to_num(columns[:, 0]).any():
        whole[0], table.words[:] = False, []  # a row of zeros that one layout has for a header
    if whole.mean() < 1 - _MOST_DAMAGED or whole.sum() < 2:
        line = table.first_line + int(whole.argmin())
        raise InputError(f"{path}: too many rows lack numbers, from line {line}. Export it again.")
    notes = []
    if (damaged := np.flatnonzero(~whole[:-1] & ((rows[:-1] > 0) | (kind == "CSV")))).size:
        line = table.first_line + damaged[0]
        notes.append(
            f"rows that lack a number are left out: {len(damaged)}, from about line {line}"
        )

    is_time = [
        bool(_TIME.fullmatch(label.lower())) and numeric[i] for i, label in enumerate(labels)
    ]
    times_s = (
        _seconds(columns[is_time.index(True), whole], labels[is_time.index(True)])
        if any(is_time)
        else None
    )
    fs = fs or usual_fs or _rate_from(times_s)
    if not fs:
        raise InputError(f"{path} does not give its sampling rate. Give it with --fs.")
    counter = columns[labels.index(_COUNTER), whole] if _COUNTER in labels else None
    steps = _steps(np.diff(rows[whole]), counter, times_s, fs)
    kept = np.flatnonzero(whole)[np.r_[True, steps > 0]]
    places = np.cumsum(np.r_[0, np.minimum(steps[steps > 0], round(LONGEST_GAP_S * fs) + 1)])
    if places[-1] > MOST_SAMPLES:
        raise InputError(f"{path} is mostly gaps. Check --fs, or export the runs alone.")

    def load(index: int) -> FloatArray:
        return spread_out(columns[index, kept], places)

    signals = []
    for index, label in enumerate(labels):
        if (
            numeric[index]
            and not is_time[index]
            and label not in (_COUNTER, "Timestamp (Formatted)")
        ):
            named = _UNIT.fullmatch(label)
            label, unit = (
                (named[1], named[2] or named[3])
                if named
                else (label, "uV" if "EXG" in label else "")
            )
            signals.append(Signal(label, unit, fs, partial(load, index)))
    return Source(
        name=str(path),
        kind=kind,
        duration_s=float(places[-1] + 1) / fs,
        signals=tuple(signals),
        annotations=_events(table, labels, ~numeric, kept, places / fs),
        gaps_s=holes(places, fs),
        notes=tuple(notes),
    )


def _layout(table: Table, titles: str) -> tuple[str, list[str], float | None]:
    """The format's name, a label for each column, and the rate that the layout implies."""
    width = len(table.columns)
    is_gui = "OpenBCI" in titles
    if table.header:
        return "OpenBCI GUI text" if is_gui else "CSV", table.header, None
    labels = [f"Column {number}" for number in range(1, width + 1)]
    stamps = [
        i for i, column in enumerate(table.columns) if np.nan_to_num(column[len(column) // 2]) > 1e9
    ]
    if not stamps and not is_gui:
        return "CSV", labels, None
    stated = re.search(r"channels\D{0,5}(\d{1,3})", titles)
    channels, fs = (int(stated[1]), None) if stated else _BRAINFLOW_CYTONS.get(width, (0, None))
    labels[0] = _COUNTER
    if stamps:
        labels[stamps[0]] = _STAMP
    for channel in range(min(channels, width - 1)):
        labels[1 + channel] = f"EXG Channel {channel}"
    if channels and width == channels + 16:  # BrainFlow's rows for a Cyton
        labels[channels + 1 : channels + 4] = (f"Accel Channel {axis}" for axis in range(3))
        labels[channels + 5] = "Digital Channel 0 (D11)"
        labels[channels + 11 : channels + 14] = (f"Analog Channel {axis}" for axis in range(3))
        fs = fs if _step(table.columns[0]) == channels // 8 else None  # or it is another board
    return "OpenBCI GUI text" if is_gui else "BrainFlow CSV", labels, fs


def _seconds(times: FloatArray, label: str) -> FloatArray:
    in_ms = "ms" in label.lower() or "milli" in label.lower() or times[0] > 1e11
    return np.asarray((times - times[0]) / (1000 if in_ms else 1))


def _rate_from(times_s: FloatArray | None) -> float | None:
    """Over stretches of many samples, since stamps are rounded and come in batches."""
    if times_s is None:
        return None
    stride = max(min(len(times_s) // 10, 1000), 1)
    span_s = float(np.median(times_s[stride:] - times_s[:-stride]))
    if not 1e-6 < span_s / stride < 0.9:  # a step of 1 or more is a count, or an unknown unit
        return None
    rate = stride / span_s
    return float(round(rate)) if abs(round(rate) / rate - 1) < 1e-3 else rate


def _step(counter: FloatArray) -> int | None:
    jumps = np.diff(counter[np.isfinite(counter)]) % 256
    return next((step for step in (1, 2) if len(jumps) and np.mean(jumps == step) > 0.8), None)


def _steps(
    rows: FloatArray, counter: FloatArray | None, times_s: FloatArray | None, fs: float
) -> FloatArray:
    """How many samples each row lies after the one before: 0 for a repeat, over 1 after a loss."""
    steps = rows.astype(float)
    if counter is not None and (step := _step(counter)):
        steps = np.diff(counter) % 256 // step
    if times_s is None:
        return steps
    by_time = np.diff(times_s) * fs
    exact = np.mean(np.abs(by_time - 1) < 0.45) > 0.95  # not arrival times
    return np.where(by_time - steps > (0.6 if exact else 0.5 * fs), np.rint(by_time), steps)


def _events(
    table: Table, labels: list[str], sparse: BoolArray, kept: IntArray, times_s: FloatArray
) -> tuple[Annotation, ...]:
    """What a mostly empty column holds. One with a word in every row holds no events."""
    cells = [
        cell for cell in table.words if sparse[cell[0]] and cell[2].lower() not in ("nan", "n/a")
    ]
    for column in np.flatnonzero(sparse).tolist():
        values = table.columns[column]
        cells += [
            (column, row, f"{labels[column]} {values[row]:g}")
            for row in np.flatnonzero(np.abs(values) > 0).tolist()
        ]
    counts = Counter(column for column, _, _ in cells)
    return tuple(
        Annotation(float(np.interp(row, kept, times_s)), text)
        for column, row, text in sorted(cells, key=lambda cell: cell[1])
        if counts[column] < table.columns.shape[1] / 2
    )

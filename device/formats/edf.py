"""EDF, EDF+ and BDF, as they are written in practice.

edfio and MNE-Python both join the pieces of an EDF+D file, and each refuses some damaged headers
and annotations that hold a good recording.
"""

import math
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from device.errors import InputError
from device.formats.source import (
    LONGEST_GAP_S,
    MOST_SAMPLES,
    MOST_SIGNALS,
    Annotation,
    Signal,
    Source,
    spread_out,
)
from device.formats.text import decode_field
from dsp.arrays import FloatArray

_FIELDS = {
    **{"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8},
    **{"digital_low": 8, "digital_high": 8, "filters": 80, "samples": 8, "reserved": 32},
}
_TAL = re.compile(rb"([+-][\d.]{1,40})(?:\x15([\d.]{0,40}))?\x14([^\0]*)")
_MOST_ANNOTATIONS = 2_000_000
Bytes = NDArray[np.uint8]


def is_edf(start: bytes) -> bool:
    return start.startswith(b"\xffBIOSEMI") or (
        start[:8].strip(b" \0") == b"0" and b"\n" not in start[:256]
    )


def _number(field: bytes) -> float:
    try:
        value = float(field.strip(b" \0").replace(b",", b"."))
    except ValueError:
        return math.nan
    return value if abs(value) < 1e30 else math.nan


@dataclass(frozen=True)
class _Header:
    width: int  # bytes in a sample
    kind: str
    declared_records: float
    record_s: float
    signals: list[dict[str, bytes]]
    samples: list[int]  # of each signal in a record


def _read_header(path: Path) -> _Header:
    def damaged(what: str) -> InputError:
        return InputError(f"{path}: its header is damaged ({what}). Export the recording again.")

    with path.open("rb") as file:
        fixed = file.read(256)
        count, record_s = _number(fixed[252:256]), _number(fixed[244:252])
        if not (count >= 1 and count.is_integer() and 0 <= record_s <= 86_400):
            raise damaged("no number of signals, or no record length")
        if count > MOST_SIGNALS:
            raise InputError(f"{path} has {count:.0f} signals. Export at most {MOST_SIGNALS}.")
        block = file.read(256 * int(count))
    if len(block) < 256 * count:
        raise damaged(f"it ends before its {count:.0f} signals are described")
    signals: list[dict[str, bytes]] = [{} for _ in range(int(count))]
    at = 0
    for name, size in _FIELDS.items():
        for signal in signals:
            signal[name], at = block[at : at + size], at + size
    samples = [_number(signal["samples"]) for signal in signals]
    if not all(value >= 0 and value.is_integer() for value in samples) or not any(samples):
        raise damaged("a signal has no number of samples")
    family = "BDF" if fixed[0] == 0xFF else "EDF"
    plus = fixed[195:197].decode() if fixed[195:197] in (b"+C", b"+D") else ""
    width = 3 if family == "BDF" else 2
    return _Header(
        width, family + plus, _number(fixed[236:244]), record_s, signals, list(map(int, samples))
    )


def read_edf(path: Path) -> Source:
    header = _read_header(path)
    offset, record_bytes = 256 * (len(header.signals) + 1), header.width * sum(header.samples)
    records, notes = (path.stat().st_size - offset) // record_bytes, []
    if 0 < header.declared_records < records:
        notes.append("the file goes on past what its header declares, and the rest is not read")
        records = max(int(header.declared_records), 1)
    elif header.declared_records > records:
        notes.append(f"the file is cut short: {records} of {header.declared_records:.0f} records")
    if not records:
        raise InputError(f"{path} holds not one whole record of data. Copy or export it again.")

    ends = header.width * np.cumsum([0, *header.samples])

    def columns(index: int) -> Bytes:
        """Mapped anew each time, so that a long file does not stay in memory."""
        data = np.memmap(path, np.uint8, "r", offset, (records, record_bytes))
        return np.array(data[:, ends[index] : ends[index + 1]])

    labels = [decode_field(signal["label"]) for signal in header.signals]
    is_text = [label.upper() in ("EDF ANNOTATIONS", "BDF ANNOTATIONS") for label in labels]
    starts_s, annotations = _annotations(
        path, [columns(i) for i in np.flatnonzero(is_text).tolist()], records
    )
    timeline = _Timeline(path, starts_s, header, records)

    def load(index: int) -> FloatArray:
        values = _decode(columns(index), header.width) * (gain := _gain(header.signals[index]))
        low, digital_low = (_number(header.signals[index][key]) for key in ("low", "digital_low"))
        if gain and abs(shift := low - digital_low * gain) > 1e-6 * abs(gain):
            values += shift
        return timeline.spread(values, header.samples[index])

    def load_codes(index: int) -> FloatArray:
        return timeline.spread(_decode(columns(index), header.width), header.samples[index])

    signals = []
    for index, label in enumerate(labels):
        if header.samples[index] and header.record_s and not is_text[index]:
            if header.samples[index] * timeline.duration_s / header.record_s > MOST_SAMPLES:
                raise InputError(f"{path} is too long to read. Export the runs alone.")
            codes = label.lower() == "status"
            signals.append(
                Signal(
                    label,
                    decode_field(header.signals[index]["unit"]),
                    header.samples[index] / header.record_s,
                    partial(load_codes if codes else load, index),
                    is_dummy=not codes and not _gain(header.signals[index]),
                    holds_codes=codes,
                )
            )
    zero_s = 0.0 if math.isnan(starts_s[0]) else starts_s[0]  # a start between two seconds
    return Source(
        name=str(path),
        kind=header.kind,
        duration_s=timeline.duration_s,
        signals=tuple(signals),
        annotations=tuple(
            Annotation(timeline.place(a.onset_s - zero_s), a.text, a.duration_s)
            for a in annotations
        ),
        gaps_s=timeline.gaps_s,
        notes=tuple(notes),
        place=timeline.place,
    )


def _gain(signal: dict[str, bytes]) -> float:
    """Zero where either range is empty or unreadable."""
    low, high, digital_low, digital_high = (
        _number(signal[key]) for key in ("low", "high", "digital_low", "digital_high")
    )
    gain = (
        (high - low) / (digital_high - digital_low) if abs(digital_high - digital_low) >= 1 else 0
    )
    return gain if math.isfinite(gain) else 0.0


def _decode(columns: Bytes, width: int) -> FloatArray:
    if width == 2:
        return columns.reshape(-1).view("<i2").astype(float)
    padded = np.zeros((columns.size // 3, 4), np.uint8)
    padded[:, 1:] = columns.reshape(-1, 3)
    return np.asarray(padded.view("<i4")[:, 0] >> 8, dtype=float)


def _annotations(
    path: Path, signals: list[Bytes], records: int
) -> tuple[FloatArray, list[Annotation]]:
    """When each record starts, or NaN where it does not say; and the annotations."""
    starts_s, found = np.full(records, np.nan), []
    for number, columns in enumerate(signals):
        for record, row in enumerate(columns):
            for order, (onset, duration, texts) in enumerate(_TAL.findall(row.tobytes())):
                onset_s, duration_s = _number(onset), _number(duration)
                if number == order == 0 and texts.startswith(b"\x14"):
                    starts_s[record] = onset_s
                found += [
                    Annotation(onset_s, decode_field(text), duration_s if duration_s >= 0 else None)
                    for text in texts.split(b"\x14")
                    if text and not math.isnan(onset_s)
                ]
            if len(found) > _MOST_ANNOTATIONS:
                raise InputError(f"{path} has too many annotations. Export the runs alone.")
    return starts_s, sorted(found, key=lambda annotation: annotation.onset_s)


class _Timeline:
    """Where each record lies. Some writers mark a file as continuous that is not."""

    def __init__(self, path: Path, starts_s: FloatArray, header: _Header, records: int) -> None:
        self._record_s = header.record_s
        waits_s = np.nan_to_num(np.diff(starts_s) - header.record_s)
        waits_s[np.abs(waits_s) < 0.002] = 0  # rounding in the stamps
        if waits_s.min(initial=0) < 0:
            if header.kind.endswith("+D"):
                raise InputError(
                    f"{path}: its records overlap in time. Export the recording again."
                )
            waits_s[:] = 0
        in_step_s = header.record_s * np.arange(records)
        kept_s = np.minimum(waits_s, LONGEST_GAP_S)
        self._starts_s = in_step_s + np.r_[0, np.cumsum(kept_s)]
        self._true_starts_s = in_step_s + np.r_[0, np.cumsum(waits_s)]
        self.duration_s = float(self._starts_s[-1] + header.record_s)
        self.gaps_s = tuple(
            (float(self._starts_s[after - 1] + header.record_s), float(self._starts_s[after]))
            for after in np.flatnonzero(waits_s) + 1
        )

    def place(self, time_s: float) -> float:
        if not self.gaps_s:
            return time_s
        record = max(int(np.searchsorted(self._true_starts_s, time_s, "right")) - 1, 0)
        since_s = min(time_s - self._true_starts_s[record], self._record_s + LONGEST_GAP_S)
        return float(self._starts_s[record] + since_s)

    def spread(self, values: FloatArray, per_record: int) -> FloatArray:
        if not self.gaps_s:
            return values
        firsts = np.rint(self._starts_s * per_record / self._record_s)
        return spread_out(values, (firsts[:, None] + np.arange(per_record)).ravel())

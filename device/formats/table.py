"""A table of numbers in a text file, as programs and spreadsheets write one."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from device.errors import InputError
from device.formats.source import MOST_SIGNALS
from device.formats.text import encoding_of
from dsp.arrays import FloatArray

LARGEST_BYTES = 1_000_000_000
_LONGEST_LINE = 100_000
_LOOK_AHEAD = 200
_DELIMITERS = "\t;|, "
_BATCH = 5000
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_UNSEEN = str.maketrans(
    {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2212": "-", "\x1a": ""}
)


@dataclass(frozen=True, eq=False)
class Table:
    titles: list[str]  # the lines above it
    header: list[str] | None
    columns: FloatArray  # (column, row); NaN where a cell holds no number
    words: list[tuple[int, int, str]]  # such cells that are not empty: column, row, text
    first_line: int


def _lines(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        encoding = encoding_of(file.read(1 << 16))
    with path.open(encoding=encoding, errors="replace") as file:
        while line := file.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE or "\0" in line.rstrip("\0\n"):
                raise unknown_format(path)
            yield line.rstrip("\0\n") if line.isascii() else line.translate(_UNSEEN).rstrip("\0\n")


def unknown_format(path: Path) -> InputError:
    return InputError(
        f"{path} is not EDF, BDF or a text table of samples. Export the run as EDF+, "
        "or install the `mne` extra for other formats."
    )


def _cells(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    lines = (line.strip() for line in lines) if delimiter == " " else lines
    for line in lines:  # one at a time: a stray quote must not swallow the lines after it
        yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _number(cell: str, decimal_comma: bool) -> float:
    text = cell.strip().strip("'").replace(" ", "")
    if negative := _ACCOUNTING.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    if "," in text:
        text = text.replace(".", "").replace(",", ".") if decimal_comma else text.replace(",", "")
    try:
        return float(text)
    except ValueError:
        if clock := _CLOCK.search(cell):
            hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups())
            return 3600 * hours + 60 * minutes + seconds
        return math.nan


def _is_data(cells: list[str]) -> bool:
    numbers = sum(not math.isnan(_number(cell, True)) for cell in cells)
    return numbers >= 2 and numbers > sum(bool(cell.strip()) for cell in cells) / 2


def _delimiter(path: Path, lines: list[str]) -> str:
    """The one that parts most lines into numbers. A comma may be a decimal mark, so it yields."""
    counts = {d: sum(map(_is_data, _cells(lines, d))) for d in _DELIMITERS}
    if not any(counts.values()):
        raise unknown_format(path)
    return next(d for d in _DELIMITERS if counts[d] >= 0.8 * max(counts.values()))


def read_table(path: Path) -> Table:
    if not path.stat().st_size:
        raise InputError(f"{path} is empty. Copy or export it again.")
    if path.stat().st_size > LARGEST_BYTES:
        raise InputError(f"{path} is over {LARGEST_BYTES // 10**9} GB. Export it as EDF+ or BDF.")
    lines = _lines(path)
    top = list(islice(lines, _LOOK_AHEAD))
    delimiter = _delimiter(path, top)
    rows = list(_cells(top, delimiter))
    width = Counter(len(row) for row in rows if _is_data(row)).most_common(1)[0][0]
    if width > MOST_SIGNALS:
        raise InputError(
            f"{path} has {width} columns. Give one row per sample, one column per signal."
        )
    first = next(n for n, row in enumerate(rows) if _is_data(row) and len(row) > width / 2)
    headers = [
        n for n in range(first) if sum(bool(c.strip()) for c in rows[n]) >= max(width / 2, 2)
    ]
    headers = [n for n in headers if not top[n].startswith("%")][-2:]
    header = _header([rows[n] for n in headers], width) if headers else None

    marks = [re.sub(r"[^.,]", "", cell)[-1:] for row in rows[first:] for cell in row]
    decimal_comma = marks.count(",") > marks.count(".")
    batches, words, count = [], [], 0
    body = (row for row in _cells(chain(top[first:], lines), delimiter) if "".join(row).strip())
    while batch := list(islice(body, _BATCH)):
        cells = list(zip(*((row + [""] * width)[:width] for row in batch), strict=True))
        values = np.array([_column(column, decimal_comma) for column in cells])
        for column, row in np.argwhere(np.isnan(values)).tolist():
            if text := cells[column][row].strip():
                words.append((column, count + row, text))
        # With cells missing or to spare, no cell of the row is known to be in its column.
        values[
            :, [any(c.strip() for c in row[width:]) or len(row) < width - 1 for row in batch]
        ] = np.nan
        batches.append(values)
        count += len(batch)
    titles = [line for number, line in enumerate(top[:first]) if number not in headers]
    return Table(titles, header, np.hstack(batches), words, first + 1)


def _header(rows: list[list[str]], width: int) -> list[str]:
    """The last row above the numbers; or, where that one holds only units, the two together."""
    *above, last = ([cell.strip() for cell in (row + [""] * width)[:width]] for row in rows)
    units = [cell.strip("()[]-") for cell in last]
    if above and sum(bool(re.fullmatch(r"(.?V|m?s)?", unit)) for unit in units) > width / 2:
        return [
            f"{name} ({unit})" if unit else name for name, unit in zip(above[0], units, strict=True)
        ]
    return last


def _column(cells: tuple[str, ...], decimal_comma: bool) -> FloatArray:
    try:
        values = np.array(
            [c.replace(",", ".") for c in cells] if decimal_comma else cells, dtype=float
        )
    except ValueError:
        values = np.array([_number(cell, decimal_comma) for cell in cells])
    values[np.abs(values) > 1e30] = np.nan
    return values

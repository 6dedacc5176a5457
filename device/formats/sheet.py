"""A small table of names and numbers, as a spreadsheet saves it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from device.errors import InputError
from device.formats.text import decode

_LARGEST_BYTES = 20_000_000
_MISSING = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "?", ".")
Row = dict[str, str]


def _clean(cell: str) -> str:
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", cell)).strip()


def read_sheet(path: Path, keys: Collection[str]) -> list[Row]:
    """Its header is the first row that holds one of `keys`. Column names come in lower case."""
    with path.open("rb") as file:
        text = decode(file.read(_LARGEST_BYTES)).replace("\0", "")
    found = []
    for delimiter in ",;\t|":
        try:
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            rows = [[_clean(cell) for cell in row] for row in reader]
        except csv.Error:
            continue
        for number, row in enumerate(rows):
            if {cell.lower() for cell in row} & set(keys):
                found.append(([cell.lower() for cell in row], rows[number + 1 :]))
                break
    if not found:
        raise InputError(f"{path} has no column called {' or '.join(keys)}. Add a header row.")
    header, body = max(found, key=lambda table: len(table[0]))
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"{path} has two columns called {twice[0]!r}. Rename one.")
    if wide := next((row for row in body if any(row[len(header) :])), None):
        raise InputError(f"{path}: the row {wide[0]!r} has too many cells. Quote its commas.")
    return [
        {name: cell for name, cell in zip(header, row + [""] * len(header), strict=False) if name}
        for row in body
        if any(row) and [cell.lower() for cell in row] != header
    ]


def number(cell: str) -> float | None:
    """None for a missing value. Raises ValueError for anything else that is no number."""
    if cell.lower() in _MISSING:
        return None
    value = float(
        unicodedata.normalize("NFKC", cell)
        .replace(",", ".")
        .replace("\u2212", "-")
        .removesuffix("%")
    )
    if not math.isfinite(value):
        raise ValueError(cell)
    return value

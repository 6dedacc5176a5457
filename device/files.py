"""Writing that survives a power cut, and the forms that are written."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_whole(path: Path, content: bytes) -> None:
    """Afterwards `path` holds either what it held before or all of `content`."""
    partial = path.with_name(f".{path.name}.part")
    partial.unlink(missing_ok=True)
    with partial.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
    sync_folder(path.parent)


def to_json(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"


def to_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """For a spreadsheet: it finds the encoding by the mark, and takes no text for a formula."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:.6g}"
        risky = isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@")
        return f"'{value}" if risky else value

    text = io.StringIO()
    csv.writer(text).writerows([cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")

"""Pins as files in the folder $EMULATED_PI, shared by every process. Each logs its changes."""

import os
import struct
import time
from pathlib import Path

_CHANGE = struct.Struct("<dq")


def folder() -> Path:
    return Path(os.environ["EMULATED_PI"])


def changes(pin: int, last: int | None = None) -> list[tuple[float, int]]:
    """Monotonic times and levels."""
    try:
        with (folder() / f"pin{pin}").open("rb") as file:
            count = file.seek(0, os.SEEK_END) // _CHANGE.size
            first = max(count - last, 0) if last else 0
            file.seek(first * _CHANGE.size)
            return list(_CHANGE.iter_unpack(file.read((count - first) * _CHANGE.size)))
    except FileNotFoundError:
        return []


def level(pin: int) -> bool:
    return any(high for _, high in changes(pin, 1))


def level_at(pin: int, time_s: float) -> bool:
    return next((bool(high) for at, high in reversed(changes(pin, 16)) if at <= time_s), False)


def drive(pin: int, high: bool) -> None:
    now_s = time.monotonic()
    if bool(high) != level(pin):
        with (folder() / f"pin{pin}").open("ab") as file:
            file.write(_CHANGE.pack(now_s, bool(high)))

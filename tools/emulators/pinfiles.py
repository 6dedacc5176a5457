"""Pins as files in the folder $EMULATED_PI, shared by every process. Each logs its changes."""

import os
import struct
import time
from pathlib import Path

_CHANGE = struct.Struct("<dq")


def folder() -> Path:
    return Path(os.environ["EMULATED_PI"])


def path(pin: int) -> str:
    return f"{os.environ['EMULATED_PI']}/pin{pin}"


def changes(pin: int, last: int | None = None) -> list[tuple[float, int]]:
    """Monotonic times and levels."""
    try:
        file = os.open(path(pin), os.O_RDONLY)
    except FileNotFoundError:
        return []
    count = os.lseek(file, 0, os.SEEK_END) // _CHANGE.size
    first = max(count - last, 0) if last else 0
    content = os.pread(file, (count - first) * _CHANGE.size, first * _CHANGE.size)
    os.close(file)
    return list(_CHANGE.iter_unpack(content))


def level(pin: int) -> bool:
    return any(high for _, high in changes(pin, 1))


def level_at(pin: int, time_s: float) -> bool:
    return next((bool(high) for at, high in reversed(changes(pin, 16)) if at <= time_s), False)


def drive(pin: int, high: bool) -> None:
    now_s = time.monotonic()
    if bool(high) != level(pin):
        with (folder() / f"pin{pin}").open("ab") as file:
            file.write(_CHANGE.pack(now_s, bool(high)))

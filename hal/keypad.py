"""A USB barcode scanner or keypad, read through the kernel's evdev files.

The `evdev` package would need a compiler on the box, for two ioctls and one struct.
"""

import fcntl
import os
import struct
from collections.abc import Callable, Iterator
from pathlib import Path

from hal.clock import Clock

EVENT = struct.Struct("llHHi")  # time, type, code, value
EVIOCGRAB, EVIOCGBIT_KEYS = 0x40044590, 0x80204521
_KEY, _PRESSED = 1, 1
_SHIFTS, _ENTERS, _ESCAPE, _BACKSPACE, _CAPS_LOCK = {42, 54}, {15, 28, 96}, 1, 14, 58
# From each first code on, the keys of a US keyboard: plain, and with shift.
_ROWS = {
    2: ("1234567890-=", "!@#$%^&*()_+"),
    16: ("qwertyuiop[]", "QWERTYUIOP{}"),
    30: ("asdfghjkl;'`", 'ASDFGHJKL:"~'),
    43: ("\\zxcvbnm,./", "|ZXCVBNM<>?"),
    55: ("*", "*"),
    57: (" ", " "),
    71: ("789-456+1230.", "789-456+1230."),
    98: ("/", "/"),
}
CHARACTERS = {
    first + index: pair
    for first, rows in _ROWS.items()
    for index, pair in enumerate(zip(*rows, strict=True))
}
_DROPPED, _DROPPED_KEYS = (0, 3), -1  # the kernel's SYN_DROPPED, and a code that stands for it
_POLL_S, _SEARCH_S = 0.01, 1.0  # the kernel keeps only some 20 keys, and a scanner is quick
_SCAN_ENDS_S, _FORGET_S = 0.5, 30.0
_SCANNER_KEYS_PER_S = 20  # faster than this is no person, and needs no Enter


class Line:
    """Turns key events into lines of text."""

    def __init__(self) -> None:
        self._text, self._first_s, self._last_s = "", 0.0, 0.0
        self._shifts: set[int] = set()
        self._caps = self._spoiled = False

    def key(self, code: int, value: int, now_s: float) -> str | None:
        if code in _SHIFTS:
            self._shifts = self._shifts | {code} if value else self._shifts - {code}
        if value != _PRESSED:
            return None
        self._first_s, self._last_s = self._first_s if self._text else now_s, now_s
        self._spoiled |= code == _DROPPED_KEYS  # part of a code would be another baby's
        if code in _ENTERS:
            return self._take()
        if code in (_ESCAPE, _BACKSPACE):
            self._text = self._text[:-1] if code == _BACKSPACE else ""
        elif code == _CAPS_LOCK:
            self._caps = not self._caps
        elif code in CHARACTERS:
            character = CHARACTERS[code][bool(self._shifts)]
            self._text += character.swapcase() if self._caps else character
        return None

    def pause(self, now_s: float) -> str | None:
        """Ends a scan that sent no Enter, and forgets a code that someone left half typed."""
        scanned = len(self._text) > max(2, _SCANNER_KEYS_PER_S * (self._last_s - self._first_s))
        if scanned and now_s > self._last_s + _SCAN_ENDS_S:
            return self._take()
        if now_s > self._last_s + _FORGET_S:
            self._take()
        return None

    def _take(self) -> str | None:
        text, self._text, self._spoiled = "" if self._spoiled else self._text, "", False
        return text or None


class Keypad:
    """Takes every keyboard for itself, so that no console hears it. They may come and go."""

    def __init__(
        self, clock: Clock, entered: Callable[[str], object], folder: Path = Path("/dev/input")
    ) -> None:
        self._clock, self._entered, self._folder = clock, entered, folder
        self._open: dict[Path, tuple[int, Line]] = {}
        self._search_s = 0.0
        self._cancel = clock.repeat(self._poll)

    def _poll(self) -> float:
        now_s = self._clock.now()
        if now_s >= self._search_s:
            self._search_s = now_s + _SEARCH_S
            for path in set(self._folder.glob("event*")) - set(self._open):
                if (descriptor := _claim(path)) is not None:
                    self._open[path] = descriptor, Line()
        for path, (descriptor, line) in list(self._open.items()):
            try:
                texts = [line.key(code, value, now_s) for code, value in _keys(descriptor)]
            except OSError:  # unplugged
                os.close(self._open.pop(path)[0])
                continue
            for text in filter(None, [*texts, line.pause(now_s)]):
                self._entered(text)
        return now_s + (_POLL_S if self._open else _SEARCH_S)

    def close(self) -> None:
        self._cancel()
        while self._open:
            os.close(self._open.popitem()[1][0])


def _claim(path: Path) -> int | None:
    """None unless it has a key for 1, as a power button or a mouse has not."""
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return None
    try:
        keys = int.from_bytes(fcntl.ioctl(descriptor, EVIOCGBIT_KEYS, bytes(32)), "little")
        if any(keys >> code & 1 for code, pair in CHARACTERS.items() if pair[0] == "1"):
            fcntl.ioctl(descriptor, EVIOCGRAB, 1)
            return descriptor
    except OSError:
        pass
    os.close(descriptor)
    return None


def _keys(descriptor: int) -> Iterator[tuple[int, int]]:
    try:
        while events := os.read(descriptor, 64 * EVENT.size):
            for _, _, kind, code, value in EVENT.iter_unpack(events):
                if kind == _KEY:
                    yield code, value
                elif (kind, code) == _DROPPED:
                    yield _DROPPED_KEYS, _PRESSED
    except BlockingIOError:
        return

"""A scanner's evdev bytes, through a pipe that stands for its device file."""

import os

import pytest

from hal import keypad
from hal.clock import SimClock

SHIFT, ENTER = 42, 28
A, N, ONE, MINUS, PAD_7 = 30, 49, 2, 12, 71


def taps(*codes):
    """As the kernel sends them: a scan code, the key, and a sync, for each press and release."""
    events = []
    for code in codes:
        for key, value in [code] if isinstance(code, tuple) else [(code, 1), (code, 0)]:
            events += [(4, 4, 0x70004), (1, key, value), (0, 0, 0)]
    return b"".join(keypad.EVENT.pack(0, 0, *event) for event in events)


@pytest.fixture
def plugged(tmp_path, monkeypatch):
    clock, lines, grabbed, ends = SimClock(), [], [], []

    def ioctl(descriptor, request, argument):
        name = os.readlink(f"/proc/self/fd/{descriptor}")[-6:]  # noqa: PTH115
        if request == keypad.EVIOCGRAB:
            return grabbed.append(name)
        return (1 << (116 if name == "event0" else ONE)).to_bytes(32, "little")

    monkeypatch.setattr(keypad.fcntl, "ioctl", ioctl)
    reader = keypad.Keypad(clock, lines.append, tmp_path)
    for name in ("event0", "event1"):  # the power button, and a scanner that comes later
        clock.sleep(1)
        os.mkfifo(tmp_path / name)
        ends.append(os.open(tmp_path / name, os.O_RDWR))
    clock.sleep(2)
    assert grabbed == ["event1"]

    def send(data, seconds=0.1):
        os.write(ends[1], data)
        clock.sleep(seconds)
        return lines

    yield send
    reader.close()
    for end in ends:
        os.close(end)


def test_a_scan_is_one_line_with_or_without_enter(plugged):
    assert plugged(taps((SHIFT, 1), N, (SHIFT, 0), A, MINUS, ONE, ENTER)) == ["Na-1"]
    assert plugged(taps(A, A, PAD_7), 1) == ["Na-1", "aa7"]


def test_slow_typing_waits_for_enter_and_is_forgotten_when_left(plugged):
    for code in (ONE, ONE, ONE, 14, PAD_7):
        assert plugged(taps(code), 1) == []
    plugged(taps(ENTER, ONE), 40)
    assert plugged(taps(A, ENTER)) == ["117", "a"]


def test_a_scan_of_which_the_kernel_dropped_keys_is_no_code(plugged):
    assert plugged(taps(A) + keypad.EVENT.pack(0, 0, 0, 3, 0) + taps(ONE, ENTER, N, ENTER)) == ["n"]

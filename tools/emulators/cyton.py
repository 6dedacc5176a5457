"""A Cyton and its dongle on a pseudo-terminal, speaking the serial protocol."""

import os
import re
import select
import threading
import time
import tty
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hal.eeg import cyton_packets as packets
from hal.sim_amplifier import Source

_BATCH_S = 0.016  # Linux's default latency for an FTDI chip
_COMMAND = re.compile(r"z...Z|/.|[^z/]", re.DOTALL)


class CytonBoard:
    """The firmware: commands in, bytes out, at any time that the caller gives.

    `source` is sampled at the packet rate. The public attributes inject faults.
    """

    def __init__(self, source: Source, daisy: bool, clock_error: float = 0.0016) -> None:
        self.powered = True
        self.inverted = False  # as behind an optoisolator
        self.trigger_wired = True
        self.trigger_input = "D18"
        self.contact_kohm = np.full(16 if daisy else 8, 8.0)  # infinite for an open lead
        self.damage: Callable[[int, bytes], bytes] = lambda number, packet: packet
        self._source, self._daisy = source, daisy
        self._rate_hz = packets.PACKETS_PER_S * (1 + clock_error)
        self._lead_off = np.zeros(len(self.contact_kohm), dtype=bool)
        self._mode = "0"
        self._started_s: float | None = None
        self._sent = self._counter = 0
        self._typed = ""

    def receive(self, data: bytes, now_s: float) -> bytes:
        if not self.powered:
            return b"Failure: Communications timeout - Device failed to poll Host$$$"
        self._typed += data.decode("latin-1")
        reply = ""
        while match := _COMMAND.match(self._typed):
            self._typed = self._typed[match.end() :]
            answer = self._obey(match.group(), now_s)
            reply += f"{answer}$$$" if answer and self._started_s is None else ""
        return reply.encode()

    def _obey(self, command: str, now_s: float) -> str:
        match command[0]:
            case "v":
                self._started_s, self._mode, self._lead_off[:] = None, "0", False
                daisy = "On Daisy ADS1299 Device ID: 0x3E\n" if self._daisy else ""
                return (
                    f"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{daisy}"
                    "LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n"
                )
            case "d":
                return "updating channel settings to default"
            case "/":
                self._mode = command[1]
                return "Success: board mode set"
            case "z":
                self._lead_off[packets.CHANNEL_KEYS.index(command[1])] = "1" in command[2:4]
                self._counter = 0
                return "Success: lead off set"
            case "b":
                self._started_s, self._sent, self._counter = now_s, 0, 0
            case "s":
                self._started_s = None
        return ""

    def stream(self, now_s: float) -> bytes:
        """The packets that have come due."""
        if self._started_s is None:
            return b""
        numbers = np.arange(self._sent, int((now_s - self._started_s) * self._rate_hz))
        if not len(numbers):
            return b""
        self._sent += len(numbers)
        eeg, inputs = self._source(self._started_s + numbers / self._rate_hz)
        test_wave = np.sin(2 * np.pi * packets.LEAD_OFF_HZ * numbers / packets.PACKETS_PER_S)
        open_lead = np.isinf(self.contact_kohm)
        ohms = np.where(open_lead, 0, self.contact_kohm) + packets.SERIES_KOHM
        # An amplifier gives P less N, and the electrodes are on N.
        eeg = np.outer(self._lead_off * packets.LEAD_OFF_NA * ohms, test_wave) - eeg
        eeg[open_lead] = np.inf
        counts = np.rint(eeg / packets.UV_PER_COUNT).clip(-(2**23), 2**23 - 1).astype(int)
        aux = np.zeros((len(numbers), 3), ">i2")
        if self._mode == "2":
            aux[:] = np.atleast_2d(inputs).T
        elif self._mode == "3":
            line = ((inputs > 0.5) & self.trigger_wired) != self.inverted
            floating = numbers % 5 < 2  # it follows the mains
            d11 = line if self.trigger_input == "D11" else 0  # its LED holds it low
            d18 = line if self.trigger_input == "D18" else floating
            aux[:, 0] = 256 * d11 + floating  # and D12
            aux[:, 1] = 257 * floating  # D13 and D17
            aux[:, 2] = d18
        data = b"".join(
            self.damage(number, self._packet(column, row.tobytes()))
            for number, column, row in zip(numbers.tolist(), counts.T.tolist(), aux, strict=True)
        )
        return data if self.powered else b""

    def _packet(self, counts: list[int], aux: bytes) -> bytes:
        counter, self._counter = self._counter, (self._counter + 1) % 256
        half = counts[8:] if self._daisy and counter % 2 == 0 else counts[:8]
        stop = packets.STOP_ACCELEROMETER if self._mode == "0" else packets.STOP_AUX
        values = b"".join(count.to_bytes(3, "big", signed=True) for count in half)
        return bytes([packets.START, counter, *values, *aux, stop])


class CytonEmulator:
    """Serves a board in real time at `port`. Closing it is unplugging the dongle."""

    def __init__(self, board: CytonBoard) -> None:
        self.board = board
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self._open = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        while self._open:
            data = b""
            if select.select([self._master], [], [], _BATCH_S)[0]:
                data = self.board.receive(os.read(self._master, 256), time.monotonic())
            with suppress(BlockingIOError):  # nobody is reading, and the bytes are lost
                os.write(self._master, data + self.board.stream(time.monotonic()))

    def close(self) -> None:
        if self._open:
            self._open = False
            self._thread.join()
            os.close(self._master)
            os.close(self._slave)

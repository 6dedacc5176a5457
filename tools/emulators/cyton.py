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
POLL_S = 0.048  # the dongle holds one command until the board asks for it
_STOPPING_S = 0.1
_COMMAND = re.compile(r"z...Z|/.|[^z/]", re.DOTALL)


class CytonBoard:
    """The dongle and the firmware: commands in, bytes out, at any time that the caller gives.

    A command takes the longest wait for a poll, and one that comes meanwhile is lost.
    `source` is sampled at the packet rate. The public attributes inject faults.
    """

    def __init__(self, source: Source, daisy: bool, clock_error: float = 0.0016) -> None:
        self.powered = True
        self.inverted = False  # as behind an optoisolator
        self.trigger_wired = True
        self.trigger_input = "D18"
        self.contact_kohm = np.full(16 if daisy else 8, 8.0)  # infinite for an open lead
        self.damage: Callable[[int, bytes], bytes] = lambda number, packet: packet
        self.hears: Callable[[str], bool] = lambda command: True
        self.crowded_out: list[str] = []
        self._source, self._daisy = source, daisy
        self._rate_hz = packets.PACKETS_PER_S * (1 + clock_error)
        self._lead_off = np.zeros(len(self.contact_kohm), dtype=bool)
        self._mode = "0"
        self._started_s: float | None = None
        self._sent = self._counter = 0
        self._typed = ""
        self._held: tuple[float, str] | None = None  # a command, and when the board gets it
        self._busy_until_s = -np.inf
        self._outbox = b""

    def receive(self, data: bytes, now_s: float) -> bytes:
        """Returns what the dongle itself says. The board's reply comes later, from `stream`."""
        if not self.powered:
            return b"Failure: Communications timeout - Device failed to poll Host$$$"
        self._poll(now_s)
        self._typed += data.decode("latin-1")
        while match := _COMMAND.match(self._typed):
            command, self._typed = match.group(), self._typed[match.end() :]
            if now_s < self._busy_until_s:
                self.crowded_out.append(command)
            elif self.hears(command):
                self._held = now_s + POLL_S, command
                self._busy_until_s = now_s + (_STOPPING_S if command == "s" else POLL_S)
        return b""

    def _poll(self, now_s: float) -> None:
        if self._held is None or now_s < self._held[0]:
            return
        (at_s, command), self._held = self._held, None
        self._outbox += self._packets_due(at_s)
        answer = self._obey(command, at_s)
        if answer and self._started_s is None:
            self._outbox += f"{answer}$$$".encode()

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
                channel = packets.CHANNEL_KEYS.index(command[1])
                self._lead_off[channel] = "1" in command[2:4]
                self._counter = 0
                return f"Success: Lead off set for {channel + 1}"
            case "b":
                self._started_s, self._sent, self._counter = now_s, 0, 0
            case "s":
                self._started_s = None
        return ""

    def stream(self, now_s: float) -> bytes:
        """The replies and packets that have come due."""
        self._poll(now_s)
        data, self._outbox = self._outbox + self._packets_due(now_s), b""
        return data

    def _packets_due(self, now_s: float) -> bytes:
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
        if self._lead_off.sum() > 1:  # such readings are unreliable; here they are the worst kind
            ohms[self._lead_off] = ohms[self._lead_off].min()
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

"""The Cyton's serial packets: A0, a counter, eight 24-bit values, six aux bytes, and Cx."""

import struct

import numpy as np

from hal.amplifier import CYTON_RANGE_UV
from hal.eeg.link import Rows

BAUD = 115_200
PACKET_BYTES = 33
PACKETS_PER_S = 250
START, STOP_ACCELEROMETER, STOP_AUX = 0xA0, 0xC0, 0xC1
UV_PER_COUNT = CYTON_RANGE_UV / (2**23 - 1)
CHANNEL_KEYS = "12345678QWERTYUI"
LEAD_OFF_HZ = 31.25
LEAD_OFF_NA = 6.0
SERIES_KOHM = 2.2
_LAST_STOP = 0xC6

_ANALOG = struct.Struct(">3h")

# The counter, microvolts per channel, and the aux bytes read both ways: D11, then A5 to A7.
Sample = tuple[int, list[float], list[float]]


class PacketParser:
    """Gives the samples that BrainFlow gives for the same bytes, damaged ones included."""

    def __init__(self, daisy: bool) -> None:
        self._daisy = daisy
        self._buffer = bytearray()
        self._upper: Sample | None = None  # Daisy's latest even packet: channels 9 to 16

    def feed(self, data: bytes) -> list[Sample]:
        self._buffer += data
        samples, at = [], 0
        while (start := self._buffer.find(START, at)) >= 0:
            packet = self._buffer[start : start + PACKET_BYTES]
            if len(packet) < PACKET_BYTES:
                break
            at = start + PACKET_BYTES
            if STOP_ACCELEROMETER <= packet[-1] <= _LAST_STOP and (sample := self._join(packet)):
                samples.append(sample)
        del self._buffer[: len(self._buffer) if start < 0 else start]
        return samples

    def _join(self, packet: bytearray) -> Sample | None:
        counts = (int.from_bytes(packet[at : at + 3], "big", signed=True) for at in range(2, 26, 3))
        counter, eeg = packet[1], [UV_PER_COUNT * count for count in counts]
        aux = [packet[26], *_ANALOG.unpack_from(packet, 26)]
        if not self._daisy:
            return counter, eeg, aux
        if counter % 2 == 0:
            self._upper = counter, eeg, aux
            return None
        if self._upper is None:
            return None
        counter, upper, earlier = self._upper
        self._upper = counter, upper, [(a + b) / 2 for a, b in zip(earlier, aux, strict=True)]
        return counter, eeg + upper, self._upper[2]


def as_rows(samples: list[Sample], arrivals_s: list[float], daisy: bool) -> Rows:
    table = np.array([(n, *aux, *eeg) for n, eeg, aux in samples], dtype=float)
    table = table.reshape(len(samples), 21 if daisy else 13).T
    return Rows(table[0], table[5:], table[1].clip(0, 1), np.array(arrivals_s), table[2:5])

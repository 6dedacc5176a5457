"""The emulated Cyton's bytes through the real parser and time line, on a simulated clock."""

from bisect import bisect_right

import numpy as np

from hal.eeg.cyton import Cyton
from hal.eeg.cyton_packets import PacketParser, as_rows


class WireLink:
    def __init__(self, board, clock, daisy):
        self._board, self._clock, self._daisy = board, clock, daisy

    def _write(self, command):
        return self._board.receive(command.encode(), self._clock.now())

    def ask(self, command):
        self._board.stream(self._clock.now())
        reply, until_s = self._write(command), self._clock.now() + 1
        while not reply.endswith(b"$$$") and self._clock.now() < until_s:
            self._clock.sleep(0.016)
            reply += self._board.stream(self._clock.now())
        return reply.decode("ascii", "replace")

    def start(self):
        self._parser = PacketParser(self._daisy)
        self._board.stream(self._clock.now())
        self._write("b")

    def read(self):
        samples = self._parser.feed(self._board.stream(self._clock.now()))
        return as_rows(
            samples, self._clock.now() - np.arange(len(samples))[::-1] / 500, self._daisy
        )

    def stop(self):
        self._write("s")

    close = stop


def wired_amplifier(board, clock, daisy, trigger_input="D18", **options):
    class Wired(Cyton):
        def _new_link(self):
            return WireLink(board, clock, daisy)

    return Wired(clock, daisy, trigger_input=trigger_input, **options)


def burst_loss(share, seed, mean_packets=25):
    rng = np.random.default_rng(seed)
    lengths = rng.geometric([share / mean_packets, 1 / mean_packets], (5000, 2)).ravel()
    # Stretches of packets arrive and are lost in turn, so each odd stretch is a lost one.
    ends = lengths.cumsum().tolist()
    return lambda number, packet: b"" if bisect_right(ends, number) % 2 else packet

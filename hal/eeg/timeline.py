"""Puts a link's rows on a true time line, from their counter and their arrival times."""

import numpy as np

from hal.amplifier import ANALOG_INPUTS, Samples
from hal.eeg.link import Rows

_COUNTER_MODULO = 256
_JITTER_S = 0.2  # the most that radio, USB and the scheduler delay a packet in normal work
_HOLD_S = 0.5  # long enough to see whether late packets catch up
_DRIFT = 0.02  # the delay may grow this fast without a loss: more than any crystal's error

Row = tuple[int, float, np.ndarray]  # its place on the time line, its arrival, its values


class Timeline:
    """`counter_step` is None for a board whose counter is not known to step evenly."""

    def __init__(self, fs: int, channels: int, counter_step: int | None) -> None:
        self._fs, self._channels, self._step = fs, channels, counter_step
        self._counter: int | None = None
        self._even_steps = 0
        self._place = -1  # of the latest row taken in
        self._zero_s = float("inf")  # when place 0 would have arrived with the least delay
        self._held: list[Row] = []
        self._last: Row | None = None  # the latest row given out

    def add(self, rows: Rows) -> Samples:
        ready: list[Row] = []
        analog = (
            np.zeros((ANALOG_INPUTS, len(rows.counter))) if rows.analog is None else rows.analog
        )
        values = np.vstack([rows.eeg_uv, analog, rows.trigger]).T
        for counter, arrival_s, row in zip(
            rows.counter, rows.arrival_s.tolist(), values, strict=True
        ):
            if self._counter is None:  # Daisy's first row may lack its upper eight channels
                self._counter = int(counter)
                continue
            steps = self._steps(int(counter) - self._counter)
            early = -self._delay(self._place + steps, arrival_s) > _JITTER_S
            # A repeated or stale packet, or a damaged counter that points into the future.
            if steps == 0 or (steps > 1 and early and self._place >= 0):
                continue
            self._counter, self._place = int(counter), self._place + steps
            self._held.append((self._place, arrival_s, row))
            ready += self._release()
        return self._fill(ready)

    def _steps(self, jump: int) -> int:
        if self._step:
            return jump % _COUNTER_MODULO // self._step
        trusted = self._even_steps >= 3 and 1 < jump < _COUNTER_MODULO
        self._even_steps = self._even_steps + 1 if jump == 1 else 0
        return jump if trusted else 1

    def _delay(self, place: int, arrival_s: float) -> float:
        return arrival_s - self._zero_s - place / self._fs

    def _release(self) -> list[Row]:
        """Late rows wait: either later ones catch up, or the counter has hidden a loss."""
        place, arrival_s, _ = self._held[-1]
        if self._delay(place, arrival_s) > _JITTER_S:
            if arrival_s - self._held[0][1] < _HOLD_S:
                return []
            hidden = self._hidden_loss(min(self._delay(p, at) for p, at, _ in self._held))
            self._held = [(p + hidden, at, row) for p, at, row in self._held]
            self._place += hidden
        self._zero_s = min(self._zero_s + _DRIFT / self._fs, arrival_s - self._place / self._fs)
        held, self._held = self._held, []
        return held

    def _hidden_loss(self, delay_s: float) -> int:
        lost = round(delay_s * self._fs)
        if not self._step:
            return lost
        turn = _COUNTER_MODULO // self._step
        whole_turns = turn * round(lost / turn)
        return whole_turns if abs(lost - whole_turns) < _JITTER_S * self._fs / 2 else lost

    def _fill(self, ready: list[Row]) -> Samples:
        if not ready:
            return Samples.none(self._channels)
        known = [self._last, *ready] if self._last else ready
        places = np.arange(self._last[0] + 1 if self._last else ready[0][0], ready[-1][0] + 1)
        self._last = ready[-1]
        at, values = np.array([row[0] for row in known]), np.array([row[2] for row in known]).T
        before = np.searchsorted(at, places, "right") - 1
        filled, lost = values[:, before], at[before] != places
        if lost.any():  # a straight line rings least in the filters
            filled[:-1] = [np.interp(places, at, channel) for channel in values[:-1]]
        return Samples(
            eeg_uv=filled[: self._channels],
            analog=filled[self._channels : -1],
            trigger=filled[-1],
            lost=lost,
            times_s=self._zero_s + places / self._fs,
        )

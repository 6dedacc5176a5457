"""A run of the manual profile: the box gives a cue, and a person moves the hand."""

from bisect import bisect
from collections.abc import Callable
from random import Random

from stim.events import End, Event

_WANDER = 0.12  # of the rate
_BEATS_PER_TEMPO = 6


def cue_times(seconds: float, rate_hz: float, chance: Random) -> list[float]:
    """Two a cycle. The tempo wanders, so that no steady rhythm of the baby's keeps step with it."""
    times_s = [0.0]
    while times_s[-1] < seconds:
        beat_s = 0.5 / (rate_hz * (1 + chance.uniform(-_WANDER, _WANDER)))
        times_s += [times_s[-1] + beat_s * beat for beat in range(1, _BEATS_PER_TEMPO + 1)]
    return [time_s for time_s in times_s if time_s < seconds] + [seconds]


class Pacer:
    """Stands in for the stimulator, and touches no pin."""

    def __init__(self, times_s: list[float], now: Callable[[], float]) -> None:
        self._times_s, self._now, self._start_s = times_s, now, now()
        self._stopped = False

    @property
    def cue(self) -> bool:
        """Whether the fingers should be opening."""
        return bisect(self._times_s, self._now() - self._start_s) % 2 == 1

    def poll(self) -> list[Event]:
        over = self._stopped or self._now() - self._start_s >= self._times_s[-1]
        return [End(stopped=self._stopped)] if over else []

    def stop(self) -> None:
        self._stopped = True

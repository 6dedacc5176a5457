"""Chooses each frame of a run, and notices the refreshes that it missed."""

from dataclasses import dataclass
from random import Random

from hal.monitor import Monitor
from stim.events import Shown
from stim.visual import FRAME_HZ
from stim.visual.geometry import Geometry
from stim.visual.shots import ATTRACTOR, Shot, begins_cycle

_HOLD_FRAMES = range(5, 20)  # of a patch that changes at random


@dataclass(frozen=True)
class Programme:
    pattern: str
    frames: int
    seed: int
    # The patch then changes at random and not with the stimulus, so that neither its light nor
    # the photodiode's current can put anything into the EEG that keeps step with the stimulus.
    random_patch: bool = False


class Director:
    def __init__(self, programme: Programme, geometry: Geometry) -> None:
        self.attract = False
        self._programme, self._geometry = programme, geometry
        self._chance = Random(programme.seed)
        self._frame = 0
        self._patch, self._change_at = False, 0
        self._last_s: float | None = None

    @property
    def done(self) -> bool:
        return self._frame >= self._programme.frames

    def next_shot(self) -> Shot:
        programme, frame = self._programme, self._frame
        content = ATTRACTOR if self.attract else programme.pattern
        if not programme.random_patch:
            self._patch = begins_cycle(programme.pattern, frame)
        elif frame == self._change_at:
            self._patch = not self._patch
            self._change_at += self._chance.choice(_HOLD_FRAMES)
        self._frame += 1
        return Shot(self._geometry, content, frame, programme.seed, self._patch)

    def show_next(self, monitor: Monitor) -> Shown:
        """No frame is skipped: after a missed refresh, all that follows comes that much later."""
        shot = self.next_shot()
        time_s = monitor.show(shot)
        refreshes = 1 if self._last_s is None else round((time_s - self._last_s) * FRAME_HZ)
        self._last_s = time_s
        return Shown(
            time_s, shot.frame, shot.content != ATTRACTOR, shot.patch, max(refreshes - 1, 0)
        )

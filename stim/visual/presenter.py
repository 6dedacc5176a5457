"""A visual run, guided by gaze: the pattern while the baby looks, and else the attractor."""

from random import Random

from hal.clock import Clock
from hal.errors import HardwareError
from hal.gaze import Gaze
from stim.events import Edge, End, Event, Looking, Shown
from stim.schedule import Schedule
from stim.visual import FRAME_HZ
from stim.visual.director import Programme
from stim.visual.player import Player
from stim.visual.shots import begins_cycle

_AWAY_S, _BACK_S = 1.0, 0.5  # before the picture changes; a blink changes nothing


class Presenter:
    """A stimulator that touches no pin. It takes only its time limit from a schedule."""

    def __init__(
        self, player: Player, gaze: Gaze, clock: Clock, enough_s: float, chance: Random
    ) -> None:
        self.player, self.gaze = player, gaze
        self._clock, self._enough_s, self._chance = clock, enough_s, chance
        self._pattern = ""
        self._playing = self._attracting = self._in_first_half = False
        self._good_s = self._suited_s = 0.0
        self._ending: End | None = None  # where this, and not the player, has ended the run

    def prepare(self, pattern: str) -> None:
        """Before each run. Raises HardwareError."""
        self._pattern = pattern
        self.player.open()
        self.gaze.open()

    def start(self, schedule: Schedule) -> None:
        self._playing, self._attracting, self._in_first_half = True, True, False
        self._good_s, self._suited_s, self._ending = 0.0, self._clock.now(), None
        frames, seed = round(schedule.duration_s * FRAME_HZ), self._chance.getrandbits(32)
        self.player.start(Programme(self._pattern, frames, seed, random_patch=True), attract=True)

    def poll(self) -> list[Event]:
        if not self._playing:
            return []
        share = self._looking()
        events: list[Event] = []
        for event in self.player.poll():
            if isinstance(event, End):
                self._playing = False
                events += [Edge(self._clock.now(), False, 0)] if self._in_first_half else []
                events.append(self._ending or event)
            else:
                events += self._count(event, share)
        if self._good_s >= self._enough_s:  # by gaze alone: the EEG has no say in when a run ends
            self._end(End())
        self._guide(share >= 0.5)
        return [Looking(self._clock.now(), share, self._good_s), *events]

    def _looking(self) -> float:
        try:
            return self.gaze.looking()
        except HardwareError as error:
            self._end(End(error.cause, error.remedy))
            return 0.0

    def _count(self, shown: Shown, share: float) -> list[Event]:
        if shown.pattern:
            self._good_s += share / FRAME_HZ
        if begins_cycle(self._pattern, shown.frame) == self._in_first_half:
            return [shown]
        self._in_first_half = not self._in_first_half
        return [shown, Edge(shown.time_s, self._in_first_half, shown.dropped / FRAME_HZ)]

    def _guide(self, looks: bool) -> None:
        now_s = self._clock.now()
        if looks != self._attracting:
            self._suited_s = now_s
        elif now_s >= self._suited_s + (_BACK_S if looks else _AWAY_S):
            self._attracting, self._suited_s = not looks, now_s
            self.player.attract(self._attracting)

    def _end(self, end: End) -> None:
        self._ending = self._ending or end
        self.player.stop()

    def stop(self) -> None:
        self.player.stop()

    close = stop

    def release(self) -> None:
        """Lets go of the monitor and the tracker."""
        self.player.close()
        self.gaze.close()

"""How a sound tube and balloon fill and empty, and what is wrong where they do otherwise."""

import json
import math
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from hal.errors import HardwareError
from stim.strokes import Stroke

_NO_AIR = "Valve stuck shut, or no pump", "check the valve, the pump and their power"
_LOOSE = "Tube loose", "push it back on"
_NO_BALLOON = "Balloon missing", "push it back on the tube"
_LEAK = "Air leak", "check the balloon and the tube"
# The sensor cannot see past a kink, so any kink may have trapped air.
_KINK = "Tube kinked", "take the balloon out NOW, then straighten the tube"

# Shares of the working pressure. An open tube still resists the flow a little.
_NO_AIR_BELOW, _LOOSE_BELOW, _NO_BALLOON_BELOW, _LEAK_BELOW = 0.02, 0.14, 0.33, 0.6
_SEALED_ABOVE = 0.7
_QUICK_BELOW = 0.5  # of a sound fall. In the model a tight grip leaves 0.6, and a kink 0.4
_FAULTY_STROKES, _RECENT_STROKES = 3, 6
_FIRST_STROKES = 5
_LONGEST_S = 1.0


@dataclass(frozen=True)
class Tube:
    """Time constants, as in `Stroke`."""

    rise_s: float
    fall_s: float

    def __post_init__(self) -> None:
        if not (0 < self.rise_s < _LONGEST_S and 0 < self.fall_s < _LONGEST_S):
            raise ValueError("no balloon fills or empties like that")

    def __str__(self) -> str:
        return f"rise {1000 * self.rise_s:.0f} ms, fall {1000 * self.fall_s:.0f} ms"


_ANY_TUBE = Tube(rise_s=0.05, fall_s=0.02)  # slow to fill and quick to empty, so that it is lenient


def read_tube(file: str) -> Tube | None:
    """None where nothing has been learned."""
    if not file:
        return None
    try:
        return Tube(**json.loads(Path(file).read_bytes()))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError) as error:
        raise HardwareError(
            "Tube check unreadable", "ask the engineer to learn the tube again"
        ) from error


class TubeCheck:
    """Follows one run. Each method raises HardwareError where the run must end."""

    def __init__(self, working_kpa: float, learned: Tube | None) -> None:
        self._working_kpa, self._learned = working_kpa, learned
        self._first_falls_s: list[float] = []
        self._faults: deque[tuple[str, str] | None] = deque(maxlen=_RECENT_STROKES)

    def add(self, stroke: Stroke) -> None:
        fault = _diagnose(stroke, self._working_kpa, self._learned or self._assumed())
        self._faults.append(fault)
        if fault and sum(map(bool, self._faults)) >= _FAULTY_STROKES:
            raise HardwareError(*fault)
        if not fault and stroke.fall_s < _LONGEST_S and len(self._first_falls_s) < _FIRST_STROKES:
            self._first_falls_s.append(stroke.fall_s)

    def finish(self) -> None:
        """No later stroke will confirm a kink, and the balloon may be full."""
        if self._faults and self._faults[-1] == _KINK:
            raise HardwareError(*_KINK)

    def _assumed(self) -> Tube:
        """With nothing learned, the run's own start is taken as sound."""
        if len(self._first_falls_s) < _FIRST_STROKES:
            return _ANY_TUBE
        return Tube(_ANY_TUBE.rise_s, max(median(self._first_falls_s), _ANY_TUBE.fall_s))


def _diagnose(stroke: Stroke, working_kpa: float, sound: Tube) -> tuple[str, str] | None:
    share = stroke.top_kpa / working_kpa
    if share < _NO_AIR_BELOW:
        return _NO_AIR
    if share < _LOOSE_BELOW:
        return _LOOSE
    if stroke.fall_s < _QUICK_BELOW * sound.fall_s:  # little air came back
        if share < _NO_BALLOON_BELOW:
            return _NO_BALLOON
        return _KINK if share > _SEALED_ABOVE else _LEAK
    expected = 1 - math.exp(-stroke.filled_s / sound.rise_s)  # a short inflation never fills it
    return _LEAK if share < _LEAK_BELOW * expected else None

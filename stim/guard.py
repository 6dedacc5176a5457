"""Judges the pressure between valve and balloon: is it safe, and does the balloon move?"""

from collections import deque
from dataclasses import dataclass

from hal.errors import HardwareError
from hal.pressure import RANGE_KPA, PressureSensor, Spi

_WEAK_CYCLES = 3  # of the last six
# By the share of the working pressure that an inflation adds.
_DIAGNOSES = (
    (0.02, "Valve stuck shut, or no pump", "check the valve, the pump and their power"),
    (0.2, "Tube loose", "push it back on"),
    (0.6, "Air leak", "check the balloon and the tube"),
)
_VENTED_SHARE = 0.4


@dataclass(frozen=True, kw_only=True)
class PressureSettings:
    enabled: bool = False
    spi_bus: int = 0
    spi_device: int = 1
    range_kpa: float = RANGE_KPA
    working_kpa: float = 20.0
    limit_kpa: float = 35.0


class PressureGuard:
    """Each method raises HardwareError where the run must end."""

    def __init__(self, spi: Spi, settings: PressureSettings) -> None:
        self._sensor, self._settings = PressureSensor(spi, settings.range_kpa), settings
        self._rest_kpa = 0.0
        self._shares: deque[float] = deque(maxlen=6)

    def read_kpa(self) -> float:
        kpa = self._sensor.read_kpa()
        if kpa > self._settings.limit_kpa:
            raise HardwareError("Pressure too high", "take the balloon out and check the pump")
        return kpa

    def check_vented(self) -> None:
        self._rest_kpa = self.read_kpa()
        if self._rest_kpa > _VENTED_SHARE * self._settings.working_kpa:
            raise HardwareError("Valve stuck open", "take the balloon out of the hand NOW")

    def check_inflated(self) -> None:
        self._shares.append((self.read_kpa() - self._rest_kpa) / self._settings.working_kpa)
        for limit, cause, remedy in _DIAGNOSES:
            if sum(share < limit for share in self._shares) >= _WEAK_CYCLES:
                raise HardwareError(cause, remedy)

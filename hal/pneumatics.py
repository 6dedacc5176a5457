"""A pump, a three-way valve and a balloon, behind the pressure sensor's SPI bytes."""

import math
from collections.abc import Callable

from hal.pressure import FULL_COUNTS, RANGE_KPA, ZERO_COUNTS

WORKING_KPA = 20.0
# What the pump reaches at the sensor. An open tube still resists the flow a little.
_REACHED_KPA = {"leak": 9.0, "loose tube": 1.5, "stuck shut": 0.0, "over-pressure": 90.0}
_SENSOR_FAULTS = {"sensor unplugged": [0, 0], "sensor broken": [0xFF, 0xFF]}
_TIME_CONSTANT_S = 0.04


class Pneumatics:
    def __init__(
        self, now: Callable[[], float], valve: Callable[[], bool], pump: Callable[[], bool]
    ) -> None:
        self.fault: str | None = None  # a key above, "stuck open" or "sensor stale"
        self._now, self._valve, self._pump = now, valve, pump
        self._kpa, self._time_s = 0.0, now()

    def xfer2(self, values: list[int]) -> list[int]:
        fault = self.fault or ""
        if self._valve() or fault == "stuck open":
            # With the pump off, its check valve holds what is in the balloon.
            target = _REACHED_KPA.get(fault, WORKING_KPA) if self._pump() else self._kpa
        else:
            target = 0.0
        elapsed_s, self._time_s = self._now() - self._time_s, self._now()
        self._kpa = target + (self._kpa - target) * math.exp(-elapsed_s / _TIME_CONSTANT_S)
        counts = round(ZERO_COUNTS + self._kpa / RANGE_KPA * (FULL_COUNTS - ZERO_COUNTS))
        status = 0x80 * (fault == "sensor stale")
        return _SENSOR_FAULTS.get(fault, [status | counts >> 8, counts & 0xFF])[: len(values)]

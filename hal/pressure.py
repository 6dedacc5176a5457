"""A Honeywell ABP gauge pressure sensor on SPI."""

from typing import Protocol

from hal.errors import HardwareError

ZERO_COUNTS, FULL_COUNTS = 1638, 14745  # 10% and 90% of 14 bits
RANGE_KPA = 103.4  # the 15 psi part
_LOWEST_COUNTS = 820  # a loose data line reads 0, which is far below any real pressure
_STALE = 2
_SPI_HZ = 500_000  # it allows up to 800 kHz


class Spi(Protocol):
    def xfer2(self, values: list[int]) -> list[int]: ...


def open_spi(bus: int, device: int) -> Spi:
    try:
        import spidev

        spi = spidev.SpiDev()
        spi.open(bus, device)
        spi.max_speed_hz, spi.mode = _SPI_HZ, 0
    except (ImportError, OSError) as error:
        raise HardwareError(
            f"No SPI device {bus}.{device}", "enable SPI and install spidev"
        ) from error
    return spi  # type: ignore[no-any-return]


class PressureSensor:
    def __init__(self, spi: Spi, range_kpa: float = RANGE_KPA) -> None:
        self._spi, self._range_kpa = spi, range_kpa
        self._stale = 0

    def read_kpa(self) -> float:
        try:
            high, low = self._spi.xfer2([0, 0])
        except OSError:
            high = low = 0
        status, counts = high >> 6, (high & 0x3F) << 8 | low
        # It updates every half millisecond, so one stale value is chance and two are not.
        self._stale = self._stale + 1 if status == _STALE else 0
        if status not in (0, _STALE) or self._stale > 1 or counts < _LOWEST_COUNTS:
            raise HardwareError("Pressure sensor silent", "check its wires")
        return (counts - ZERO_COUNTS) / (FULL_COUNTS - ZERO_COUNTS) * self._range_kpa

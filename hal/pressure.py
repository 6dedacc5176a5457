"""A Honeywell ABP gauge pressure sensor on SPI."""

from typing import Protocol

from hal.errors import HardwareError

ZERO_COUNTS = 1638  # 10% of 14 bits
FULL_COUNTS = 14745  # 90% of 14 bits
RANGE_KPA = 103.4  # the 15 psi part
_LOWEST_COUNTS = 820  # a loose data line reads 0, which is far below any real pressure
_FRESH = 0  # the two status bits of a new value
_STALE = 2  # those of a value that has been read before; the other two codes are faults
_JUMP_COUNTS = 600  # 4.7 kPa on the 15 psi part; a reading that slips by a bit is 1638 or more off
_MOST_REREADS = 4
_SPI_HZ = 500_000  # the sensor allows up to 800 kHz


class Spi(Protocol):
    def xfer2(self, values: list[int]) -> list[int]:
        """Sends these bytes, and returns as many that were received meanwhile."""


def open_spi(bus: int, device: int) -> Spi:
    """Opens /dev/spidev<bus>.<device> in the sensor's mode and speed."""
    try:
        import spidev

        spi = spidev.SpiDev()
        spi.open(bus, device)
        spi.max_speed_hz = _SPI_HZ
        spi.mode = 0
    except (ImportError, OSError) as error:
        raise HardwareError(
            f"Pressure sensor has no SPI {bus}.{device}", "enable SPI and install spidev"
        ) from error
    return spi  # type: ignore[no-any-return]


class PressureSensor:
    """The sensor sends no checksum, so a reading that jumps is believed only once it repeats."""

    def __init__(self, spi: Spi, range_kpa: float = RANGE_KPA) -> None:
        self._spi = spi
        self._range_kpa = range_kpa
        self._was_stale = False
        self._last_counts: int | None = None

    def read_kpa(self) -> float:
        """Raises HardwareError where the sensor is silent, or its readings cannot be true."""
        status, counts = self._transfer()
        # The sensor updates every half millisecond, so one stale value is chance and two are not.
        if status == _STALE and self._was_stale:
            raise _silent()
        self._was_stale = status == _STALE
        rereads = 0
        while counts is None or self._jumps_to(counts):
            if rereads == _MOST_REREADS:
                raise _silent() if counts is None else _erratic()
            rereads += 1
            self._last_counts = counts
            _, counts = self._transfer()
        self._last_counts = counts
        return (counts - ZERO_COUNTS) / (FULL_COUNTS - ZERO_COUNTS) * self._range_kpa

    def _jumps_to(self, counts: int) -> bool:
        return self._last_counts is None or abs(counts - self._last_counts) > _JUMP_COUNTS

    def _transfer(self) -> tuple[int | None, int | None]:
        """The status and the counts. The counts are None where they cannot be a pressure."""
        try:
            high, low = self._spi.xfer2([0, 0])
        except OSError:
            return None, None
        status = high >> 6
        counts = (high & 0x3F) << 8 | low
        is_possible = status in (_FRESH, _STALE) and counts >= _LOWEST_COUNTS
        return status, counts if is_possible else None


def _silent() -> HardwareError:
    return HardwareError("Pressure sensor silent", "check its wires")


def _erratic() -> HardwareError:
    return HardwareError("Pressure sensor erratic", "check its wires, and keep them short")

"""The sensor's driver believes no reading that cannot be true."""

from itertools import cycle
from types import SimpleNamespace

import pytest
from PIL import Image

from hal.errors import HardwareError
from hal.pressure import FULL_COUNTS, RANGE_KPA, ZERO_COUNTS, PressureSensor, open_spi
from hal.screen import LumaScreen

STALE = 0x8000


def word(kpa):
    return round(ZERO_COUNTS + kpa / RANGE_KPA * (FULL_COUNTS - ZERO_COUNTS))


def sensor(words):
    words = iter(words)
    return PressureSensor(SimpleNamespace(xfer2=lambda _: list(next(words).to_bytes(2))))


@pytest.mark.parametrize("kpa", [0, 5, 20, 34, 60])
@pytest.mark.parametrize("damage", [lambda w: w << 1, lambda w: w >> 1, lambda w: 0xFFFF])
@pytest.mark.parametrize("place", range(4))
def test_one_damaged_transfer_is_never_reported(kpa, damage, place):
    words = [word(kpa)] * 12
    words[place] = damage(words[place])
    reader = sensor(words)
    assert [reader.read_kpa() for _ in range(5)] == pytest.approx([kpa] * 5, abs=0.01)


def test_a_true_jump_is_reported_at_once_though_its_repeat_is_stale():
    reader = sensor([word(0), word(0) | STALE, word(50), word(50) | STALE])
    assert [reader.read_kpa(), reader.read_kpa()] == pytest.approx([0, 50], abs=0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [([word(0), word(20)], "erratic"), ([0], "silent"), ([0xFFFF], "silent")],
)
def test_readings_that_never_settle_are_a_fault(words, message):
    with pytest.raises(HardwareError, match=message):
        sensor(cycle(words)).read_kpa()


@pytest.mark.parametrize("shares_bus", [True, False])
def test_a_screen_that_shares_the_bus_leaves_the_sensors_bits_in_place(pi, monkeypatch, shares_bus):
    monkeypatch.setattr("atexit.register", lambda hook: None)
    screen = LumaScreen("st7789", shares_bus=shares_bus)
    screen.show(Image.new("RGB", screen.size))
    counts = int.from_bytes(open_spi(0, 1).xfer2([0, 0]))
    assert counts == pytest.approx(ZERO_COUNTS if shares_bus else 2 * ZERO_COUNTS, abs=20)


def test_a_missing_spi_device_is_named_as_the_sensors(monkeypatch):
    def refuse(self, bus, device):
        raise FileNotFoundError

    monkeypatch.setattr("spidev.SpiDev.open", refuse)
    with pytest.raises(HardwareError, match=r"Pressure sensor has no SPI 0\.1.*enable SPI"):
        open_spi(0, 1)

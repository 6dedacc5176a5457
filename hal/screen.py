"""A small colour screen."""

from pathlib import Path
from typing import Protocol

from PIL import Image, ImageChops

from hal.errors import HardwareError

SIZES = {"st7789": (240, 240), "ili9341": (320, 240)}
DATA_PIN, RESET_PIN, LIGHT_PIN = 24, 25, 18
_SPI_HZ = 32_000_000
_RESET_S = 0.15  # both controllers need 120 ms


class Screen(Protocol):
    @property
    def size(self) -> tuple[int, int]: ...

    def show(self, picture: Image.Image) -> None: ...


class LumaScreen:
    """On SPI 0.0. The bus is write-only, so a missing screen looks like one that works."""

    def __init__(self, model: str, upside_down: bool = False) -> None:
        self.size, self._model = SIZES[model], model
        self._shown: Image.Image | None = None
        try:
            from luma.core.framebuffer import full_frame
            from luma.core.interface.serial import spi
            from luma.lcd import device

            bus = spi(
                bus_speed_hz=_SPI_HZ,
                spi_mode=3 if model == "st7789" else 0,  # one with no chip-select pin needs it
                gpio_DC=DATA_PIN,
                gpio_RST=RESET_PIN,
                reset_hold_time=0.01,
                reset_release_time=_RESET_S,
            )
            # Whole frames, so that one which failed midway leaves nothing behind.
            options = {"framebuffer": full_frame()} if model == "ili9341" else {}
            self._device = getattr(device, model)(
                bus, rotate=2 * upside_down, gpio_LIGHT=LIGHT_PIN, **options
            )
        except Exception as error:
            raise HardwareError(f"No screen ({error})", "enable SPI and check its wires") from error

    def show(self, picture: Image.Image) -> None:
        if self._model == "ili9341":
            self._device.display(picture)
            return
        # luma sends this one whole frames, and during a run only a few digits change.
        before, picture, self._shown = self._shown, self._device.preprocess(picture), None
        box = ImageChops.difference(before, picture).getbbox() if before else (0, 0, *self.size)
        if box:
            self._device.set_window(*box)
            self._device.data(list(picture.crop(box).tobytes()))
        self._shown = picture


class FileScreen:
    """Keeps the latest picture in a PNG file."""

    def __init__(self, size: tuple[int, int], path: Path) -> None:
        self.size, self._path = size, path

    def show(self, picture: Image.Image) -> None:
        partial = self._path.with_suffix(".part")
        picture.save(partial, "PNG")
        partial.replace(self._path)

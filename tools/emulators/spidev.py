"""spidev with the pneumatic model behind it. The file $EMULATED_PI/fault names a fault.

Where $EMULATED_PI/no-chip-select exists, the screen is an ST7789 without that pin.
"""

import time

import pinfiles

from hal.pneumatics import Pneumatics
from hal.screen import DATA_PIN
from stim.outputs import Wiring


class SpiDev:
    mode = max_speed_hz = 0

    def open(self, bus, device):
        self._log = pinfiles.folder() / f"spi{bus}.{device}"
        self._air = Pneumatics(
            time.monotonic,
            lambda: pinfiles.level(Wiring.valve),
            lambda: pinfiles.level(Wiring.pump),
        )

    def xfer2(self, values):
        if self.mode != 0 or not 0 < self.max_speed_hz <= 800_000:
            return [0xFF] * len(values)
        fault = pinfiles.folder() / "fault"
        self._air.fault = fault.read_text() if fault.exists() else None
        return self._air.xfer2(values)

    def writebytes(self, values):
        """Appends to a file the level of the screen's data pin, the length, and the bytes."""
        if len(values) > 4096:
            raise OverflowError("Argument list size exceeds 4096 bytes.")
        if self.mode != 3 and (pinfiles.folder() / "no-chip-select").exists():
            return
        with self._log.open("ab") as file:
            file.write(bytes([pinfiles.level(DATA_PIN)]) + len(values).to_bytes(2) + bytes(values))

    def close(self):
        del self._air

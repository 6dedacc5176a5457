"""The parts that an exam runs on, real or simulated."""

from device.exam.panel import Panel
from device.settings import Settings
from hal.amplifier import Amplifier
from hal.buttons import Button, Buttons
from hal.clock import Clock
from hal.pins import Pins
from stim.stimulator import Stimulator


class Box:
    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        pins: Pins,
        amplifier: Amplifier,
        stimulator: Stimulator,
    ) -> None:
        self.settings, self.clock, self.pins = settings, clock, pins
        self.amplifier, self.stimulator = amplifier, stimulator
        self.panel = Panel(clock, stimulator.stop)
        wiring = {Button.START: settings.pins.start_button, Button.STOP: settings.pins.stop_button}
        self.buttons = Buttons(pins, clock, wiring, self.panel.press)

    def close(self) -> None:
        try:
            self.stimulator.close()
        finally:
            self.buttons.close()
            self.amplifier.close()

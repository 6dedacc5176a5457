"""The valve, the pump and the trigger line."""

from dataclasses import dataclass

from hal.pins import Pins


@dataclass(frozen=True)
class Wiring:
    """BCM numbers, active high."""

    valve: int = 17
    trigger: int = 27
    pump: int = 22

    @property
    def pins(self) -> tuple[int, int, int]:
        return self.valve, self.pump, self.trigger  # the valve comes first in venting


def vent(pins: Pins, wiring: Wiring, *, claim: bool = False) -> None:
    """Valve open to air and pump off. A pin that fails does not keep the others high."""
    failure = None
    for pin in wiring.pins:
        try:
            if claim:
                pins.claim_output(pin)
            pins.write(pin, False)
        except Exception as error:
            failure = failure or error
    if failure:
        raise failure

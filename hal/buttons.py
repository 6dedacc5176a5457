"""Two push buttons to ground, polled and debounced."""

from collections.abc import Callable
from enum import StrEnum

from hal.clock import Clock
from hal.pins import Pins

_POLL_S = 0.02
_STEADY_POLLS = 2
HOLD_S = 2.0


class Button(StrEnum):
    START = "start"
    STOP = "stop"
    CANCEL = "cancel"  # stop, held down


class Buttons:
    """Edge detection is broken in RPi.GPIO on current kernels, so this polls."""

    def __init__(
        self, pins: Pins, clock: Clock, wiring: dict[Button, int], pressed: Callable[[Button], None]
    ) -> None:
        self._pins, self._clock, self._wiring, self._pressed = pins, clock, wiring, pressed
        for pin in wiring.values():
            pins.claim_input(pin)
        # A button that is down from the start is stuck or miswired, and must not start an exam.
        self._down = {button: not pins.read(pin) for button, pin in wiring.items()}
        self._never_up = {button for button, down in self._down.items() if down}
        self._changed_for = dict.fromkeys(wiring, 0)
        self._held_at_s = float("inf")
        self.close = clock.repeat(self._poll)

    def stuck(self) -> list[Button]:
        return [button for button in self._wiring if button in self._never_up]

    def _poll(self) -> float:
        for button, pin in self._wiring.items():
            down = not self._pins.read(pin)
            changed = down != self._down[button]
            self._changed_for[button] = self._changed_for[button] + 1 if changed else 0
            if self._changed_for[button] >= _STEADY_POLLS:
                self._down[button], self._changed_for[button] = down, 0
                if button == Button.STOP:
                    self._held_at_s = self._clock.now() + HOLD_S if down else float("inf")
                if down:
                    self._pressed(button)
                else:
                    self._never_up.discard(button)
        if self._clock.now() >= self._held_at_s:
            self._held_at_s = float("inf")
            self._pressed(Button.CANCEL)
        return self._clock.now() + _POLL_S

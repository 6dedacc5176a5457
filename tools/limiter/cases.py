"""What the limiter must pass, cut and ignore."""

from stim.schedule import DUTY_LIMITS, RATE_HZ, RATE_LIMITS_HZ
from tools.limiter.spice import Case

PACES = [(RATE_HZ, 0.5), *((rate_hz, duty) for rate_hz in RATE_LIMITS_HZ for duty in DUTY_LIMITS)]
STUCK = {
    "stuck high": Case(10, "PWL(0 0 0.1 0 0.1001 3.3)"),
    "stuck high, 0.1 s after a pulse": Case(
        5, "PWL(0 0 0.1 0 0.1001 3.3 1.3 3.3 1.3001 0 1.4 0 1.4001 3.3)"
    ),
    "stuck high, with 0.1 V of ripple": Case(3, "SIN(3.3 0.1 50)"),
    "stuck high while power comes up in 0.1 s": Case(
        4, "PWL(0 0 0.1 3.3)", power="PWL(0 0 0.1 12)"
    ),
}
DIPS = Case(5, "PULSE(0 3.3 0.1 1u 1u 0.499 0.5)")
WIRE_OFF_S = 1.3  # the timer holds the most charge at the end of the longest pulse
WIRE_OFF = Case(
    3, "PWL(0 0 0.1 0 0.1001 3.3)", wire=f"PWL(0 1 {WIRE_OFF_S} 1 {WIRE_OFF_S + 1e-6} 0)"
)
IDLE = {
    "floating, 100 pF from the mains": Case(0.5, "0", wire="0", mains_v=325),
    "12 V comes up in 0.1 ms, the Pi off": Case(
        0.5, "0", wire="0", power="PWL(0 0 0.1 0 0.1001 12)"
    ),
    "the Pi comes up with a 33 kΩ pull-up": Case(3, "PWL(0 0 0.02 3.3)", pin_ohm=33e3),
}

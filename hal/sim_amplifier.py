"""An amplifier that samples a function, on any clock."""

from collections.abc import Callable

import numpy as np

from hal.amplifier import ANALOG_INPUTS, AmplifierInfo, Floats, Samples
from hal.clock import Clock
from hal.errors import HardwareError

# From sample times to (channel, time) microvolts, and the trigger line or (input, time) counts.
Source = Callable[[Floats], tuple[Floats, Floats]]


class SimAmplifier:
    def __init__(self, info: AmplifierInfo, clock: Clock, source: Source) -> None:
        self.info = info
        self.contact_kohm = [8.0] * info.channels
        self.fault: HardwareError | None = None  # set it to break the amplifier
        self._clock, self._source = clock, source
        self._fs = info.fs * 1.0016  # as two real Cytons ran
        self._start_s, self._count = 0.0, 0

    def open(self) -> None:
        self._check()

    def impedance_kohm(self, channel: int) -> float:
        self._check()
        self._clock.sleep(1 / self.info.channels)  # nobody need wait for a simulated radio
        return self.contact_kohm[channel]

    def start(self) -> None:
        self._check()
        self._start_s, self._count = self._clock.now(), 0

    def read(self) -> Samples:
        self._check()
        total = int((self._clock.now() - self._start_s) * self._fs)
        times_s = self._start_s + np.arange(self._count, total) / self._fs
        self._count = total
        if not len(times_s):
            return Samples.none(self.info.channels)
        eeg, aux = self._source(times_s)
        zeros = np.zeros((ANALOG_INPUTS, len(times_s)))
        return Samples(
            eeg_uv=eeg.clip(-self.info.range_uv, self.info.range_uv),
            trigger=aux if self.info.has_trigger else zeros[0],
            analog=aux if self.info.has_analog else zeros,
            lost=np.zeros(len(times_s), dtype=bool),
            times_s=times_s,
        )

    def stop(self) -> None:
        self._check()

    def close(self) -> None:
        """There is nothing to let go of."""

    def _check(self) -> None:
        if self.fault:
            raise self.fault

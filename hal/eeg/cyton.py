"""The OpenBCI Cyton, with or without Daisy. It reads a trigger, or three analog inputs."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hal.amplifier import CYTON_RANGE_UV, AmplifierInfo, Samples, collect
from hal.clock import Clock
from hal.eeg import cyton_packets as packets
from hal.eeg import dongle
from hal.eeg.board import Board
from hal.eeg.brainflow_link import BrainFlowLink, load_brainflow
from hal.eeg.link import Link, Rows
from hal.eeg.serial_link import SerialLink
from hal.errors import HardwareError

AUTO, D11, D18 = TRIGGER_INPUTS = "auto", "D11", "D18"
_D18_WORD = 2  # of the three in which the analog inputs would come
_PROBE_S = 0.4  # at each level; the first half may still show the level before
_ANALOG_MODE, _DIGITAL_MODE = "/2", "/3"
_COMMAND_GAP_S = 0.03  # the radio takes one command at a time
_SETTLE_S, _MEASURE_S = 0.4, 1.0
log = logging.getLogger(__name__)


class Cyton(Board):
    """With `set_trigger`, which drives the trigger line, it can find the input that is wired."""

    def __init__(
        self,
        clock: Clock,
        daisy: bool,
        port: str = "",
        analog: bool = False,
        trigger_input: str = AUTO,
        set_trigger: Callable[[bool], None] | None = None,
    ) -> None:
        self._daisy, self._port = daisy, port
        self.trigger_input, self._set_trigger = trigger_input, set_trigger
        per_sample = 2 if daisy else 1
        info = AmplifierInfo(
            name="Cyton with Daisy" if daisy else "Cyton",
            fs=packets.PACKETS_PER_S // per_sample,
            channels=8 * per_sample,
            has_trigger=not analog,
            has_analog=analog,
            inverted=True,  # the reference, SRB2, is on the amplifiers' P side
            late_channels=8 if daisy else 0,  # they come one packet after the Daisy's
            late_ms=1000 // packets.PACKETS_PER_S,
        )
        super().__init__(info, clock, self._open_link, counter_step=per_sample)

    def _open_link(self) -> Link:
        port = self._port or dongle.find_port()
        dongle.check_board(port, self._daisy)
        link: Link
        if load_brainflow():
            board, d11_row = ("CYTON_DAISY", 21) if self._daisy else ("CYTON", 13)
            link = BrainFlowLink(board, {"serial_port": port}, d11_row)
        else:
            log.warning("BrainFlow cannot load on this machine: using ckcbox's own Cyton driver")
            link = SerialLink(port, self._daisy)
        try:
            link.send(_ANALOG_MODE if self.info.has_analog else _DIGITAL_MODE)
        except HardwareError:
            link.close()
            raise
        return link

    def start(self) -> None:
        if self.info.has_trigger and self.trigger_input == AUTO and self._set_trigger:
            self.trigger_input = self._find_trigger(self._set_trigger)
        super().start()

    def _find_trigger(self, set_trigger: Callable[[bool], None]) -> str:
        """The input that follows the line. Where none does, the next start looks again."""
        levels = []
        super().start()
        try:
            for high in (True, False):
                set_trigger(high)
                samples = collect(self, self._clock, _PROBE_S)
                lines = np.array([samples.trigger, samples.analog[_D18_WORD]])[:, ~samples.lost]
                levels.append(lines[:, lines.shape[1] // 2 :].mean(1))
        finally:
            set_trigger(False)
        self.stop()
        for name, change in zip((D11, D18), np.abs(levels[0] - levels[1]), strict=True):
            if change > 0.9:
                log.info("The trigger is on the Cyton's %s", name)
                return name
        return AUTO

    def _rows(self) -> Rows:
        rows = self.link.read()  # whose trigger is D11
        if self.info.has_trigger and self.trigger_input == D18 and rows.analog is not None:
            return replace(rows, trigger=rows.analog[_D18_WORD].clip(0, 1))
        return rows

    def impedances_kohm(self) -> list[float]:
        # Sent while streaming, commands get no reply to wait for; but each resets the counter.
        self.start()
        self._lead_off(True)
        self._clock.sleep(_SETTLE_S)
        self.link.read()
        self._restart_timeline()
        samples = collect(self, self._clock, _MEASURE_S)
        self._lead_off(False)
        self.stop()
        return _impedances_kohm(samples, self.info.fs)

    def _lead_off(self, on: bool) -> None:
        for key in packets.CHANNEL_KEYS[: self.info.channels]:
            self.link.send(f"z{key}0{int(on)}Z")  # the electrodes are on the N inputs
            self._clock.sleep(_COMMAND_GAP_S)


def _impedances_kohm(samples: Samples, fs: int) -> list[float]:
    """From the amplitude at the test current's frequency, so that EEG and mains do not count."""
    time_s, eeg = np.flatnonzero(~samples.lost) / fs, samples.eeg_uv[:, ~samples.lost]
    phase = 2 * np.pi * packets.LEAD_OFF_HZ * time_s
    model = np.column_stack([np.cos(phase), np.sin(phase), np.vander(time_s, 3)])
    amplitude_uv = np.hypot(*np.linalg.lstsq(model, eeg.T, rcond=None)[0][:2])
    kohm = (amplitude_uv / packets.LEAD_OFF_NA - packets.SERIES_KOHM).clip(0)
    railed = np.abs(eeg).max(1) > 0.99 * CYTON_RANGE_UV
    return [float(value) for value in np.where(railed, np.inf, kohm)]

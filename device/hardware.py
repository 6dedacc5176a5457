"""Builds the real parts from the settings."""

from device.settings import DEFAULT_CAPS, AmplifierSettings
from hal.amplifier import Amplifier
from hal.clock import Clock
from hal.eeg.any_board import any_board
from hal.eeg.cyton import Cyton
from hal.errors import HardwareError


def real_amplifier(settings: AmplifierSettings, clock: Clock) -> Amplifier:
    if settings.board in DEFAULT_CAPS:
        return Cyton(clock, settings.board == "daisy", settings.port)
    params = {"serial_port": settings.port, **settings.brainflow}
    trigger_row = settings.trigger_row if settings.trigger_row >= 0 else None
    board = any_board(clock, settings.board, params, trigger_row)
    if len(settings.inputs) > board.info.channels:
        raise HardwareError(
            f"{board.info.name} has only {board.info.channels} channels",
            "correct amplifier.electrodes",
        )
    return board

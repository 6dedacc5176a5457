"""The electrode check before an exam."""

from collections.abc import Iterator

import numpy as np

from device.exam.box import Box
from device.screens.views import Busy, Contact
from dsp.arrays import BoolArray
from hal.amplifier import collect
from hal.buttons import Button

_LISTEN_S = 1.0
_SHOW_S = 1.5
_RAILED_SHARE = 0.95
_NAMED = 3  # more loose electrodes than this are shown on the map only


def check_electrodes(box: Box) -> bool:
    """Measures until contact is good or the nurse goes on regardless. False on stop.

    Each electrode takes over a second, so only the poor ones are measured again.
    """
    good: dict[str, bool] = {}
    box.panel.show(Busy("Checking electrodes"))
    while True:
        for view in _measure(box, good):
            box.panel.show(view)
            button = box.panel.tick(0)
            # Start means "go on regardless" only once the nurse has seen the map.
            if button == Button.STOP or (button and isinstance(view, Contact)):
                return button != Button.STOP
        until_s = box.clock.now() + _SHOW_S
        while (button := box.panel.tick()) is None and box.clock.now() < until_s:
            pass
        if button or all(good.values()):
            return button != Button.STOP


def _measure(box: Box, good: dict[str, bool]) -> Iterator[Busy | Contact]:
    """Brings `good` up to date, and gives what to show before each electrode and at the end."""
    settings = box.settings.amplifier
    channels = {electrode: index for index, electrode in enumerate(settings.inputs) if electrode}
    railed = _railed(box)
    dead = [electrode for electrode, index in channels.items() if railed[index]]
    good.update(dict.fromkeys(dead, False))
    waiting = [name for name in channels if name not in dead and not good.get(name)]

    def contact() -> Contact:
        in_order = {electrode: good[electrode] for electrode in channels}
        return Contact(in_order, _advice(in_order, dead))

    for number, electrode in enumerate(waiting, 1):
        if len(good) < len(channels):
            yield Busy(f"Checking electrode {number} of {len(waiting)}")
        else:
            yield contact()
        kohm = box.amplifier.impedance_kohm(channels[electrode])
        good[electrode] = kohm is None or kohm <= settings.impedance_limit_kohm
    yield contact()


def _railed(box: Box) -> BoolArray:
    box.amplifier.start()
    eeg = collect(box.amplifier, box.clock, _LISTEN_S).eeg_uv
    box.amplifier.stop()
    too_large = np.abs(eeg).max(1) > _RAILED_SHARE * box.amplifier.info.range_uv
    return np.asarray(too_large | (np.ptp(eeg, 1) == 0))


def _advice(good: dict[str, bool], dead: list[str]) -> str:
    poor = [electrode for electrode, is_good in good.items() if not is_good]
    if not poor:
        return "Good contact"
    if len(poor) == len(good):
        return "Check reference and ground"
    if 0 < len(dead) <= _NAMED:
        return f"{', '.join(dead)} off: check the lead"
    if len(poor) > _NAMED:
        return f"{len(poor)} loose: press them down"
    return f"{', '.join(poor)} loose: press {'it' if len(poor) == 1 else 'them'} down"

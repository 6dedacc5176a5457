"""The electrode check before an exam."""

import numpy as np

from device.exam.box import Box
from device.screens.views import Busy, Contact
from hal.amplifier import collect
from hal.buttons import Button

_LISTEN_S = 1.0
_SHOW_S = 1.5
_RAILED_SHARE = 0.95
_NAMED = 3  # more loose electrodes than this are shown on the map only


def measure_contact(box: Box) -> Contact:
    settings, amplifier = box.settings.amplifier, box.amplifier
    impedances = amplifier.impedances_kohm()
    amplifier.start()
    eeg = collect(amplifier, box.clock, _LISTEN_S).eeg_uv
    amplifier.stop()
    railed = (np.abs(eeg).max(1) > _RAILED_SHARE * amplifier.info.range_uv) | (np.ptp(eeg, 1) == 0)
    loose = np.array(impedances or np.zeros(len(eeg))) > settings.impedance_limit_kohm
    channels = {electrode: index for index, electrode in enumerate(settings.inputs) if electrode}
    good = {name: not (railed[index] or loose[index]) for name, index in channels.items()}
    dead = [name for name, index in channels.items() if railed[index]]
    return Contact(good, _advice(good, dead))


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


def check_electrodes(box: Box) -> bool:
    """Measures until contact is good or the nurse goes on regardless. False on stop."""
    box.panel.show(Busy("Checking electrodes"))
    while True:
        contact = measure_contact(box)
        box.panel.show(contact)
        until_s = box.clock.now() + _SHOW_S
        while (button := box.panel.tick()) is None and box.clock.now() < until_s:
            pass
        if button or all(contact.good.values()):
            return button != Button.STOP

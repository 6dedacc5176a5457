"""The electrode check before an exam."""

from device.exam.box import Box
from device.exam.views import Busy, Contact
from hal.buttons import Button


def measure_contact(box: Box) -> Contact:
    settings = box.settings.amplifier
    impedances = box.amplifier.impedances_kohm() or [0.0] * len(settings.inputs)
    good = {
        electrode: kohm <= settings.impedance_limit_kohm
        for electrode, kohm in zip(settings.inputs, impedances, strict=False)
        if electrode
    }
    loose = [electrode for electrode, is_good in good.items() if not is_good]
    advice = f"{', '.join(loose)} loose: press down" if loose else "Good contact"
    return Contact(good, advice)


def check_electrodes(box: Box) -> bool:
    """Measures until contact is good or the nurse goes on regardless. False where she cancels."""
    box.panel.show(Busy("Checking electrodes"))
    while True:
        contact = measure_contact(box)
        box.panel.show(contact)
        button = box.panel.tick()
        if button or all(contact.good.values()):
            return button != Button.STOP

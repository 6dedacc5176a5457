"""The box between exams: self-test, ready, result, fault and export."""

import logging
from pathlib import Path

from device.exam.box import Box
from device.exam.contact import check_electrodes
from device.exam.machine import run_exam
from device.screens.views import Busy, Exported, Exporting, ExportOffer, Fault, Outcome, Ready, View
from device.service import selftest
from device.store.export import Export, ExportError
from device.store.store import Store, exam_bytes
from hal.buttons import Button
from hal.errors import HardwareError
from hal.usb import Usb

_RETEST_S = 10.0
_USB_POLL_S = 0.5
log = logging.getLogger(__name__)


class Service:
    def __init__(self, box: Box, store: Store, usb: Usb, *, label_simulated: bool = False) -> None:
        self._box, self._panel, self._store, self._usb = box, box.panel, store, usb
        self._label_simulated = label_simulated
        self._stick_seen = self._tested = False

    def run(self) -> None:
        """Ends only by an exception, such as the one that a signal raises."""
        self._panel.show(Busy("Self-test"))
        home = self._self_test()
        while True:
            button = self._rest(home)
            if button == Button.START and self._tested:
                home = self._exam()
            elif not self._tested:
                if button:
                    self._panel.show(Busy("Self-test"))
                home = self._self_test()
            else:
                home = self._ready()

    def _ready(self) -> Ready:
        return Ready(len(self._store.not_exported()), self._box.clock.date_is_set())

    def _exam_bytes(self) -> int:
        return exam_bytes(self._box.settings, self._box.amplifier.info.fs)

    def _self_test(self) -> View:
        findings = [selftest.check_storage(self._store, self._exam_bytes())]
        findings += [selftest.check_operator(self._box.settings.amplifier.cap)]
        findings += selftest.check_box(self._box)
        failed = next((finding for finding in findings if not finding.ok), None)
        self._tested = failed is None
        return Fault(failed.text, failed.remedy) if failed else self._ready()

    def _rest(self, home: View) -> Button | None:
        """Shows `home` until a press, or until it is out of date. Meanwhile it serves sticks."""
        clock = self._box.clock
        self._panel.show(home, forget_presses=home != self._panel.view)
        retest_s, look_s = clock.now() + _RETEST_S, 0.0
        while (button := self._panel.tick()) is None:
            if clock.now() >= look_s:
                look_s, stick = clock.now() + _USB_POLL_S, self._usb.stick()
                inserted, self._stick_seen = stick and not self._stick_seen, stick is not None
                if stick and inserted:
                    self._serve_stick(stick)
                    if isinstance(home, Ready):
                        return None
                    self._panel.show(home, forget_presses=True)
            if not self._tested and clock.now() > retest_s:
                return None
        if isinstance(home, Outcome):  # a stick that was in all along may now be offered
            self._stick_seen = False
        return button

    def _exam(self) -> View:
        box, folder = self._box, None
        try:
            self._store.require_room(self._exam_bytes())
            if not check_electrodes(box):
                return self._ready()
            folder = self._store.new_exam(box.settings, box.clock, self._label_simulated)
            outcome = run_exam(box, folder)
            self._stick_seen = self._usb.stick() is not None  # the result comes first
            return outcome or self._ready()
        except HardwareError as error:
            box.amplifier.close()
            return Fault(error.cause, error.remedy, "Cancel")
        except Exception as error:
            log.exception("The exam failed")
            box.amplifier.close()
            if isinstance(error, OSError):
                return Fault("Cannot save", "the memory card is full or failing", "Cancel")
            return Fault("Software error", "the raw data are kept; tell the engineer", "Cancel")
        finally:
            box.stimulator.close()
            if folder:
                self._store.close_unfinished()

    def _ask_while_in(self, view: View) -> Button | None:
        """None where the stick is pulled first."""
        self._panel.show(view, forget_presses=True)
        while (button := self._panel.tick()) is None and self._usb.stick():
            pass
        return button

    def _serve_stick(self, stick: Path) -> None:
        export = Export(self._store, stick)
        question: View
        try:
            waiting = export.count_waiting()
            question = ExportOffer(waiting) if waiting else Exported(0)
        except ExportError as error:
            question = Fault(error.cause, error.remedy, "Cancel")
        while self._ask_while_in(question) == Button.START and not isinstance(question, Exported):
            try:
                copied = export.run(lambda *progress: self._panel.show(Exporting(*progress)))
                question = Exported(len(copied))
            except ExportError as error:
                question = Fault(error.cause, error.remedy, "Cancel")
                if not self._usb.stick():
                    self._await_stick()
                    return

    def _await_stick(self) -> None:
        self._stick_seen = False
        fault = Fault("Stick pulled too soon", "put it back in; nothing is lost", "Cancel")
        self._panel.show(fault, forget_presses=True)
        while self._panel.tick() != Button.STOP and not self._usb.stick():
            pass

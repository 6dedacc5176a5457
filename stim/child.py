"""The stimulator process. It vents when its parent asks, dies or hangs, and on any signal."""

import gc
import os
import select
import signal
import socket
import sys
from contextlib import suppress

from hal.clock import SystemClock
from hal.errors import HardwareError
from hal.gpio import RpiPins
from hal.pressure import open_spi
from stim import protocol
from stim.events import End, Event
from stim.guard import PressureGuard
from stim.keeper import Keeper
from stim.outputs import vent
from stim.tube import read_tube

_PRIORITY = 40  # below the kernel's interrupt threads
# A handler for a fault such as SIGSEGV would run it again for ever; the parent vents for those.
_SIGNALS = "HUP INT QUIT TERM ABRT ALRM USR1 USR2 TSTP TTIN TTOU XCPU".split()


def _ask_for_real_time() -> None:
    with suppress(OSError, AttributeError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_PRIORITY))
    gc.disable()


def _watch_signals() -> int:
    """A descriptor that becomes readable on a signal, so that no handler interrupts a pin write."""
    readable, writable = os.pipe()
    os.set_blocking(writable, False)
    signal.set_wakeup_fd(writable)
    for name in _SIGNALS:
        signal.signal(getattr(signal, f"SIG{name}"), lambda *_: None)
    return readable


def _keep(keeper: Keeper, parent: socket.socket, signals: int, clock: SystemClock) -> End:
    heard_s = clock.now()
    while (due_s := keeper.step()) is not None:
        wait_s = min(max(due_s - clock.now(), 0), protocol.CHILD_BEAT_S)
        readable = select.select([parent.fileno(), signals], [], [], wait_s)[0]
        if signals in readable:
            return End("The stimulator was told to quit", "start the run again")
        if readable:
            message, heard_s = parent.recv(4096), clock.now()
            if not message or protocol.STOP in message:
                return End(stopped=True)
        elif clock.now() - heard_s > protocol.PARENT_SILENCE_S:
            return End("The box stopped responding", "start the run again")
        if due_s - clock.now() > 0.002:
            _send(parent, protocol.ALIVE)
    return End()


def _send(parent: socket.socket, line: bytes) -> None:
    with suppress(OSError):  # a dead or hung parent must never hold up the pins
        parent.send(line)


def main(parent: socket.socket) -> None:
    def report(event: Event) -> None:
        _send(parent, protocol.encode_event(event))

    signals, clock = _watch_signals(), SystemClock()
    try:
        pins = RpiPins()
        parent.sendall(protocol.ALIVE)
        job = b""
        while not job.endswith(b"\n"):
            if not (more := parent.recv(65536)):
                return
            job += more
        schedule, wiring, pressure = protocol.decode_job(job)
        _ask_for_real_time()  # before the answer, on which the parent looks whether it was given
        parent.sendall(protocol.ALIVE)
        parent.setblocking(False)
        vent(pins, wiring, claim=True)
        guard = None
        if pressure.enabled:
            spi = open_spi(pressure.spi_bus, pressure.spi_device)
            guard = PressureGuard(spi, pressure, read_tube(pressure.tube_file))
    except HardwareError as error:
        report(End(error.cause, error.remedy))
        return
    keeper = Keeper(schedule, pins, wiring, clock, report, guard)
    end = End("Stimulator error", "restart the box")
    try:
        with suppress(ConnectionError):  # the parent died with events unread
            end = _keep(keeper, parent, signals, clock)
    finally:
        keeper.end(end)


if __name__ == "__main__":
    main(socket.socket(fileno=int(sys.argv[1])))

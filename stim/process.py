"""Runs the stimulator in a process of its own, and vents for it when it cannot.

A pin stays driven after its process dies, and under rpi-lgpio only one process may hold it. So the
parent holds the pins low between runs, lends them for a run, and takes them back however it ends.
"""

import os
import select
import socket
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from hal.errors import HardwareError
from hal.pins import Pins
from stim import protocol
from stim.events import Edge, End, Event
from stim.guard import PressureSettings
from stim.keeper import INFLATION_LIMIT_S, inflated_too_long
from stim.outputs import Wiring, vent
from stim.schedule import Schedule

_START_S = 15.0  # for Python to start on a busy Pi Zero
_CHILD_SILENCE_S = 0.5
_STOP_S = 0.02  # for the child to vent by itself
_OVERRUN_S = 3.0
_WATCH_S, _STOPPING_WATCH_S = 0.1, 0.005


class ProcessStimulator:
    def __init__(self, pins: Pins, wiring: Wiring, pressure: PressureSettings) -> None:
        self._pins, self._wiring, self._pressure = pins, wiring, pressure
        self._run: _Run | None = None
        vent(pins, wiring, claim=True)

    def start(self, schedule: Schedule) -> None:
        self.close()
        self._run = _Run(self._pins, self._wiring)
        self._run.begin(schedule, self._pressure)

    @property
    def real_time(self) -> bool:
        """Whether the latest run got real-time priority."""
        return self._run is not None and self._run.real_time

    def poll(self) -> list[Event]:
        return self._run.poll() if self._run else []

    def stop(self) -> None:
        if self._run:
            self._run.stop()

    def close(self) -> None:
        if self._run:
            self._run.stop()
            self._run.join()


class _Run:
    def __init__(self, pins: Pins, wiring: Wiring) -> None:
        self._pins, self._wiring = pins, wiring
        self._events: deque[Event] = deque()
        self._stop_s = self._inflated_s = float("inf")
        self._watcher: threading.Thread | None = None
        self._lent = self.real_time = False
        self._socket, theirs = socket.socketpair()
        self._bell, self._ringer = socket.socketpair()  # a stop wakes the watcher
        # The child must be this very code, whatever the working directory holds.
        paths = [os.environ.get("PYTHONPATH"), str(Path(__file__).resolve().parents[1])]
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "stim.child", str(theirs.fileno())],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # so that one signal to a group cannot end both
            )

    def begin(self, schedule: Schedule, pressure: PressureSettings) -> None:
        self._socket.settimeout(_START_S)
        try:
            self._await_child()
            self._lent = True
            for pin in self._wiring.pins:
                self._pins.release(pin)
            self._socket.sendall(protocol.encode_job(schedule, self._wiring, pressure))
            self._await_child()
            with suppress(OSError, AttributeError):
                self.real_time = os.sched_getscheduler(self._child.pid) == os.SCHED_FIFO
        except OSError as error:
            self._take_back()
            raise HardwareError("The stimulator did not start", "restart the box") from error
        except BaseException:
            self._take_back()
            raise
        self._socket.setblocking(False)
        self._watcher = threading.Thread(target=self._watch, args=[schedule], daemon=True)
        self._watcher.start()

    def _await_child(self) -> None:
        """It answers with an empty line, or with why it cannot run."""
        line = b""
        while not line.endswith(b"\n"):
            if not (byte := self._socket.recv(1)):
                raise ConnectionError
            line += byte
        if line != protocol.ALIVE and isinstance(end := protocol.decode_event(line), End):
            raise HardwareError(str(end.cause), end.remedy)

    def poll(self) -> list[Event]:
        self._send(protocol.ALIVE)
        return [self._events.popleft() for _ in range(len(self._events))]

    def stop(self) -> None:
        self._stop_s = min(self._stop_s, time.monotonic())
        if self._watcher:
            self._send(protocol.STOP)
        self._ringer.close()

    def join(self) -> None:
        if self._watcher:
            self._watcher.join()

    def _send(self, message: bytes) -> None:
        with suppress(OSError):
            self._socket.send(message)

    def _watch(self, schedule: Schedule) -> None:
        end = End("Stimulator error", "restart the box")
        try:
            end = self._follow(time.monotonic() + schedule.duration_s + _OVERRUN_S)
        except HardwareError as error:
            end = End(error.cause, error.remedy)
        finally:
            try:
                self._take_back()
            except HardwareError as error:
                end = End(error.cause, "take the balloon out and switch the box off")
            if self._inflated_s < float("inf"):
                self._events.append(Edge(time.monotonic(), False, 0.0))
            self._events.append(end)

    def _follow(self, deadline_s: float) -> End:
        heard_s, unread = time.monotonic(), b""
        while True:
            # Taken before reading: if this process was frozen, what queued up is read first.
            now_s, data = time.monotonic(), self._receive()
            if data == b"":
                raise HardwareError("The stimulator died", "start the run again")
            if data:
                *lines, unread = (unread + data).split(b"\n")
                heard_s = time.monotonic()
                for event in map(protocol.decode_event, filter(None, lines)):
                    if isinstance(event, End):
                        return event
                    if isinstance(event, Edge):
                        self._inflated_s = event.time_s if event.inflated else float("inf")
                    self._events.append(event)
            if now_s - self._stop_s > _STOP_S:
                return End(stopped=True)
            if now_s - heard_s > _CHILD_SILENCE_S:
                raise HardwareError("The stimulator froze", "start the run again")
            if now_s - self._inflated_s > INFLATION_LIMIT_S:
                raise inflated_too_long()
            if now_s > deadline_s:
                raise HardwareError("The run went on too long", "restart the box")

    def _receive(self) -> bytes | None:
        """Empty where the child has gone, and None where it has said nothing new."""
        if self._stop_s < float("inf"):
            select.select([self._socket], [], [], _STOPPING_WATCH_S)
        else:
            select.select([self._socket, self._bell], [], [], _WATCH_S)
        try:
            return self._socket.recv(1 << 16)
        except BlockingIOError:
            return None
        except ConnectionError:
            return b""

    def _take_back(self) -> None:
        self._child.kill()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        for each in (self._socket, self._bell, self._ringer):
            each.close()
        vent(self._pins, self._wiring, claim=self._lent)

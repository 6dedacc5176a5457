"""systemd's readiness and watchdog messages."""

import os
import socket
from contextlib import suppress

from hal.clock import Clock


class Notifier:
    """Does nothing where systemd has not asked for it."""

    def __init__(self, clock: Clock) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._interval_s = min(int(os.environ.get("WATCHDOG_USEC", 4_000_000)) / 4e6, 1)
        self._clock, self._fed_s = clock, -float("inf")

    def send(self, message: str) -> None:
        if self._address:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender, suppress(OSError):
                sender.sendto(message.encode(), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self) -> None:
        if self._clock.now() - self._fed_s >= self._interval_s:
            self._fed_s = self._clock.now()
            self.send("WATCHDOG=1")

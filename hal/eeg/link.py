"""A connection to a board, which delivers samples as they came: with holes, repeats and delays."""

from dataclasses import dataclass
from typing import Protocol

from hal.amplifier import Floats
from hal.errors import HardwareError


@dataclass(frozen=True, eq=False)
class Rows:
    counter: Floats
    eeg_uv: Floats  # (channel, row)
    trigger: Floats
    arrival_s: Floats  # monotonic
    analog: Floats | None = None  # (input, row)


class Link(Protocol):
    def start(self) -> None: ...

    def read(self) -> Rows: ...

    def stop(self) -> None: ...

    def close(self) -> None:
        """Never raises."""


class CytonLink(Link, Protocol):
    def ask(self, command: str) -> str:
        """Not while streaming. Waits for the reply, which is empty where none comes."""


def unplugged() -> HardwareError:
    return HardwareError("Dongle unplugged", "plug it back in")

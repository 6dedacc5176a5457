"""The lines that pass between the stimulator process and its parent."""

import json
from dataclasses import asdict

from stim.events import Edge, End, Event, Pressure
from stim.guard import PressureSettings
from stim.outputs import Wiring
from stim.schedule import Schedule

ALIVE, STOP = b"\n", b"s"
PARENT_SILENCE_S = 2.0  # long enough for a slow card to finish a write
CHILD_BEAT_S = 0.1
_EVENTS: dict[str, type[Event]] = {kind.__name__: kind for kind in (Edge, Pressure, End)}


def encode_job(schedule: Schedule, wiring: Wiring, pressure: PressureSettings) -> bytes:
    return json.dumps([asdict(part) for part in (schedule, wiring, pressure)]).encode() + b"\n"


def decode_job(line: bytes) -> tuple[Schedule, Wiring, PressureSettings]:
    schedule, wiring, pressure = json.loads(line)
    return Schedule(**schedule), Wiring(**wiring), PressureSettings(**pressure)


def encode_event(event: Event) -> bytes:
    return json.dumps([type(event).__name__, vars(event)]).encode() + b"\n"


def decode_event(line: bytes) -> Event:
    kind, fields = json.loads(line)
    return _EVENTS[kind](**fields)

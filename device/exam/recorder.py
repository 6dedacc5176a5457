"""Takes one run's samples to the disk and to the live engine, a second at a time.

The engine gets each second exactly as the file holds it, so that both give one verdict.
"""

from pathlib import Path

import numpy as np

from device.exam.box import Box
from device.formats import marks
from device.formats.bdf_writer import Annotation, BdfWriter, SignalHeader
from dsp import montage
from dsp.arrays import BoolArray, FloatArray
from dsp.engine import ResponseEngine
from dsp.recording import Span
from dsp.triggers import EdgeFinder
from hal.amplifier import Samples

_TRIGGER_STEPS = 1000
_MOST_GAPS = 4  # in one second; more are merged, which costs no epoch
_TRIGGER, _LOST, _TIME = -3, -2, -1  # the rows below the EEG in the buffer


class Recorder:
    def __init__(self, box: Box, name: str, path: Path) -> None:
        amplifier, info = box.settings.amplifier, box.amplifier.info
        self._fs = info.fs
        self._inputs = [index for index, electrode in enumerate(amplifier.inputs) if electrode]
        self._eeg = [SignalHeader(f"EEG {e}", "uV", info.fs, info.range_uv) for e in amplifier.cap]
        self._trigger = SignalHeader(marks.TRIGGER, "", info.fs, 1, _TRIGGER_STEPS)
        self._writer = BdfWriter(path, [*self._eeg, self._trigger], box.clock.date())
        self._buffer = np.empty((len(self._eeg) + 3, 0))
        self._edges = EdgeFinder(info.fs)
        self._marks: list[str] = []
        if amplifier.reference_electrode:
            self._marks.append(marks.REFERENCE + amplifier.reference_electrode)
        self.engine = ResponseEngine(
            amplifier.cap,
            info.fs,
            hand=name if name in montage.HANDS else None,
            reference=amplifier.reference_electrode,
            criteria=box.settings.analysis,
        )

    def note(self, text: str) -> None:
        self._marks.append(marks.NOTE + text)

    def add(self, samples: Samples) -> None:
        rows = np.zeros((len(self._buffer), len(samples.lost)))  # the reference's row stays zero
        rows[: len(self._inputs)] = samples.eeg_uv[self._inputs]
        rows[_TRIGGER:] = samples.trigger, samples.lost, samples.times_s
        self._buffer = np.hstack([self._buffer, rows])
        while self._buffer.shape[1] >= self._fs:
            self._write_second()

    def finish(self, fault: str | None) -> None:
        """Pads the last second with samples that are marked as lost."""
        try:
            if fault:
                self._marks.append(marks.FAULT + fault)
            while self._buffer.shape[1] or self._marks:
                count = self._buffer.shape[1]
                padding = (0, 0), (0, self._fs - count)
                self._buffer = np.pad(self._buffer, padding, "edge" if count else "constant")
                self._buffer[_LOST, count:] = 1
                self._buffer[_TRIGGER, count:] = 0
                self._write_second()
        finally:
            self._writer.close()

    def _write_second(self) -> None:
        second, self._buffer = np.hsplit(self._buffer, [self._fs])
        eeg = self._eeg[0].as_stored(second[:_TRIGGER])
        trigger = self._trigger.as_stored(second[_TRIGGER])
        start_s = self._writer.seconds
        gaps = self._gaps(second[_LOST] > 0, start_s)
        annotations = [Annotation(begin, marks.LOST, end - begin) for begin, end in gaps]
        annotations += [Annotation(start_s, text) for text in self._marks[:2]]
        del self._marks[:2]
        self._writer.write_second([*eeg, trigger], annotations)
        self.engine.feed(eeg, self._edges.feed(trigger), gaps)

    def _gaps(self, lost: BoolArray, start_s: int) -> list[Span]:
        edges: FloatArray = np.flatnonzero(np.diff(lost, prepend=False, append=False)) / self._fs
        if len(edges) > 2 * _MOST_GAPS:
            edges = edges[[0, -1]]
        return [(begin, end) for begin, end in (start_s + edges).round(4).reshape(-1, 2).tolist()]

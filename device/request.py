"""What a user asks to have analysed, and its result."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from device.errors import InputError
from device.formats.opening import open_source
from device.formats.reader import Options, Reading
from device.formats.spans import annotated_runs, describe, split_runs, trigger_stretches
from device.operators import load_operator
from device.store.folder import RUN_NAMES, ExamFolder
from dsp.arrays import FloatArray
from dsp.criteria import Criteria
from dsp.exam import ExamAnalysis, analysis_order
from dsp.head.operator import operator_for
from dsp.recording import Recording, Span
from dsp.results import ExamResult


@dataclass(frozen=True, kw_only=True)
class Request:
    exam: Path | None = None  # an exam's folder, or one file with all runs
    files: Sequence[tuple[str, Path]] = ()
    spans: Mapping[str, Span] = field(default_factory=dict)
    order: Sequence[str] = ()
    reading: Mapping[str, object] = field(default_factory=dict)  # the Options that were given
    operator: str | None = None
    criteria: Criteria | None = None

    @cached_property
    def folder(self) -> ExamFolder | None:
        return ExamFolder(self.exam) if self.exam and self.exam.is_dir() else None

    @property
    def options(self) -> Options:
        """A stored exam knows its own profile."""
        return replace(self.folder.options if self.folder else Options(), **self.reading)  # type: ignore[arg-type]

    @property
    def chosen_criteria(self) -> Criteria:
        return self.criteria or (self.folder.criteria if self.folder else Criteria())

    def analyze(self, on_run: Callable[[str, int], object] = lambda name, runs: None) -> ExamResult:
        """One run at a time is in memory."""
        chosen = self.operator or (self.folder and self.folder.manifest["operator"])
        operator, runs, analysis = load_operator(chosen) if chosen else None, _Runs(self), None
        for name in analysis_order(runs.paths):
            on_run(name, len(runs.paths))
            recording = runs.read(name)
            operator = operator or operator_for(recording.electrodes)
            analysis = analysis or ExamAnalysis(
                operator, self.chosen_criteria, self.options.profile
            )
            analysis.add(name, recording)
        assert analysis
        return self.folder.with_warnings(analysis.result()) if self.folder else analysis.result()


class _Runs:
    """Which runs are meant, and where each lies."""

    def __init__(self, request: Request) -> None:
        self._request, options = request, request.options
        self._open = cache(lambda path: Reading(open_source(path, options.fs), options))
        self._spans = {_role(name): span for name, span in request.spans.items()}
        given = [*(request.folder.runs().items() if request.folder else ()), *request.files]
        if request.exam and not request.folder:
            names = self._spans or self._split(self._open(request.exam))
            given += [(name, request.exam) for name in names]
        self.paths = {_role(name): path for name, path in given}
        if len(self.paths) < len(given):
            twice = Counter(_role(name) for name, _ in given).most_common(1)[0][0]
            raise InputError(f"The run {twice!r} is given twice. Give each run once.")
        if not given:
            raise InputError(
                "No run to analyse. Give --right, --left, --run, an exam's folder or its file."
            )
        if stray := set(self._spans) - set(self.paths):
            raise InputError(
                f"--span names {stray.pop()!r}, which is no run. Give that run's file."
            )

    def _split(self, file: Reading) -> dict[str, Span]:
        return split_runs(file.source, _onsets(file), self._request.order)

    def read(self, name: str) -> Recording:
        path = self.paths[name]
        file = self._open(path)
        if name in self._spans:
            start_s, end_s = map(file.source.place, self._spans[name])
            return file.recording((start_s, end_s))
        stretches = trigger_stretches(_onsets(file), file.source.gaps_s)
        shared = sum(other.resolve() == path.resolve() for other in self.paths.values()) > 1
        named = self._request.order or len(annotated_runs(file.source)) > 1
        if named or path == self._request.exam or (shared and len(stretches) > 1):
            if name not in (found := self._split(file)):
                raise file.source.problem(
                    f"it has no run {name!r}. Give it with --span {name}=START-END."
                )
            return file.recording(found[name])
        recording = file.recording()
        notes = ["the same file is given for another run"] if shared else []
        if len(stretches) > 1:
            notes.append(f"its stretches of triggers ({describe(stretches)}) are taken as one run")
        return replace(recording, notes=(*recording.notes, *notes))


def _role(name: str) -> str:
    return name.lower() if name.lower() in RUN_NAMES else name


def _onsets(file: Reading) -> FloatArray:
    return file.trigger.onsets_s if file.trigger else np.empty(0)

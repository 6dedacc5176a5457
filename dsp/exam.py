"""A whole exam: the one path from recordings to a result, on the box and for files."""

from collections.abc import Callable, Iterator, Mapping

from dsp import profiles
from dsp.criteria import Criteria
from dsp.head.operator import Operator, operator_for
from dsp.recording import Recording
from dsp.results import CONTROL, ExamResult, RunResult, Verdict
from dsp.verdict.decision import decide
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.findings import Task
from dsp.verdict.interference import Interference


def analyze_exam(
    recordings: Mapping[str, Recording], *, profile: str = profiles.DEFAULT
) -> ExamResult:
    """Runs named `right`, `left` and `control` have those roles; any other has no known side."""
    if not recordings:
        raise ValueError("an exam needs at least one recording")
    shared = set.intersection(*(set(run.electrodes) for run in recordings.values()))
    analysis = ExamAnalysis(operator_for(sorted(shared)), profile=profile)
    for name in analysis_order(recordings):
        analysis.add(name, recordings[name])
    return analysis.result()


def analysis_order(recordings: Mapping[str, object]) -> list[str]:
    return sorted(recordings, key=lambda name: name != CONTROL)


class ExamAnalysis:
    """Takes the runs one by one, the control first.

    `later` is handed the work that no verdict waits for, and must see it done, in order, before
    `result` is called.
    """

    def __init__(
        self,
        operator: Operator,
        criteria: Criteria | None = None,
        profile: str = profiles.DEFAULT,
        later: Callable[[Callable[[], None]], None] = lambda work: work(),
    ) -> None:
        self._operator, self._criteria = operator, criteria or Criteria()
        self._profile_name, self._profile, self._later = profile, profiles.named(profile), later
        slow_figures = self._profile.slow_figures
        self._figures = slow_figures(operator) if slow_figures else None
        self.interference: Interference | None = None
        self._runs: dict[str, RunResult] = {}
        self._notes: dict[str, tuple[str, ...]] = {}

    def add(
        self, name: str, recording: Recording, engine: ResponseEngine | None = None
    ) -> RunResult:
        """Returns the verdict. `engine` is one that has already been fed this recording."""
        interfered = name != CONTROL and self._control_verdict == Verdict.INTERFERENCE
        task = Task(
            name=name,
            criteria=self._criteria,
            operator=self._operator,
            subject=self._profile.words.subject,
            interfered=interfered,
            interference=self.interference if interfered else None,
            engine=engine,
        )
        finding = self._profile.test(recording, task)
        result = self._runs[name] = decide(finding, recording, task)
        self._notes[name] = recording.notes
        if name == CONTROL:
            self.interference = finding.interference
        if figures := self._figures:
            self._later(lambda: figures.add(name, recording, finding, result))
        return result

    def verdicts(self) -> ExamResult:
        """Without the slow figures."""
        return self._result_of(dict(self._runs))

    def result(self) -> ExamResult:
        return self._result_of(self._figures.results()) if self._figures else self.verdicts()

    @property
    def _control_verdict(self) -> Verdict | None:
        return self._runs[CONTROL].verdict if CONTROL in self._runs else None

    def _result_of(self, runs: dict[str, RunResult]) -> ExamResult:
        warnings = tuple(self._warnings(runs))
        return ExamResult(
            runs=runs, operator=self._operator, profile=self._profile_name, warnings=warnings
        )

    def _warnings(self, runs: dict[str, RunResult]) -> Iterator[str]:
        control = runs.get(CONTROL)
        if control is None:
            no_si = ", and there is no SI" if self._profile.gives_si else ""
            yield f"No control run: interference is not ruled out{no_si}"
        elif control.verdict == Verdict.INCONCLUSIVE:
            yield "The control run is inconclusive: interference is not ruled out"
        elif self.interference:
            yield "The control run shows interference: a hand passes only apart from it"
        control_uv = control.smallest_response_uv if control else None
        for name, run in runs.items():
            yield from (f"{name}: {note}" for note in (*self._notes[name], *run.warnings))
            if run.response_uv and control_uv and run.response_uv < control_uv:
                yield f"{name}: the control could not have shown interference this small"
            if bad := [electrode for electrode, channel in run.channels.items() if channel.bad]:
                yield f"{name}: left out for bad signal: {', '.join(bad)}"
            if run.si_note and run.verdict == Verdict.PASS and control:
                yield f"{name}: no SI: {run.si_note}"

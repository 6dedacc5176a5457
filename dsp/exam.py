"""A whole exam: the one path from recordings to a result, on the box and for files."""

from collections.abc import Mapping
from dataclasses import replace

from dsp.criteria import Criteria
from dsp.head import montage
from dsp.head.operator import PARCEL_ELECTRODES, Operator, operator_for
from dsp.networks.spreading_index import spreading_index
from dsp.profiles import Profile
from dsp.profiles._kinematic import analyze_kinematic
from dsp.profiles.visual import analyze_visual
from dsp.published.newborn_figures import MeasuredRun, first_result, measure
from dsp.recording import Recording
from dsp.results import CONTROL, ExamResult, RunResult, Verdict, laterality
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.findings import in_its_role
from dsp.verdict.interference import Interference

SI_EPOCHS = 40
SI_CHANCE = 20.0  # 19 in 20 unstimulated infants stay under it; see docs/validation.md


def analyze_exam(recordings: Mapping[str, Recording], *, profile: str = "newborn") -> ExamResult:
    """Runs named `right`, `left` and `control` have those roles; any other has no known side."""
    if not recordings:
        raise ValueError("an exam needs at least one recording")
    shared = set.intersection(*(set(run.electrodes) for run in recordings.values()))
    analysis = ExamAnalysis(operator_for(sorted(shared)), profile=Profile(profile))
    for name in analysis_order(recordings):
        analysis.add(name, recordings[name])
    return analysis.result()


def analysis_order(recordings: Mapping[str, object]) -> list[str]:
    return sorted(recordings, key=lambda name: name != CONTROL)


class ExamAnalysis:
    """Takes the runs one by one, the control first."""

    def __init__(
        self,
        operator: Operator,
        criteria: Criteria | None = None,
        profile: Profile = Profile.NEWBORN,
    ) -> None:
        self._profile = profile
        self._operator, self._criteria = operator, criteria or Criteria()
        self._control: MeasuredRun | None = None
        self.interference: Interference | None = None
        self._runs: dict[str, RunResult] = {}
        self._notes: dict[str, tuple[str, ...]] = {}

    def add(
        self, name: str, recording: Recording, engine: ResponseEngine | None = None
    ) -> RunResult:
        """`engine` is one that has already been fed this recording."""
        self._notes[name] = recording.notes
        if self._profile == Profile.NEWBORN:
            self._add_newborn(name, recording, engine)
            return self._runs[name]
        if self._profile == Profile.VISUAL:
            result = analyze_visual(name, recording, self._operator, self._criteria)
        else:
            result = analyze_kinematic(name, recording, self._profile, self._criteria)
        interference = name != CONTROL and self._control_verdict == Verdict.INTERFERENCE
        self._runs[name] = in_its_role(name, result, recording.fault, interference)
        return self._runs[name]

    @property
    def _control_verdict(self) -> Verdict | None:
        return self._runs[CONTROL].verdict if CONTROL in self._runs else None

    def _add_newborn(self, name: str, recording: Recording, engine: ResponseEngine | None) -> None:
        if recording.derived:
            raise ValueError("the newborn profile needs electrodes against one reference")
        control = None if name == CONTROL else self.interference
        hand = name if name in montage.HANDS else None
        engine = engine or ResponseEngine.replay(recording, hand, self._criteria, control)
        first, interference = first_result(name, engine, recording.fault, self._criteria)
        run = measure(name, recording, engine, first, self._operator)
        if name == CONTROL:
            self._control, self.interference = run, interference
        self._runs[name] = run.result if name == CONTROL else self._with_si(name, run)

    def result(self) -> ExamResult:
        warnings = []
        if self._control_verdict is None:
            no_si = ", and there is no SI" * (self._profile == Profile.NEWBORN)
            warnings.append(f"No control run: interference is not ruled out{no_si}")
        elif self._control_verdict == Verdict.INCONCLUSIVE:
            warnings.append("The control run is inconclusive: interference is not ruled out")
        elif self.interference:
            warnings.append("The control run shows interference: a hand passes only apart from it")
        control_uv = self._control.result.smallest_response_uv if self._control else None
        for name, run in self._runs.items():
            warnings += [f"{name}: {note}" for note in (*self._notes[name], *run.warnings)]
            if run.response_uv and control_uv and run.response_uv < control_uv:
                warnings.append(f"{name}: the control could not have shown interference this small")
            if bad := [electrode for electrode, channel in run.channels.items() if channel.bad]:
                warnings.append(f"{name}: left out for bad signal: {', '.join(bad)}")
            if run.si_note and run.verdict == Verdict.PASS and self._control:
                warnings.append(f"{name}: no SI: {run.si_note}")
        return ExamResult(
            runs=dict(self._runs),
            operator=self._operator,
            profile=self._profile,
            warnings=tuple(warnings),
        )

    def _why_no_si(self, name: str, run: MeasuredRun) -> str | None:
        working = min(map(self._working_electrodes, filter(None, (run, self._control))))
        if working < PARCEL_ELECTRODES:
            return f"SI needs {PARCEL_ELECTRODES} working electrodes, and there are {working}"
        if run.result.verdict != Verdict.PASS:
            return "SI is given only for a hand that passed"
        if name not in montage.HANDS:
            return "SI needs to know the hand: name the run right or left"
        if self._control is None or self._control.result.verdict != Verdict.CLEAN:
            return "SI needs a clean control run"
        return None

    def _working_electrodes(self, run: MeasuredRun) -> int:
        channels = run.result.channels
        return sum(
            name in channels and not channels[name].bad for name in self._operator.electrodes
        )

    def _with_si(self, name: str, run: MeasuredRun) -> RunResult:
        if note := self._why_no_si(name, run):
            return replace(run.result, si_note=note)
        hand, control = run.published, self._control and self._control.published
        if not hand or not control or (epochs := min(len(hand), len(control))) < SI_EPOCHS:
            note = f"SI needs {SI_EPOCHS} clean epochs in both this run and the control"
            return replace(run.result, si_note=note)
        dpte, baseline = hand.dpte(epochs), control.dpte(epochs)
        self._runs[CONTROL] = replace(self._runs[CONTROL], dpte=baseline)
        side = self._operator.sides * montage.OPPOSITE_SIDE[name]
        opposite = spreading_index(dpte, baseline, self._operator.reliable, side > 0)
        same_side = spreading_index(dpte, baseline, self._operator.reliable, side < 0)
        return replace(
            run.result,
            si=opposite.percent,
            si_chance=SI_CHANCE,
            si_laterality=laterality(opposite.percent, same_side.percent),
            si_sources=tuple(self._operator.parcels[index] for index in opposite.sources),
            si_epochs=epochs,
            dpte=dpte,
        )

"""What the manual and adult profiles share: CKC as coherence with the movement itself."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from dsp.arrays import BoolArray
from dsp.criteria import Criteria
from dsp.head import derivations, montage
from dsp.head.derivations import Derivation
from dsp.measures.movement_coherence import Coupling
from dsp.measures.phase_locking import unit_phasors
from dsp.measures.significance import ALPHA
from dsp.prepare.movement import Movement
from dsp.prepare.whole_run import Screened
from dsp.prepare.windows import Windows
from dsp.published.kinematic_figures import described
from dsp.recording import Recording
from dsp.results import CONTROL, Measures, RunResult, Verdict
from dsp.verdict.findings import HEART, TOO_LITTLE, Finding, Task, in_its_role, unsure

COHERENCE_NOTE = (
    "CKC here is the squared coherence of EEG and movement, which reads far lower than the newborn "
    "profile's CKC. ckcbox has not been validated on real patients."
)
MEASURES = {
    "frequency_hz": ("Frequency of the peak", "{:.2f} Hz"),
    "plv": ("Phase-locking value", "{:.2f}"),
}
_FS = 125
_STEP = 0.2  # of a window
_STILL = 0.05  # of the usual power of the movement
_SHORTEST_S, _FAIL_NEEDS_S = 10, 120
_LOOKS, _FIRST_LOOK_WINDOWS = 40, 10
_NO_MOVEMENT = "No rhythmic movement at this rate: check the sensor or trigger, and the rate"
_STEADY = "the movement is so steady that another rhythm exactly in step with it would pass"


class Kinematic(ABC):
    harmonics: tuple[int, ...] = (1,)
    by_surrogates = False

    @abstractmethod
    def movement(self, recording: Recording, fs: float) -> Movement | None: ...

    @abstractmethod
    def window_s(self, rate_hz: float) -> float: ...

    @abstractmethod
    def derivations(
        self, names: tuple[str, ...], bad: BoolArray, hand: str
    ) -> dict[str, Derivation]:
        """The first is the one whose channels are reported."""

    @abstractmethod
    def measures(
        self, name: str, result: RunResult, coupling: Coupling, screened: Screened
    ) -> Measures: ...

    def test(self, recording: Recording, task: Task) -> Finding:
        return in_its_role(task, self._result(task.name, recording, task.criteria), recording.fault)

    def _result(self, name: str, recording: Recording, criteria: Criteria) -> RunResult:
        if recording.duration_s < _SHORTEST_S:
            return unsure(recording, None, TOO_LITTLE)
        screened = Screened(recording, _FS, criteria.reject_uv)
        if (movement := self.movement(recording, _FS)) is None:
            return unsure(recording, screened, _NO_MOVEMENT)
        moving = _moving_windows(movement, screened.fs, self.window_s(movement.rate_hz))
        windows = moving[moving.means(screened.clean) == 1]
        if windows.seconds() < _SHORTEST_S:
            return unsure(recording, screened, TOO_LITTLE)
        if not (kinds := self._usable(name, recording, screened.bad)):
            return unsure(recording, screened, "No working electrode near the hand area: add one")
        frequencies = [harmonic * movement.rate_hz for harmonic in self.harmonics]
        coupling = Coupling(
            screened.eeg,
            movement.values,
            windows,
            frequencies,
            kinds,
            by_surrogates=self.by_surrogates,
        )
        result, threshold = (
            described(name, recording, screened, coupling),
            coupling.threshold(ALPHA),
        )
        result = replace(
            result,
            measures=result.measures | self.measures(name, result, coupling, screened),
            rate_hz=movement.rate_hz,
            epochs=len(windows),
            epochs_rejected=len(moving) - len(windows),
            p_verdict=(p := coupling.p()),
        )
        if p > ALPHA:
            if doubt := _why_no_fail(name, recording, screened, coupling, threshold):
                return replace(result, reason=doubt)
            reason = f"No response; a coherence above {threshold:.2f} would have shown"
            return replace(
                result, verdict=Verdict.FAIL, reason=reason, seconds_to_verdict=windows.seconds()
            )
        for frequency, phasors in zip(
            frequencies, unit_phasors(coupling.movement[:, 0]), strict=True
        ):
            if screened.heart_keeps_step(windows, frequency, phasors, np.zeros(1, dtype=int)):
                return replace(result, reason=HEART)
        return replace(
            result,
            verdict=Verdict.PASS,
            reason="The brain responds to the movement",
            seconds_to_verdict=_seconds_needed(coupling, ALPHA),
            warnings=(_STEADY,) if coupling.is_steady else (),
        )

    def _usable(self, name: str, recording: Recording, bad: BoolArray) -> dict[str, Derivation]:
        if recording.derived:
            kinds = {"bipolar": derivations.as_recorded(recording.electrodes, bad)}
        else:
            kinds = self.derivations(recording.electrodes, bad, name) if (~bad).sum() > 1 else {}
        return {kind: each for kind, each in kinds.items() if each.tested.any()}


def _moving_windows(movement: Movement, fs: float, window_s: float) -> Windows:
    length = round(fs * window_s)
    starts = np.arange(0, max(len(movement.values) - length, 0) + 0.1, _STEP * length)
    windows = Windows(starts.astype(int), min(length, len(movement.values)), fs)
    power = windows.variances(movement.values)
    return windows[power > _STILL * np.percentile(power, 80)]


def _seconds_needed(coupling: Coupling, alpha: float) -> float:
    """The length from which the run stays significant."""
    needed = len(coupling.windows)
    looks = np.unique(np.geomspace(_FIRST_LOOK_WINDOWS, needed, _LOOKS).round().astype(int))
    for count in looks[::-1].tolist():
        if coupling.p(count) > alpha:
            break
        needed = count
    return coupling.windows[:needed].seconds()


def _why_no_fail(
    name: str, recording: Recording, screened: Screened, coupling: Coupling, threshold: float
) -> str | None:
    if name == CONTROL:
        return None
    working = [n for n, bad in zip(recording.electrodes, screened.bad, strict=True) if not bad]
    electrodes = {electrode for channel in working for electrode in channel.split("-")}
    for hand in [name] if name in montage.HANDS else montage.HANDS:
        area = montage.HAND_AREA[hand]
        if not electrodes & {area, area.replace("C", "CP")}:
            return f"No working electrode at {area}, over the hand area: fit it and repeat"
    kind, main = next(iter(coupling.derivations.items()))
    elsewhere = (
        coupling.coherence(kind)[:, ~main.tested & ~screened.bad] if kind == "laplacian" else ()
    )
    if np.max(elsewhere, initial=0) > 1.5 * threshold:
        return "Coherence only away from the hand area: were hands or leads swapped?"
    return TOO_LITTLE if coupling.windows.seconds() < _FAIL_NEEDS_S else None

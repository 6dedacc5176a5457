"""What the manual and adult profiles share: CKC as coherence with the movement itself."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from dsp.arrays import BoolArray
from dsp.head import derivations
from dsp.head.derivations import Derivation
from dsp.measures.movement_coherence import Coupling
from dsp.measures.phase_locking import unit_phasors
from dsp.measures.significance import PAPERS_ALPHA
from dsp.prepare.movement import Movement
from dsp.prepare.whole_run import Screened
from dsp.prepare.windows import Windows
from dsp.published.kinematic_figures import described
from dsp.recording import Recording
from dsp.results import CONTROL, Measures, RunResult
from dsp.verdict import levels, reasons
from dsp.verdict.findings import Finding, Task
from dsp.verdict.origin import Origin
from dsp.verdict.whole_run_finding import origin_of, too_little, untested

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
        if recording.duration_s < _SHORTEST_S:
            return untested(recording, None, too_little(recording, None, _FAIL_NEEDS_S, task))
        name, screened = task.name, Screened(recording, _FS, task.criteria.reject_uv)
        if (movement := self.movement(recording, _FS)) is None:
            return untested(recording, screened, _NO_MOVEMENT)
        moving = _moving_windows(movement, screened.fs, self.window_s(movement.rate_hz))
        windows = moving[moving.means(screened.clean) == 1]
        short = too_little(recording, screened, _FAIL_NEEDS_S, task)
        if windows.seconds() < _SHORTEST_S:
            return untested(recording, screened, short)
        if not (kinds := self._usable(name, recording, screened.bad)):
            return untested(recording, screened, "No working electrode near the hand area: add one")
        frequencies = [harmonic * movement.rate_hz for harmonic in self.harmonics]
        coupling = Coupling(
            screened.eeg,
            movement.values,
            windows,
            frequencies,
            kinds,
            by_surrogates=self.by_surrogates,
        )
        alpha, origin = levels.chance(task.attempt), origin_of(recording, screened, coupling, name)
        result, threshold = (
            described(name, recording, screened, coupling),
            coupling.threshold(alpha),
        )
        result = replace(
            result,
            measures=result.measures | self.measures(name, result, coupling, screened),
            rate_hz=movement.rate_hz,
            epochs=len(windows),
            epochs_rejected=len(moving) - len(windows),
            p_verdict=(p := coupling.p()),
        )
        if p > alpha:
            too_short = name != CONTROL and windows.seconds() < _FAIL_NEEDS_S
            return Finding(
                result=replace(result, seconds_to_verdict=windows.seconds()),
                no_fail=short if too_short else None,
                leans=p <= PAPERS_ALPHA or _leans(origin),
                origin=origin,
                if_failed=f"No response; a coherence above {threshold:.2f} would have shown",
            )
        in_step = any(
            screened.heart_keeps_step(windows, frequency, phasors, np.zeros(1, dtype=int))
            for frequency, phasors in zip(
                frequencies, unit_phasors(coupling.movement[:, 0]), strict=True
            )
        )
        result = replace(
            result,
            seconds_to_verdict=_seconds_needed(coupling, alpha),
            warnings=(_STEADY,) if coupling.is_steady and not in_step else (),
        )
        if name == CONTROL or origin is None:  # in a control, anything locked counts
            found = True
        else:
            found = levels.is_hand_area(origin, task.attempt, heard_there=False)
        void = reasons.HEART if in_step else None
        return Finding(
            result=result, found=found, locked=True, leans=True, origin=origin, void=void
        )

    def _usable(self, name: str, recording: Recording, bad: BoolArray) -> dict[str, Derivation]:
        if recording.derived:
            kinds = {"bipolar": derivations.as_recorded(recording.electrodes, bad)}
        else:
            kinds = self.derivations(recording.electrodes, bad, name) if (~bad).sum() > 1 else {}
        return {kind: each for kind, each in kinds.items() if each.tested.any()}


def _leans(origin: Origin | None) -> bool:
    return bool(origin and min(origin.log_odds, origin.log_follows) > levels.LEANING)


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

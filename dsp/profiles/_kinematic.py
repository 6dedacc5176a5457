"""The manual and adult profiles: CKC as coherence between EEG and the movement itself."""

from dataclasses import replace

import numpy as np

from dsp.criteria import Criteria
from dsp.head import derivations, montage
from dsp.head.derivations import Derivation
from dsp.measures.movement_coherence import Coupling
from dsp.measures.phase_locking import unit_phasors
from dsp.measures.significance import ALPHA
from dsp.prepare.movement import Movement, movement_of
from dsp.prepare.whole_run import Screened
from dsp.prepare.windows import Windows
from dsp.profiles import Profile
from dsp.published.kinematic_figures import described, threshold_at
from dsp.recording import Recording
from dsp.results import CONTROL, RunResult, Verdict
from dsp.verdict.findings import HEART, TOO_LITTLE, unsure

_FS = 125
_STEP = 0.2  # of a window
_ADULT_WINDOW_S = 2.0
_STILL = 0.05  # of the usual power of the movement
_SHORTEST_S, _FAIL_NEEDS_S = 10, 120
_LAPLACIAN_ELECTRODES = 8
_LOOKS, _FIRST_LOOK_WINDOWS = 40, 10
_NO_MOVEMENT = "No rhythmic movement at this rate: check the sensor or trigger, and the rate"
_STEADY = "the movement is so steady that another rhythm exactly in step with it would pass"


def analyze_kinematic(
    name: str, recording: Recording, profile: Profile, criteria: Criteria
) -> RunResult:
    if recording.duration_s < _SHORTEST_S:
        return unsure(recording, None, TOO_LITTLE)
    screened = Screened(recording, _FS, criteria.reject_uv)
    movement = movement_of(recording, profile, _FS)
    if movement is None:
        return unsure(recording, screened, _NO_MOVEMENT)
    manual = profile == Profile.MANUAL
    moving = _moving_windows(movement, screened.fs, manual)
    windows = moving[moving.means(screened.clean) == 1]
    if windows.seconds() < _SHORTEST_S:
        return unsure(recording, screened, TOO_LITTLE)
    kinds = _derivations(name, recording, screened, manual)
    if not kinds:
        return unsure(recording, screened, "No working electrode near the hand area: add one")
    frequencies = [movement.rate_hz, 2 * movement.rate_hz][: 1 + manual]
    coupling = Coupling(
        screened.eeg, movement.values, windows, frequencies, kinds, level=not manual
    )

    def p_after(count: int | None) -> float:
        """Surrogates keep the movement's spectrum, so a steady rhythm suits them as well as it."""
        if manual and not coupling.is_steady:
            return coupling.surrogate_p(count)
        analytic = coupling.analytic_p(count)
        if analytic > ALPHA or coupling.is_steady:
            return analytic
        return max(analytic, coupling.surrogate_p(count))

    main = next(iter(kinds))
    threshold = threshold_at(coupling, main, manual, ALPHA)
    result = replace(
        described(name, recording, screened, coupling, manual),
        rate_hz=movement.rate_hz,
        epochs=len(windows),
        epochs_rejected=len(moving) - len(windows),
        p_verdict=p_after(None),
    )
    assert result.p_verdict is not None
    if result.p_verdict > ALPHA:
        if doubt := _why_no_fail(name, recording, screened, coupling, threshold):
            return replace(result, reason=doubt)
        reason = f"No response; a coherence above {threshold:.2f} would have shown"
        return replace(
            result, verdict=Verdict.FAIL, reason=reason, seconds_to_verdict=windows.seconds()
        )
    for frequency, phasors in zip(frequencies, unit_phasors(coupling.movement[:, 0]), strict=True):
        if screened.heart_keeps_step(windows, frequency, phasors, np.zeros(1, dtype=int)):
            return replace(result, reason=HEART)
    looks = np.unique(np.geomspace(_FIRST_LOOK_WINDOWS, len(windows), _LOOKS).round().astype(int))
    needed = len(windows)
    for count in looks[::-1].tolist():
        if p_after(count) > ALPHA:
            break
        needed = count
    return replace(
        result,
        verdict=Verdict.PASS,
        reason="The brain responds to the movement",
        seconds_to_verdict=windows[:needed].seconds(),
        warnings=(_STEADY,) * coupling.is_steady,
    )


def _moving_windows(movement: Movement, fs: float, manual: bool) -> Windows:
    length = round(fs * (2 / movement.rate_hz if manual else _ADULT_WINDOW_S))
    starts = np.arange(0, max(len(movement.values) - length, 0) + 0.1, _STEP * length)
    windows = Windows(starts.astype(int), min(length, len(movement.values)), fs)
    power = windows.variances(movement.values)
    return windows[power > _STILL * np.percentile(power, 80)]


def _derivations(
    name: str, recording: Recording, screened: Screened, manual: bool
) -> dict[str, Derivation]:
    """The first is the one whose channels are reported."""
    names, bad = recording.electrodes, screened.bad
    if recording.derived:
        kinds = {"bipolar": derivations.as_recorded(names, bad)}
    elif (~bad).sum() < 2:
        kinds = {}
    elif manual:
        csd = derivations.laplacian(names, bad, name)
        central = np.any([derivations.central(names, side) for side in (-1, 0, 1)], axis=0)
        kinds = {"laplacian": replace(csd, tested=csd.tested & central)}
    elif (~bad).sum() < _LAPLACIAN_ELECTRODES:
        kinds = {"bipolar": derivations.bipolar(names, bad)}
    else:
        kinds = {
            "laplacian": derivations.laplacian(names, bad, name),
            "average": derivations.average(names, bad, name),
            "bipolar": derivations.bipolar(names, bad),
        }
    return {kind: each for kind, each in kinds.items() if each.tested.any()}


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

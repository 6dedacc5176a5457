"""From the engine's findings to a verdict, with its reason in a nurse's words."""

from dataclasses import replace

import numpy as np

from dsp.criteria import Criteria
from dsp.head import montage
from dsp.results import RunResult, Verdict
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.interference import Interference
from dsp.verdict.sequential import FEWEST_EPOCHS, Look

_FAIL_NEEDS_S = 55  # of clean data: the paper found some responses only after this long
_GIVE_UP_S = 110  # and all of them by this time
_INTERFERENCE = "Interference from the pump: move it and its wires away from the EEG leads"


def decide_control(
    engine: ResponseEngine, fault: str | None
) -> tuple[RunResult, Interference | None]:
    """Interference counts even in a run that ended in a fault."""
    last = engine.last_look()
    interference = engine.detector.interference(last) if last else None
    if last is None or (fault and not interference):
        return _unsure(fault or _why_too_little(engine)), None
    if interference:
        return _decided(engine, last, last, Verdict.INTERFERENCE, _INTERFERENCE), interference
    reason = "Nothing follows the pump while the balloon is out"
    return _decided(engine, last, last, Verdict.CLEAN, reason), None


def decide_hand(
    name: str, engine: ResponseEngine, fault: str | None, criteria: Criteria
) -> RunResult:
    """A result that holds the verdict and what it rests on, and no published measure yet."""
    last = engine.last_look()
    found = engine.detector.first_found or (last if last and last.found else None)
    if fault:
        return _unsure(fault)
    if found and last and last.other_rhythm:
        return _unsure(
            "Another rhythm, close to the movement's: see the EEG, and repeat with pauses"
        )
    if found:
        reason = "The brain responds to the movement"
        if engine.detector.control:
            reason += ", apart from the interference"
        result = _decided(engine, found, last or found, Verdict.PASS, reason)
        warnings = _side_warning(name, last or found)
        return replace(result, response_uv=(last or found).evidence.response_uv, warnings=warnings)
    if doubt := _why_no_fail(name, engine, last, criteria.fail_limit_uv):
        return replace(_unsure(doubt), heart_bpm=engine.heart.rate_bpm)
    assert last
    reason = f"No response; one of {last.evidence.smallest_uv:.1f} µV or more would have shown"
    return _decided(engine, last, last, Verdict.FAIL, reason)


def is_settled(name: str, engine: ResponseEngine, criteria: Criteria) -> bool:
    """Whether a hand's run may end now: it has passed, or has failed with a wide margin."""
    latest = engine.detector.latest
    return engine.detector.first_found is not None or (
        latest is not None
        and _clean_s(engine) >= _GIVE_UP_S
        and latest.evidence.log_ratio < 0
        and not _why_no_fail(name, engine, latest, criteria.fail_limit_uv / 2)
    )


def _decided(
    engine: ResponseEngine, by: Look, last: Look, verdict: Verdict, reason: str
) -> RunResult:
    strongest = max(by.evidence.log_ratio, last.evidence.log_ratio, 0)
    return RunResult(
        verdict=verdict,
        reason=reason,
        seconds_to_verdict=by.time_s - (engine.cadence.first_s or 0),
        smallest_response_uv=last.evidence.smallest_uv,
        p_verdict=float(np.exp(-strongest)),
        heart_bpm=engine.heart.rate_bpm,
    )


def _clean_s(engine: ResponseEngine) -> float:
    return 2 * len(engine.clean) * (engine.cadence.period_s or 0)


def _why_no_fail(
    name: str, engine: ResponseEngine, last: Look | None, limit_uv: float
) -> str | None:
    if engine.detector.control:
        return _INTERFERENCE
    if last is None:
        return _why_too_little(engine)
    if missing := _missing_hand_area(name, engine):
        return missing
    if engine.heart.is_locked and last.evidence.smallest_uv > limit_uv:
        return "A heartbeat or valve spikes keep step with the movement: repeat with pauses"
    if _clean_s(engine) < _FAIL_NEEDS_S:
        return _why_too_little(engine)
    if last.evidence.smallest_uv > limit_uv:
        return "EEG too noisy to rule out a response: settle the baby and repeat"
    return None


def _side_warning(name: str, look: Look) -> tuple[str, ...]:
    peak = look.electrodes[int(np.abs(look.evidence.pattern).argmax())]
    if name in montage.HANDS and montage.sides([peak])[0] == -montage.OPPOSITE_SIDE[name]:
        return (
            f"the response is on the same side as the hand ({peak}): were hands or leads swapped?",
        )
    return ()


def _unsure(reason: str) -> RunResult:
    return RunResult(verdict=Verdict.INCONCLUSIVE, reason=reason)


def bad_electrodes(engine: ResponseEngine) -> list[str]:
    bad = engine.screening.bad_for_run
    return [name for name, is_bad in zip(engine.electrodes, bad, strict=True) if is_bad]


def _missing_hand_area(name: str, engine: ResponseEngine) -> str | None:
    needed = [montage.HAND_AREA[name]] if name in montage.HANDS else montage.HAND_AREA.values()
    for electrode in needed:
        if electrode not in engine.electrodes:
            return f"No electrode at {electrode}, over the hand area: add it and repeat"
        if electrode in bad_electrodes(engine):
            return f"{electrode} loose: press it down and repeat"
    return None


def _why_too_little(engine: ResponseEngine) -> str:
    if engine.cadence.period_s is None:
        return "No steady triggers: check the trigger wire"
    bad = bad_electrodes(engine)
    if len(bad) > len(engine.electrodes) // 4:
        return f"Too many electrodes give no signal ({', '.join(bad)}): refit the cap"
    if engine.rejected > max(len(engine.clean), FEWEST_EPOCHS) / 2:
        return "Too much movement or lost signal: settle the baby, check the leads, and repeat"
    return "The run was too short: repeat it at full length"

"""From the engine's findings to a verdict, with its reason in a nurse's words."""

from dsp import montage
from dsp.criteria import Criteria
from dsp.detector import FEWEST_EPOCHS
from dsp.engine import ResponseEngine
from dsp.results import CONTROL, RunResult, Verdict

_FAIL_NEEDS_S = 55  # of clean data: the paper found some responses only after this long


def decide(name: str, engine: ResponseEngine, fault: str | None, criteria: Criteria) -> RunResult:
    """A result that holds the verdict and what it rests on, and no published measure yet."""
    period_s, first_s = engine.cadence.period_s, engine.cadence.first_s
    if fault:
        return _unsure(fault)
    if period_s is None or first_s is None:
        return _unsure("No steady triggers: check the trigger wire")
    last = engine.last_look()
    if last is None:
        return _unsure(_why_too_little(engine))

    found = engine.detector.first_found or (last if last.found else None)
    smallest_uv = last.evidence.smallest_uv
    if name == CONTROL and found:
        verdict = Verdict.INTERFERENCE
        reason = "Interference from the pump: move it and its wires away from the EEG leads"
    elif name == CONTROL:
        verdict, reason = Verdict.CLEAN, "Nothing follows the pump while the balloon is out"
    elif found:
        verdict, reason = Verdict.PASS, "The brain responds to the movement"
    elif missing := _missing_hand_area(name, engine):
        return _unsure(missing)
    elif len(engine.clean) * 2 * period_s < _FAIL_NEEDS_S:
        return _unsure(_why_too_little(engine))
    elif smallest_uv > criteria.fail_limit_uv:
        return _unsure("EEG too noisy to rule out a response: settle the baby and repeat")
    else:
        verdict = Verdict.FAIL
        reason = f"No response; one of {smallest_uv:.1f} µV or more would have shown"
    return RunResult(
        verdict=verdict,
        reason=reason,
        seconds_to_verdict=(found or last).time_s - first_s,
        response_uv=last.evidence.response_uv if found else None,
        smallest_response_uv=smallest_uv,
    )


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
    bad = bad_electrodes(engine)
    if len(bad) > len(engine.electrodes) // 4:
        return f"Too many electrodes give no signal ({', '.join(bad)}): refit the cap"
    if engine.rejected > max(len(engine.clean), FEWEST_EPOCHS) / 2:
        return "Too much movement or lost signal: settle the baby, check the leads, and repeat"
    return "The run was too short: repeat it at full length"

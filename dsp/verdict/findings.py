"""From a test of a whole run to its verdict, for every profile but the newborn's."""

from dataclasses import dataclass, replace

from dsp.criteria import Criteria
from dsp.head.operator import Operator
from dsp.prepare.whole_run import Screened
from dsp.recording import Recording
from dsp.results import CONTROL, ChannelResult, RunResult, Verdict
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.interference import Interference

TOO_LITTLE = "Too little clean signal: check the leads, and record for longer"
HEART = "The heartbeat keeps step with the stimulus: repeat, or change the rate"


@dataclass(frozen=True, kw_only=True)
class Task:
    """What the test of a run knows besides its recording."""

    name: str
    criteria: Criteria
    operator: Operator
    interfered: bool = False  # the control showed interference
    interference: Interference | None = None  # and this is its pattern, where that is known
    engine: ResponseEngine | None = None  # one that followed this very recording


@dataclass(frozen=True)
class Finding:
    result: RunResult
    engine: ResponseEngine | None = None
    interference: Interference | None = None


def unsure(recording: Recording, screened: Screened | None, reason: str) -> RunResult:
    bad = screened.bad.tolist() if screened else [False] * len(recording.electrodes)
    return RunResult(
        verdict=Verdict.INCONCLUSIVE,
        reason=recording.fault or reason,
        channels={
            name: ChannelResult(bad=flag)
            for name, flag in zip(recording.electrodes, bad, strict=True)
        },
    )


def in_its_role(task: Task, result: RunResult, fault: str | None) -> Finding:
    """Every run is first tested as a stimulated one."""
    if task.name == CONTROL and result.verdict == Verdict.PASS:
        reason = "The EEG follows the stimulus that it should not feel: find what couples them"
        result = replace(result, verdict=Verdict.INTERFERENCE, reason=reason)
    elif fault or task.interfered:
        reason = fault or "The control run shows interference: remove it and repeat"
        result = replace(
            result, verdict=Verdict.INCONCLUSIVE, reason=reason, seconds_to_verdict=None
        )
    elif task.name == CONTROL and result.verdict == Verdict.FAIL:
        result = replace(result, verdict=Verdict.CLEAN, reason="Nothing follows the stimulus")
    return Finding(result)

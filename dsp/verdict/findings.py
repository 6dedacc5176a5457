"""From a test of a whole run to its verdict, for every profile but the newborn's."""

from dataclasses import replace

from dsp.prepare.whole_run import Screened
from dsp.recording import Recording
from dsp.results import CONTROL, ChannelResult, RunResult, Verdict

TOO_LITTLE = "Too little clean signal: check the leads, and record for longer"
HEART = "The heartbeat keeps step with the stimulus: repeat, or change the rate"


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


def in_its_role(name: str, result: RunResult, fault: str | None, interference: bool) -> RunResult:
    """Every run is first tested as a stimulated one."""
    if name == CONTROL and result.verdict == Verdict.PASS:
        reason = "The EEG follows the stimulus that it should not feel: find what couples them"
        return replace(result, verdict=Verdict.INTERFERENCE, reason=reason)
    if fault or interference:
        reason = fault or "The control run shows interference: remove it and repeat"
        return replace(result, verdict=Verdict.INCONCLUSIVE, reason=reason, seconds_to_verdict=None)
    if name == CONTROL and result.verdict == Verdict.FAIL:
        return replace(result, verdict=Verdict.CLEAN, reason="Nothing follows the stimulus")
    return result

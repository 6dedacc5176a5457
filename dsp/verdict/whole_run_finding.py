"""What the tests of a whole run have in common."""

from dsp.prepare.whole_run import Screened
from dsp.recording import Recording
from dsp.results import RunResult, channels_of
from dsp.verdict import reasons
from dsp.verdict.findings import Finding, Task


def too_little(recording: Recording, screened: Screened | None, needed_s: float, task: Task) -> str:
    restless = screened is not None and screened.clean.mean() < 2 / 3
    return reasons.too_little(
        untested(recording, screened, "").result.channels, restless, needed_s, task.subject
    )


def untested(recording: Recording, screened: Screened | None, why: str) -> Finding:
    bad = screened.bad.tolist() if screened else [False] * len(recording.electrodes)
    return Finding(result=RunResult(channels=channels_of(recording.electrodes, bad)), void=why)

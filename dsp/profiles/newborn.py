"""The newborn profile: phase locking to a balloon in the palm (Ahtola et al. 2022)."""

from dataclasses import replace

import numpy as np

from dsp.head import montage
from dsp.profiles._profile import Needs, OnTheBox, Profile, Words
from dsp.published.newborn_figures import NewbornFigures
from dsp.recording import Recording
from dsp.results import CONTROL, ChannelResult, RunResult
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.findings import Finding, Task
from dsp.verdict.reasons import decide_control, decide_hand

RATE_HZ = 1.78


def _test(recording: Recording, task: Task) -> Finding:
    if recording.derived:
        raise ValueError("the newborn profile needs electrodes against one reference")
    hand = task.name if task.name in montage.HANDS else None
    engine = task.engine or ResponseEngine.replay(recording, hand, task.criteria, task.interference)
    if task.name == CONTROL:
        decided, interference = decide_control(engine, recording.fault)
    else:
        decided = decide_hand(task.name, engine, recording.fault, task.criteria)
        interference = None
    return Finding(_with_ckc(decided, engine), engine, interference)


def _with_ckc(result: RunResult, engine: ResponseEngine) -> RunResult:
    """What the engine knows at a run's last sample."""
    bad, period_s = engine.screening.bad_for_run, engine.cadence.period_s
    result = replace(
        result,
        epochs=len(engine.clean),
        epochs_rejected=engine.rejected,
        rate_hz=1 / period_s if period_s else None,
        channels={
            e: ChannelResult(bad=bool(b)) for e, b in zip(engine.electrodes, bad, strict=True)
        },
    )
    if not engine.clean or bad.all():
        return result
    fft = engine.coherence
    peak = int(np.where(bad, -1, fft.ckc).argmax())
    ckc, p = float(fft.ckc[peak]), float(fft.p[peak])
    return replace(result, ckc=ckc, p=p, peak_channel=engine.electrodes[peak])


PROFILE = Profile(
    test=_test,
    slow_figures=NewbornFigures,
    gives_si=True,
    needs=Needs(
        usual_rate_hz=RATE_HZ,
        if_no_stimulus="or annotations repeats like a stimulus. "
        "If one is the trigger, name it with --trigger.",
    ),
    box=OnTheBox(rate_hz=RATE_HZ, sequential=True),
    words=Words(
        context=(
            "For context, not as norms: in 20 newborns with perinatal asphyxia (Ahtola et al. "
            "2022), both hands gave a response in all. Mean SI was 77% without encephalopathy and "
            "65% with mild encephalopathy, and CKC symmetry was above 60% in both groups.",
            "CKC is how closely the EEG keeps step with the movement. SI is how widely the "
            "response flows from its sources; it has no validated cut-off, a strong response alone "
            "raises it, and it does not decide the verdict. ckcbox has not been validated on real "
            "infants.",
        )
    ),
)

"""One run: stimulate, record, and show how it is going."""

from functools import partial
from pathlib import Path

from device.exam.box import Box
from device.exam.panel import TICK_S
from device.exam.recorder import Recorder
from device.screens.views import Fault, Running
from device.settings import on_the_box
from dsp.results import CONTROL
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.engine_finding import is_settled
from dsp.verdict.interference import Interference
from hal.amplifier import Samples
from hal.buttons import Button
from hal.errors import HardwareError
from stim.events import Cue, End
from stim.schedule import make_schedule

_MARGIN_S = 1.0  # recorded before the pump starts and after it stops
_TURN_S = 0.2  # stop vents from the buttons' thread, and does not wait for a turn
_QUICK_CONTROL_S = 45.0
_FIRST_CKC_EPOCHS = 8  # fewer give a high CKC by chance


def record_run(
    box: Box, name: str, path: Path, interference: Interference | None = None
) -> tuple[End, ResponseEngine]:
    """Whatever happens, the balloon is vented and what was recorded is in `path`."""
    recorder = Recorder(box, name, path, interference)
    end = End("The box stopped during this run", "repeat it")
    try:
        end = _stimulate(box, name, recorder)
    except HardwareError as error:
        end = End(error.cause, error.remedy)
        box.stimulator.close()
        box.panel.show(Fault(error.cause, error.remedy))
        box.amplifier.close()  # the next run connects afresh
    finally:
        box.stimulator.close()
        recorder.add(Samples.none(box.amplifier.info.channels), box.stimulator.poll())
        if end.stopped:
            recorder.note("the stop button ended this run early")
        recorder.finish(f"{end.cause}: {end.remedy}" if end.cause else None)
    return end, recorder.engine


def _stimulate(box: Box, name: str, recorder: Recorder) -> End:
    stimulus, seconds = box.settings.stimulus, box.settings.exam.run_seconds
    quick = box.settings.exam.protocol == "quick"
    seconds = min(seconds, _QUICK_CONTROL_S) if quick and name == CONTROL else seconds
    progress = partial(_progress, name, recorder, box.settings.exam.profile, seconds)
    box.panel.show(progress(0))
    box.amplifier.start()
    if _record_for(box, recorder, _MARGIN_S):
        box.amplifier.stop()
        return End(stopped=True)

    pauses = None if stimulus.steady else box.chance
    box.stimulator.start(make_schedule(seconds, stimulus.rate_hz, stimulus.duty, pauses))
    started_s, end, cue = box.clock.now(), None, None
    while end is None:
        if box.panel.tick(_TURN_S if cue is None else TICK_S) == Button.STOP:
            box.stimulator.stop()
        samples, events = box.amplifier.read(), box.stimulator.poll()
        cue = next((event.opening for event in events if isinstance(event, Cue)), cue)
        recorder.add(samples, events)
        recorder.trigger_line.check()
        end = next((event for event in events if isinstance(event, End)), None)
        box.panel.show(progress(box.clock.now() - started_s, cue))
        may_end = quick and not end and name != CONTROL
        if may_end and is_settled(name, recorder.engine, box.settings.analysis):
            box.stimulator.close()
            end = End()
    if end.cause:  # say so now: it may ask for the balloon to be taken out
        box.panel.show(Fault(end.cause, end.remedy))
    _record_for(box, recorder, _MARGIN_S)
    box.amplifier.stop()
    return end


def _record_for(box: Box, recorder: Recorder, seconds: float) -> bool:
    """Waits for this much signal. Returns whether stop was pressed meanwhile."""
    missing, stopped = seconds * box.amplifier.info.fs, False
    while missing > 0:
        stopped |= box.panel.tick() == Button.STOP
        samples = box.amplifier.read()
        recorder.add(samples, box.stimulator.poll())
        missing -= len(samples.lost)
    return stopped


def _progress(
    name: str,
    recorder: Recorder,
    profile: str,
    total_s: float,
    elapsed_s: float,
    cue: bool | None = None,
) -> Running:
    """Changes once a second, so that the screen is drawn no more often."""
    engine, whole_s = recorder.engine, min(int(elapsed_s), total_s)
    ckc, is_live = None, on_the_box(profile).sequential
    if is_live and len(engine.clean) >= _FIRST_CKC_EPOCHS:
        ckc = round(float((engine.curves[-1] * ~engine.screening.bad_for_run).max()), 2)
    return Running(
        run=name,
        share_done=whole_s / total_s,
        seconds_left=round(total_s - whole_s),
        ckc=ckc,
        profile=profile,
        cue=cue,
        found=is_live and engine.detector.first_found is not None,
        loose=engine.bad_electrodes,
    )

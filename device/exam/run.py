"""One run: stimulate, record, and show how it is going."""

from pathlib import Path

from device.exam.box import Box
from device.exam.panel import TICK_S
from device.exam.recorder import Recorder
from device.formats import marks
from device.screens.views import Fault, Running
from device.settings import on_the_box
from dsp.results import CONTROL
from dsp.verdict.engine import ResponseEngine
from dsp.verdict.engine_finding import has_ckc, is_settled, live_advice
from dsp.verdict.findings import Task
from hal.amplifier import Samples
from hal.buttons import Button
from hal.errors import HardwareError
from stim.events import Cue, End
from stim.schedule import make_schedule

_MARGIN_S = 1.0  # recorded before the pump starts and after it stops
_TURN_S = 0.2  # stop vents from the buttons' thread, and does not wait for a turn
_QUICK_CONTROL_S = 45.0
_ADVICE_EVERY_S = 10  # asking where a signal comes from costs more than the rest of a run


def record_run(box: Box, task: Task, path: Path) -> tuple[End, ResponseEngine]:
    """Whatever happens, the balloon is vented and what was recorded is in `path`."""
    recorder = Recorder(box, task, path)
    end = End("The box stopped during this run", "repeat it")
    try:
        end = _stimulate(box, task.name, recorder)
    except HardwareError as error:
        end = End(error.cause, error.remedy)
        box.stimulator.close()
        box.panel.show(Fault(error.cause, error.remedy))
        box.amplifier.close()  # the next run connects afresh
    finally:
        box.stimulator.close()
        recorder.add(Samples.none(box.amplifier.info.channels), box.stimulator.poll())
        if end.stopped:
            recorder.note(marks.STOPPED)
        recorder.finish(f"{end.cause}: {end.remedy}" if end.cause else None)
    return end, recorder.engine


def _stimulate(box: Box, name: str, recorder: Recorder) -> End:
    stimulus, seconds = box.settings.stimulus, box.settings.exam.run_seconds
    quick = box.settings.exam.protocol == "quick"
    seconds = min(seconds, _QUICK_CONTROL_S) if quick and name == CONTROL else seconds
    progress = _Progress(name, recorder.engine, box.settings.exam.profile, seconds)
    box.panel.show(progress.view(0))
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
        box.panel.show(progress.view(box.clock.now() - started_s, cue))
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


class _Progress:
    """Its view changes once a second, so that the screen is drawn no more often."""

    def __init__(self, name: str, engine: ResponseEngine, profile: str, total_s: float) -> None:
        self._name, self._engine, self._profile, self._total_s = name, engine, profile, total_s
        self._is_live = on_the_box(profile).sequential
        self._advice: str | None = None
        self._advised_s = 0.0

    def view(self, elapsed_s: float, cue: bool | None = None) -> Running:
        engine, whole_s, ckc = self._engine, min(int(elapsed_s), self._total_s), None
        if self._is_live and has_ckc(engine):
            ckc = round(float((engine.curves[-1] * ~engine.screening.bad_for_run).max()), 2)
        if self._is_live and elapsed_s >= self._advised_s + _ADVICE_EVERY_S:
            self._advice, self._advised_s = live_advice(engine), elapsed_s
        found = self._is_live and engine.detector.first_found is not None
        return Running(
            run=self._name,
            share_done=whole_s / self._total_s,
            seconds_left=round(self._total_s - whole_s),
            ckc=ckc,
            profile=self._profile,
            cue=cue,
            found=found,
            loose=engine.bad_electrodes,
            advice=None if found else self._advice,
        )

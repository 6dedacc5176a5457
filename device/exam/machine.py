"""The steps of an exam: control, right hand, left hand, result."""

from contextlib import closing

from device.exam.box import Box
from device.exam.live_analysis import LiveAnalysis
from device.exam.run import record_run
from device.screens.views import Busy, Fault, Outcome, Prompt, View
from device.store.folder import ExamFolder
from dsp.results import CONTROL, ROLES, ExamResult, Verdict
from hal.buttons import Button

_WORTH_REPEATING = (Verdict.INCONCLUSIVE, Verdict.INTERFERENCE)


def run_exam(box: Box, folder: ExamFolder) -> Outcome | None:
    """Returns once the exam is stored; None where every run was skipped."""
    if (result := _take_runs(box, folder)) is None:
        return None
    box.panel.show(Outcome(folder.id, result, stored=False))
    folder.complete(result)
    return Outcome(folder.id, result)


def _take_runs(box: Box, folder: ExamFolder) -> ExamResult | None:
    """The analysis ends with this, and leaves its memory to the report."""
    with closing(LiveAnalysis(box.settings)) as analysis:
        for name in ROLES:
            _take_run(box, folder, analysis, name)
        if not (verdicts := analysis.verdicts()).runs:
            return None
        box.panel.show(Outcome(folder.id, verdicts, stored=False))
        return folder.with_warnings(analysis.result())


def _take_run(box: Box, folder: ExamFolder, analysis: LiveAnalysis, name: str) -> None:
    question: View = Prompt(name, profile=folder.options.profile)
    offered_repeat = False
    while box.panel.ask(question) == Button.START:
        end, engine = record_run(box, analysis.task(name), folder.new_run(name))
        if not end.cause:
            box.panel.show(Busy("Analysing", "running"))
        result = analysis.add(name, folder.read_run(name), engine)
        # A pass or a fail is never offered again, however the run ended.
        may_repeat = result.verdict in _WORTH_REPEATING and analysis.has_tries_left(name)
        if end.cause and not may_repeat:  # it may ask for the balloon to be taken out
            box.panel.ask(Fault(end.cause, end.remedy, start_does="Go on"))
        if not may_repeat:
            return
        if end.cause:
            question = Fault(end.cause, end.remedy, "Skip")
        elif end.stopped and result.verdict == Verdict.INCONCLUSIVE:
            question = Prompt(name, "Stopped early")
        elif name == CONTROL or not offered_repeat:
            question, offered_repeat = Prompt(name, result.reason), True
        else:
            return

"""The steps of an exam: control, right hand, left hand, result."""

from contextlib import closing

from device.exam.box import Box
from device.exam.live_analysis import LiveAnalysis
from device.exam.run import record_run
from device.screens.views import Busy, Fault, Outcome, Prompt, View
from device.store.folder import RUN_NAMES, ExamFolder
from dsp.results import CONTROL, ExamResult, Verdict
from hal.buttons import Button
from stim.events import End

_WORTH_REPEATING = (Verdict.INCONCLUSIVE, Verdict.INTERFERENCE)


def run_exam(box: Box, folder: ExamFolder) -> Outcome | None:
    """Returns once the exam is stored; None where every run was skipped or stopped."""
    if (result := _take_runs(box, folder)) is None:
        return None
    box.panel.show(Outcome(folder.id, result, stored=False))
    folder.complete(result)
    return Outcome(folder.id, result)


def _take_runs(box: Box, folder: ExamFolder) -> ExamResult | None:
    """The analysis ends with this, and leaves its memory to the report."""
    with closing(LiveAnalysis(box.settings)) as analysis:
        ends = [_take_run(box, folder, analysis, name) for name in RUN_NAMES]
        if all(end is None or end.stopped for end in ends):
            return None
        box.panel.show(Outcome(folder.id, analysis.verdicts(), stored=False))
        return folder.with_warnings(analysis.result())


def _take_run(box: Box, folder: ExamFolder, analysis: LiveAnalysis, name: str) -> End | None:
    """How its last attempt ended."""
    question: View = Prompt(name, profile=folder.options.profile)
    offered_repeat, end = False, None
    while box.panel.ask(question) == Button.START:
        path = folder.new_run(name)
        end, engine = record_run(
            box, name, path, None if name == CONTROL else analysis.interference
        )
        if not end.cause:
            box.panel.show(Busy("Analysing", "running"))
        result = analysis.add(name, folder.read_run(name), engine)
        if end.cause:
            question = Fault(end.cause, end.remedy, "Skip")
        elif end.stopped:
            question = Prompt(name, "Stopped early")
        # A fail is never offered again: repeating until a pass would invite a false one.
        elif result.verdict in _WORTH_REPEATING and not offered_repeat:
            question, offered_repeat = Prompt(name, result.reason), True
        else:
            break
    return end

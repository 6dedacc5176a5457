"""A view as `ctl status` and the log tell it."""

import time
from typing import Any

from device.exam.panel import Panel
from device.screens import views
from hal.buttons import Button

_REACTION_S = 2.0


def describe(view: views.View) -> str:
    match view:
        case views.Busy():
            return view.doing
        case views.Ready():
            return "Ready: start begins an exam"
        case views.Contact():
            return f"Electrodes: {view.advice}"
        case views.Prompt(repeat_because=None):
            return f"Next run: {view.run}. Start begins it; stop skips it"
        case views.Prompt():
            return f"{view.run}: {view.repeat_because}. Start repeats it; stop goes on"
        case views.Running():
            return f"Recording: {view.run}" + (f". {view.advice}" if view.advice else "")
        case views.Outcome(stored=False):
            return "Saving"
        case views.Outcome():
            return f"Exam {view.exam_id}: {view.result.verdict}"
        case views.Fault():
            return f"{view.cause}: {view.remedy}"
        case views.ExportOffer():
            return f"Exams to copy to the stick: {view.exams}. Start copies them"
        case views.Exporting():
            return f"Copying exam {view.done + 1} of {view.exams}"
        case views.Exported():
            return "The stick is safe to remove"


def status(view: views.View) -> dict[str, Any]:
    return {
        "state": view.state,
        "message": describe(view),
        **{key: getattr(view, key, None) for key in ("run", "seconds_left", "ckc")},
        "exam": view.exam_id if isinstance(view, views.Outcome) else None,
        "verdict": view.result.verdict if isinstance(view, views.Outcome) else None,
    }


def answer(panel: Panel, word: str) -> dict[str, Any]:
    """A press is answered once the box has moved on, so that a script does not press twice."""
    if word in tuple(Button):
        before, until_s = describe(panel.view), time.monotonic() + _REACTION_S
        panel.press(Button(word))
        while describe(panel.view) == before and time.monotonic() < until_s:
            time.sleep(0.01)
    elif word != "status":
        return {"error": "the commands are status, start and stop"}
    return status(panel.view)

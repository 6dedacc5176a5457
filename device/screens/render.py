"""From a view to a picture."""

from PIL import Image

from device.screens import views
from device.screens.canvas import (
    AMBER,
    BAR,
    BLUE,
    GREEN,
    GREY,
    MARGIN,
    RED,
    SLATE,
    WHITE,
    Canvas,
    Colour,
)
from device.screens.head_map import draw_contact
from device.screens.outcome import draw_outcome
from device.settings import on_the_box
from dsp import profiles

SQUARE = (240, 240)
_TITLES = {"control": "Control", "right": "Right hand", "left": "Left hand"}
_CONTROL = {
    False: ("Keep the balloon", "OUT", "of both hands"),
    True: ("Move the sensor", "ALONE", "off the baby"),
}


def render(view: views.View, size: tuple[int, int] = SQUARE) -> Image.Image:
    canvas = Canvas(size)
    match view:
        case views.Busy():
            canvas.header("ckcbox", GREY)
            canvas.paragraph(BAR + 20, 180, view.doing, 42, WHITE, bold=True)
            canvas.text((canvas.middle, 196), "Please wait", 24, GREY, bold=False)
        case views.Ready():
            _ready(canvas, view)
        case views.Contact():
            draw_contact(canvas, view)
        case views.Prompt():
            _prompt(canvas, view)
        case views.Running():
            _running(canvas, view)
        case views.Outcome():
            draw_outcome(canvas, view.result, view.exam_id)
            if view.stored:
                canvas.footer("New exam", "Clear")
            else:
                canvas.footer()
                canvas.text(
                    (canvas.middle, canvas.height - BAR / 2), "Saving: keep it on", 21, AMBER
                )
        case views.Fault():
            canvas.header("FAULT", RED)
            canvas.badge((canvas.width - 22, BAR / 2), 12, "!", WHITE)
            _cause_and_remedy(canvas, view.cause, view.remedy, RED)
            canvas.footer(view.start_does, view.stop_does)
        case views.ExportOffer():
            canvas.header("USB stick", BLUE)
            _three_lines(canvas, "Copy", _exams(view.exams), "to the stick?")
            canvas.footer("Copy", "Not now")
        case views.Exporting():
            canvas.header("Copying", BLUE)
            canvas.text((canvas.middle, 84), f"{view.done + 1} of {view.exams}", 52)
            _bar(canvas, 128, view.share_done, BLUE)
            canvas.text((canvas.middle, 190), "Leave the stick in", 30, AMBER)
        case views.Exported():
            canvas.header("USB stick", GREEN)
            canvas.badge((canvas.middle, 82), 32, "tick", GREEN)
            canvas.text((canvas.middle, 144), "Safe to remove", 36)
            copied = f"{_exams(view.exams)} copied" if view.exams else "Nothing new to copy"
            canvas.text((canvas.middle, 182), copied, 24, GREY, bold=False)
            canvas.footer("Go on")
    return canvas.image()


def _exams(count: int) -> str:
    return "1 exam" if count == 1 else f"{count} exams"


def _step(run: str) -> str:
    return f"{list(_TITLES).index(run) + 1} of {len(_TITLES)}"


def _three_lines(canvas: Canvas, above: str, word: str, below: str) -> None:
    canvas.text((canvas.middle, 62), above, 29, bold=False)
    canvas.text((canvas.middle, 119), word, 72)
    canvas.text((canvas.middle, 175), below, 29, bold=False)


def _cause_and_remedy(canvas: Canvas, cause: str, remedy: str, colour: Colour) -> None:
    bottom = canvas.height - BAR - 4
    canvas.paragraph(BAR + 6, 116 if remedy else bottom, cause, 32, colour, bold=True)
    canvas.paragraph(118, bottom, remedy[:1].upper() + remedy[1:], 25, WHITE)


def _bar(canvas: Canvas, top: float, share: float, colour: Colour) -> None:
    canvas.box((MARGIN, top, canvas.width - MARGIN, top + 16), SLATE, 8)
    end = MARGIN + 16 + share * (canvas.width - 2 * MARGIN - 16)
    canvas.box((MARGIN, top, end, top + 16), colour, 8)


def _ready(canvas: Canvas, view: views.Ready) -> None:
    canvas.header("ckcbox", BLUE, "Research only")
    canvas.text((canvas.middle, 86), "Ready", 68)
    canvas.text((canvas.middle, 142), "Put on the EEG cap", 27, bold=False)
    notes = [f"{_exams(view.not_exported)} not on a stick"] if view.not_exported else []
    if not view.date_is_set:
        notes.append("Date not set")
    for line, note in enumerate(notes):
        canvas.text((canvas.middle, 172 + 21 * line), note, 19, GREY, bold=False)
    canvas.footer("Start exam")


def _prompt(canvas: Canvas, view: views.Prompt) -> None:
    if view.repeat_because:
        canvas.header(_TITLES[view.run], AMBER, _step(view.run))
        cause, _, remedy = view.repeat_because.partition(": ")
        _cause_and_remedy(canvas, cause, remedy, AMBER)
        canvas.footer("Repeat", "Go on")
    else:
        canvas.header(_TITLES[view.run], BLUE, _step(view.run))
        manual = on_the_box(view.profile).by_hand
        whose = f"hand of the {profiles.named(view.profile).words.subject}"
        hand = "Sensor on the" if manual else "Balloon in the", view.run.upper(), whose
        _three_lines(canvas, *(_CONTROL[manual] if view.run == "control" else hand))
        canvas.footer("Start", "Skip")


def _running(canvas: Canvas, view: views.Running) -> None:
    canvas.header(_TITLES[view.run], BLUE, _step(view.run))
    left, right = canvas.width * 0.26, canvas.width * 0.74
    if on_the_box(view.profile).sequential:
        canvas.text((left, 56), "CKC", 22, GREY, bold=False)
        canvas.text((left, 96), "–" if view.ckc is None else f"{view.ckc:.2f}", 48)
    elif view.cue is None:
        right = canvas.middle
    else:
        tip, base = (48, 116) if view.cue else (116, 48)
        canvas.polygon(
            [(left, tip), (left - 40, base), (left + 40, base)], WHITE if view.cue else BLUE
        )
    canvas.text((right, 56), "Time left", 22, GREY, bold=False)
    minutes, seconds = divmod(view.seconds_left, 60)
    canvas.text((right, 96), f"{minutes}:{seconds:02}", 48, room=canvas.width * 0.44)
    _bar(canvas, 132, view.share_done, BLUE)
    if view.cue is not None:
        status, colour = ("Open the fingers", WHITE) if view.cue else ("Close the fingers", BLUE)
    elif view.loose:
        names = ", ".join(view.loose) if len(view.loose) < 3 else str(len(view.loose))
        status, colour = f"{names} loose: press down", AMBER
    elif view.found and view.run == "control":
        status, colour = "Interference seen", AMBER
    elif view.found:
        status, colour = "Response seen", GREEN
    else:
        status, colour = "Recording", GREY
    if view.advice and not view.loose:
        canvas.paragraph(152, 204, view.advice, 22, AMBER, bold=True)
    else:
        canvas.text((canvas.middle, 177), status, 28, colour)
    canvas.footer(stop="Stop")

"""From a view to a picture."""

from PIL import Image

from device.screens.canvas import Canvas
from device.screens.outcome import draw_outcome
from dsp.results import ExamResult

SQUARE = (240, 240)


def render_outcome(result: ExamResult) -> Image.Image:
    canvas = Canvas(SQUARE)
    draw_outcome(canvas, result)
    return canvas.image()

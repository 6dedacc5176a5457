"""Page one: what a clinician reads."""

import textwrap
from collections.abc import Callable

from device.report.maps import head_map
from device.report.page import GREY, MARGIN, WIDTH, Page, figure
from dsp.results import CONTROL, ExamResult, RunResult, Verdict

_COLOURS = {
    Verdict.PASS: "#1b7a43",
    Verdict.CLEAN: "#1b7a43",
    Verdict.FAIL: "#b3261e",
    Verdict.INCONCLUSIVE: "#9a6200",
    Verdict.INTERFERENCE: "#9a6200",
}
_MEANINGS = {
    Verdict.PASS: "A brain response was found in every stimulated run.",
    Verdict.FAIL: "A run showed no response, in data good enough to show one.",
    Verdict.INCONCLUSIVE: "The data cannot say. The reason below names what to fix.",
}
_ROWS: dict[str, Callable[[RunResult], str]] = {
    "CKC, 0 to 1 (peak electrode)": lambda r: figure(r.ckc, f"{{:.2f}} ({r.peak_channel})"),
    "CKC laterality (50% is even)": lambda r: figure(r.ckc_laterality, "{:.0f}%"),
    "Electrodes with a response": lambda r: figure(r.coverage, "{:.0f}%"),
    "SI (chance level)": lambda r: figure(r.si, f"{{:.0f}}% (up to {r.si_chance or 0:.0f}%)"),
    "SI laterality": lambda r: figure(r.si_laterality, "{:.0f}%"),
    "Time to verdict": lambda r: figure(r.seconds_to_verdict, "{:.0f} s"),
    "Clean epochs": lambda r: f"{r.epochs} of {r.epochs + r.epochs_rejected}",
    "Working electrodes": lambda r: (
        f"{sum(not c.bad for c in r.channels.values())} of {len(r.channels)}"
    ),
    "Smallest detectable response": lambda r: figure(
        None if r.verdict == Verdict.PASS else r.smallest_response_uv, "{:.1f} µV"
    ),
}
_CONTEXT = (
    "For context, not as norms: in 20 newborns with perinatal asphyxia (Ahtola et al. 2022), both "
    "hands gave a response in all. Mean SI was 77% without encephalopathy and 65% with mild "
    "encephalopathy, and CKC symmetry was above 60% in both groups.",
    "CKC is how closely the EEG keeps step with the movement. SI is how widely the response flows "
    "from its sources; it has no validated cut-off, a strong response alone raises it, and it does "
    "not decide the verdict. ckcbox has not been validated on real infants.",
)
_SHOWN_WARNINGS = 4


def run_title(name: str) -> str:
    return {"right": "Right hand", "left": "Left hand", CONTROL: "Control"}.get(name) or (
        name if len(name) <= 16 else name[:15] + "…"
    )


def clinician_page(result: ExamResult, runs: dict[str, RunResult], subtitle: str) -> Page:
    """`runs` are the three or fewer that this page shows."""
    page = Page("Brain response to hand movement", subtitle)
    page.box(MARGIN, 30, WIDTH - 2 * MARGIN, 13, _COLOURS[result.verdict])
    page.text(MARGIN + 4, 34, result.verdict.upper(), 16, "white", weight="bold")
    page.text(WIDTH - MARGIN - 4, 35, _MEANINGS[result.verdict], 9.5, "white", ha="right")
    y = 48.0
    for name, run in runs.items():
        page.text(MARGIN, y, run_title(name), 9.5, weight="bold")
        page.text(MARGIN + 34, y, run.verdict, 9.5, _COLOURS[run.verdict], weight="bold")
        y = max(page.paragraph(MARGIN + 61, y + 0.2, f"{run.reason}.", 117), y + 6)

    rows = [
        ["", *map(run_title, runs)],
        *([label, *map(cell, runs.values())] for label, cell in _ROWS.items()),
    ]
    y = page.table(y + 3, rows, (0, 60, 102, 144))
    ckc, si = (figure(value, "{:.0f}%") for value in (result.ckc_symmetry, result.si_symmetry))
    y = page.paragraph(
        MARGIN + 1, y, f"Symmetry, the lower hand against the higher: CKC {ckc}, SI {si}."
    )

    # With few epochs chance alone is high, and must not look hot.
    top = max(max(0.5, run.ckc or 0, min(4 / (run.epochs + 1) ** 0.5, 1)) for run in runs.values())
    for index, (name, run) in enumerate(runs.items()):
        values = {electrode: channel.ckc for electrode, channel in run.channels.items()}
        marked = [electrode for electrode, channel in run.channels.items() if channel.significant]
        drawn = head_map(
            page.axes(MARGIN + 54 * index, y + 9, 50, 50, run_title(name)), values, top, marked
        )
    page.scale(WIDTH - MARGIN - 14, y + 14, 40, drawn, "CKC")
    legend = "The head from above. Ring: a significant electrode. Cross: no usable signal."
    y = page.paragraph(MARGIN, y + 60, legend, size=7.5, colour=GREY)

    if result.warnings:
        y = page.heading(y + 3, "Warnings")
        for warning in result.warnings[:_SHOWN_WARNINGS]:
            y = page.paragraph(MARGIN, y, f"• {textwrap.shorten(warning, 210)}.")
        if (more := len(result.warnings) - _SHOWN_WARNINGS) > 0:
            y = page.paragraph(MARGIN, y, f"{more} more are on the last page.")
    y = page.heading(y + 3, "Context and limits")
    for text in _CONTEXT:
        y = page.paragraph(MARGIN, y, text) + 0.5
    return page

"""Draws every screen: the pictures in docs/img, and with --sheet all of them at both sizes.

python -m tools.screenshots [--sheet FILE.png]
"""

import argparse
from dataclasses import replace
from pathlib import Path

from PIL import Image

from device.screens import views
from device.screens.render import render
from device.settings import AmplifierSettings
from dsp.head.operator import shipped_operator
from dsp.published.newborn_figures import SI_CHANCE
from dsp.results import ExamResult, RunResult, Verdict
from hal.screen import SIZES

PICTURES = Path(__file__).parents[1] / "docs" / "img"
IN_THE_GUIDE = (
    "ready",
    "electrodes",
    "prompt-right",
    "running",
    "pass",
    "export-offer",
    "exported",
)


def _outcome(**runs: RunResult) -> views.Outcome:
    return views.Outcome(
        "00012-a3f9c1",
        ExamResult(runs=runs, operator=shipped_operator("newborn-17"), profile="newborn"),
    )


def examples() -> dict[str, views.View]:
    cap = AmplifierSettings().inputs
    passed = RunResult(verdict=Verdict.PASS, reason="", ckc=0.62, si=88, si_chance=SI_CHANCE)
    failed = RunResult(verdict=Verdict.FAIL, reason="", ckc=0.11)
    loose = "C4 loose: press it down and repeat"
    unsure = RunResult(verdict=Verdict.INCONCLUSIVE, reason=loose, ckc=0.14)
    return {
        "self-test": views.Busy("Self-test"),
        "checking": views.Busy("Checking electrodes"),
        "ready": views.Ready(0, True),
        "ready-notes": views.Ready(12, False),
        "electrodes": views.Contact({e: e != "C3" for e in cap}, "C3 loose: press it down"),
        "electrodes-good": views.Contact(dict.fromkeys(cap, True), "Good contact"),
        "electrodes-none": views.Contact(dict.fromkeys(cap, False), "Check reference and ground"),
        **{f"prompt-{run}": views.Prompt(run) for run in ("control", "right", "left")},
        "repeat": views.Prompt("left", loose),
        "stopped": views.Prompt("right", "Stopped early"),
        "starting": views.Running("control", 0, 240, None, False, ()),
        "running": views.Running("right", 0.4, 144, 0.58, True, ()),
        "running-loose": views.Running("left", 0.9, 24, 0.21, False, ("T3",)),
        "manual-control": views.Prompt("control", profile="manual"),
        "manual-prompt": views.Prompt("left", profile="manual"),
        "manual-open": views.Running("left", 0.2, 192, None, False, (), "manual", True),
        "manual-close": views.Running("left", 0.2, 192, None, False, (), "manual", False),
        "adult-running": views.Running("right", 0.2, 192, None, False, (), "adult"),
        "pass": _outcome(right=passed, left=RunResult(**vars(passed) | {"ckc": 0.55, "si": 100})),
        "saving": replace(_outcome(right=passed, left=failed), stored=False),
        "fail": _outcome(right=passed, left=failed),
        "inconclusive": _outcome(right=passed, left=unsure),
        "one-hand": _outcome(right=passed),
        "fault": views.Fault("Valve stuck open", "take the balloon out of the hand NOW", "Skip"),
        "fault-long": views.Fault("No trigger", "check the wire from the box to the amplifier"),
        "export-offer": views.ExportOffer(3),
        "exporting": views.Exporting(1, 3, 0.33),
        "exported": views.Exported(3),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheet", type=Path)
    sheet_path = parser.parse_args().sheet
    PICTURES.mkdir(exist_ok=True)
    for name in IN_THE_GUIDE:
        render(examples()[name]).quantize(64).save(PICTURES / f"{name}.png", optimize=True)
    if sheet_path:
        pictures = [render(view, size) for size in SIZES.values() for view in examples().values()]
        sheet = Image.new("RGB", (6 * 330, -(-len(pictures) // 6) * 250), "white")
        for index, picture in enumerate(pictures):
            sheet.paste(picture, (index % 6 * 330 + 5, index // 6 * 250 + 5))
        sheet.save(sheet_path)


if __name__ == "__main__":
    main()

"""`ckcbox analyze`: runs from files, or a stored exam."""

from argparse import Namespace
from pathlib import Path

from device.cli.output import print_result, progress
from device.errors import InputError
from device.formats.reader import read_recording
from device.operators import load_operator
from device.store.folder import MANIFEST, ExamFolder, save_result
from dsp import Recording
from dsp.analysis import ExamAnalysis, analysis_order
from dsp.cadence import movement_rate_hz
from dsp.operator import operator_for

_RATE_TOLERANCE = 0.05


def run(args: Namespace) -> None:
    folder = ExamFolder(args.exam) if args.exam else None
    paths = _paths(args, folder)
    if args.out and (args.out / MANIFEST).exists():
        raise InputError(f"{args.out} holds a stored exam and its result. Give --out a new folder.")
    chosen = args.operator or (folder and folder.manifest["operator"])
    operator = load_operator(chosen) if chosen else None

    analysis = None
    with progress(len(paths)) as bar:
        for name in analysis_order(paths):
            bar.set_description_str(f"Analysing: {name}")
            recording = read_recording(paths[name], args.trigger)
            _check_rate(paths[name], recording, args.rate)
            analysis = analysis or ExamAnalysis(
                operator or operator_for(recording.electrodes), folder.criteria if folder else None
            )
            analysis.add(name, recording)
            bar.update()
    assert analysis
    result = folder.with_warnings(analysis.result()) if folder else analysis.result()
    if args.out:
        args.out.mkdir(parents=True, exist_ok=True)
        save_result(result, args.out)
    print_result(result, args.json)


def _paths(args: Namespace, folder: ExamFolder | None) -> dict[str, Path]:
    paths = folder.runs() if folder else {}
    given = [(name, getattr(args, name)) for name in ("control", "right", "left")]
    for name, path in given + args.run:
        if path and name in paths:
            raise InputError(f"The run {name!r} is given twice. Give each run once.")
        if path:
            paths[name] = path
    if not paths:
        raise InputError("No run to analyse. Give --right, --left, --run or an exam's folder.")
    return paths


def _check_rate(path: Path, recording: Recording, expected_hz: float | None) -> None:
    found_hz = movement_rate_hz(recording.onsets_s)
    if expected_hz and found_hz and abs(found_hz / expected_hz - 1) > _RATE_TOLERANCE:
        raise InputError(
            f"{path} has triggers at {found_hz:.2f} Hz, not {expected_hz:g} Hz. "
            "Correct --rate, or name another signal with --trigger."
        )

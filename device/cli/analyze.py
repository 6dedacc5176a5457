"""`ckcbox analyze`: runs from files, or a stored exam."""

from argparse import Namespace
from dataclasses import asdict

from device.cli.inputs import gather_runs, options_from
from device.cli.output import print_result, progress
from device.errors import InputError
from device.operators import load_operator
from device.settings_file import load_settings
from device.store.folder import MANIFEST, ExamFolder
from device.store.results import About, save_report, save_result
from dsp.analysis import ExamAnalysis, analysis_order
from dsp.criteria import Criteria
from dsp.operator import operator_for


def run(args: Namespace) -> None:
    folder = ExamFolder(args.exam) if args.exam and args.exam.is_dir() else None
    runs = gather_runs(args, folder)
    if args.out and (args.out / MANIFEST).exists():
        raise InputError(f"{args.out} holds a stored exam and its result. Give --out a new folder.")
    chosen = args.operator or (folder and folder.manifest["operator"])
    operator = load_operator(chosen) if chosen else None
    criteria = folder.criteria if folder else Criteria()
    if args.config:
        criteria = load_settings(args.config).analysis

    analysis = None
    with progress(len(runs) + bool(args.out)) as bar:
        for name in analysis_order(runs):
            bar.set_description_str(f"Analysing: {name}")
            recording = runs[name]()
            analysis = analysis or ExamAnalysis(
                operator or operator_for(recording.electrodes), criteria
            )
            analysis.add(name, recording)
            bar.update()
        assert analysis
        result = folder.with_warnings(analysis.result()) if folder else analysis.result()
        if args.out:
            bar.set_description_str("Writing the report")
            args.out.mkdir(parents=True, exist_ok=True)
            save_result(result, args.out, folder.id if folder else "")
            save_report(result, args.out, _about(args, folder, criteria))
    print_result(result, args.json)


def _about(args: Namespace, folder: ExamFolder | None, criteria: Criteria) -> About:
    settings = {"analysis": asdict(criteria)}
    if folder:
        return About(folder.id, folder.about.origin, {**folder.about.settings, **settings})
    paths = [args.exam, args.control, args.right, args.left, *(path for _, path in args.run)]
    names = dict.fromkeys(path.name for path in paths if path)
    given = {key: value for key, value in asdict(options_from(args)).items() if value}
    return About("", f"From {', '.join(names)}", settings | {"reading": given})

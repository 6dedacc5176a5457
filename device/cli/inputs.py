"""Which runs the user means, and where each lies."""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from device.errors import InputError
from device.formats.reader import Options, Reading, open_source
from device.formats.spans import annotated_runs, describe, split_runs, trigger_stretches
from device.store.folder import RUN_NAMES, ExamFolder
from dsp.recording import Recording, Span


def options_from(args: Namespace) -> Options:
    same = {
        name: getattr(args, name) for name in ("trigger", "channels", "reference", "unit", "fs")
    }
    return Options(rate_hz=args.rate, **same)


def gather_runs(args: Namespace, folder: ExamFolder | None) -> dict[str, Callable[[], Recording]]:
    """Each run is read only when it is called for, so that one at a time is in memory."""
    paths = folder.runs() if folder else {}
    for name, path in [(name, getattr(args, name)) for name in RUN_NAMES] + args.run:
        name = name.lower() if name.lower() in RUN_NAMES else name
        if path and name in paths:
            raise InputError(f"The run {name!r} is given twice. Give each run once.")
        if path:
            paths[name] = path

    @cache
    def reading(path: Path) -> Reading:
        return Reading(open_source(path, args.fs), options_from(args))

    spans: dict[str, Span] = dict(args.span)
    if args.exam and not folder:
        names = spans or _split(reading(args.exam), args.order)
        if twice := set(names) & set(paths):
            raise InputError(f"The run {twice.pop()!r} is given twice. Give each run once.")
        paths |= dict.fromkeys(names, args.exam)
    if not paths:
        raise InputError(
            "No run to analyse. Give --right, --left, --run, an exam's folder or its file."
        )
    if stray := set(spans) - set(paths):
        raise InputError(f"--span names {stray.pop()!r}, which is no run. Give that run's file.")
    uses = Counter(path.resolve() for path in paths.values())

    def read(name: str, path: Path) -> Recording:
        file = reading(path)
        if name in spans:
            return file.recording(
                (file.source.place(spans[name][0]), file.source.place(spans[name][1]))
            )
        stretches = trigger_stretches(_onsets(file), file.source.gaps_s)
        shared = uses[path.resolve()] > 1 and len(stretches) > 1
        if shared or args.order or path == args.exam or len(annotated_runs(file.source)) > 1:
            found = _split(file, args.order)
            if name not in found:
                raise file.source.problem(
                    f"it has no run {name!r}. Give it with --span {name}=START-END."
                )
            return file.recording(found[name])
        recording = file.recording()
        notes = [f"its stretches of triggers ({describe(stretches)}) are taken as one run"] * (
            len(stretches) > 1
        )
        notes += ["the same file is given for another run"] * (uses[path.resolve()] > 1)
        return replace(recording, notes=(*recording.notes, *notes))

    return {name: partial(read, name, path) for name, path in paths.items()}


def _onsets(file: Reading) -> np.ndarray:
    return file.trigger.onsets_s if file.trigger else np.empty(0)


def _split(file: Reading, order: list[str]) -> dict[str, Span]:
    return split_runs(file.source, _onsets(file), order)

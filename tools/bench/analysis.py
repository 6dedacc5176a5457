"""Saved runs: a whole exam, dPTE alone, long recordings, and a cohort."""

import shutil
import sys
import timeit
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import edfio
import numpy as np

from dsp.networks import pte
from dsp.prepare import filters
from dsp.threads import cores
from tests.runs import edf_signals, make_run, write_edf
from tools.bench.measuring import CKCBOX, Row, processes, target

_SIZES_UV = {"control": 0, "right": 6, "left": 6}


def _steady_run(name: str, size_uv: float, seconds: int, seed: int, fs: int = 200):
    onsets_s = np.arange(0, seconds - 1, 1 / 1.78)
    return make_run(size_uv, name, seconds=seconds, seed=seed, onsets=onsets_s, fs=fs)


def _analyze(folder: Path, seconds: int, **sizes_uv: float) -> list:
    arguments = ["analyze", "--json"]
    for seed, (name, size_uv) in enumerate(sizes_uv.items()):
        run = _steady_run(name, size_uv, seconds, seed)
        arguments += [f"--{name}", write_edf(folder / f"{name}-{seconds}.edf", run)]
    return arguments


def exam(folder: Path, baseline: Path) -> Iterator[Row]:
    for name, size_uv in (("Exam of three runs, with SI", 6), ("The same with no response", 0)):
        arguments = _analyze(folder, 240, control=0, right=size_uv, left=size_uv)
        peers = [[sys.executable, baseline, *arguments]] if baseline.exists() else []
        (seconds, megabytes), *theirs = processes([*CKCBOX, *arguments], *peers)
        speed, memory = Row(name, f"{seconds:.2f} s"), Row("Its peak memory", f"{megabytes:.0f} MB")
        for peer_s, peer_mb in theirs:
            times, share = peer_s / seconds, megabytes / peer_mb
            speed = speed._replace(
                against=f"Baseline: {peer_s:.2f} s",
                ratio=f"{times:.1f} times as fast",
                target=target("4 times", times >= 4),
            )
            memory = memory._replace(
                against=f"{peer_mb:.0f} MB",
                ratio=f"{share:.0%}",
                target=target("40%", share <= 0.4),
            )
        yield from (speed, memory)
    yield Row("Start-up of the command", f"{processes([*CKCBOX, '--version'])[0, 0]:.2f} s")


def dpte() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    signals = filters.narrow_band(rng.standard_normal((58, 58_850)), 250, 3.56)

    def best_s(work) -> float:
        return min(timeit.repeat(work, number=1, repeat=5))

    ours = {"dPTE, 58 × 58,850": best_s(lambda: pte.directed_pte(signals))}
    with mock.patch.object(pte, "kernel", lambda: None):
        ours["The same without the C kernel"] = best_s(lambda: pte.directed_pte(signals))
    peer_s = None
    if find_spec("pyPTE"):
        import pyPTE

        peer_s = best_s(lambda: pyPTE.PTE(signals, delay=18))
    for name, s in ours.items():
        peer = (f"pyPTE: {peer_s:.2f} s", f"{peer_s / s:.1f} times as fast") if peer_s else ()
        yield Row(name, f"{s:.2f} s", *peer)


def length(folder: Path) -> Iterator[Row]:
    commands = [[*CKCBOX, *_analyze(folder, s, **_SIZES_UV)] for s in (240, 2400)]
    (short_s, short_mb), (long_s, long_mb) = processes(*commands, repeats=3)
    yield Row(
        "Three runs of 40 minutes",
        f"{long_s:.1f} s",
        f"4 minutes: {short_s:.2f} s",
        f"{long_s / short_s:.1f} times",
        target("11 times", long_s <= 11 * short_s),
    )
    yield Row(
        "Their peak memory",
        f"{long_mb:.0f} MB",
        f"{short_mb:.0f} MB",
        f"{long_mb / short_mb:.1f} times",
        target("2 times", long_mb <= 2 * short_mb),
    )


def _write_two_hours(path: Path) -> None:
    """32 signals at 1 kHz, with three annotated runs among the rest."""
    fs, starts_s = 1000, {"control": 600, "right": 3000, "left": 6000}
    runs = {
        name: edf_signals(_steady_run(name, size_uv, 240, seed, fs))
        for seed, (name, size_uv) in enumerate(_SIZES_UV.items())
    }
    signals = []
    for index, rest in enumerate(runs["control"]):
        samples = np.resize(rest.data * (rest.label != "Trigger"), 7200 * fs)
        for name, start_s in starts_s.items():
            samples[start_s * fs :][: len(rest.data)] = runs[name][index].data
        unit = rest.physical_dimension
        signals.append(edfio.EdfSignal(samples, fs, label=rest.label, physical_dimension=unit))
    for number in range(32 - len(signals)):
        signals.append(edfio.EdfSignal(signals[number].data, fs, label=f"Aux {number}"))
    marks = [edfio.EdfAnnotation(at_s, None, name) for name, at_s in starts_s.items()]
    edfio.Edf(signals, annotations=marks).write(path)


def long_file(folder: Path) -> Iterator[Row]:
    _write_two_hours(path := folder / "two hours.edf")
    ((seconds, megabytes),) = processes([*CKCBOX, "analyze", "--json", path], repeats=1)
    yield Row("Three runs out of 2 hours of 32 signals at 1 kHz", f"{seconds:.1f} s")
    yield Row("Their peak memory", f"{megabytes:.0f} MB", target=target("250 MB", megabytes < 250))


def cohort(folder: Path) -> Iterator[Row]:
    """The memory is that of the largest process."""

    def pool(exams: int, jobs: int) -> np.ndarray:
        shutil.rmtree(out := folder / "out", ignore_errors=True)
        lines = [f"e{n},{n}-0.edf,{n}-1.edf,{n}-2.edf" for n in range(exams)]
        (listing := folder / "list.csv").write_text("\n".join(["id,control,right,left", *lines]))
        command = [*CKCBOX, "cohort", listing, "--out", out, "--jobs", str(jobs)]
        return processes(command, repeats=1)[0]

    for number in range(48):
        for index, (name, size_uv) in enumerate(_SIZES_UV.items()):
            run = _steady_run(name, size_uv, 120, 3 * number + index)
            write_edf(folder / f"{number}-{index}.edf", run)
    (all_s, all_mb), (one_s, _), (_, few_mb) = pool(48, cores()), pool(48, 1), pool(6, cores())
    yield Row(
        f"A cohort of 48 exams on {cores()} cores",
        f"{all_s:.0f} s",
        f"One job: {one_s:.0f} s",
        f"{one_s / all_s:.1f} times as fast",
    )
    ratio = f"{all_mb / few_mb:.2f} times"
    yield Row("Its largest process", f"{all_mb:.0f} MB", f"6 exams: {few_mb:.0f} MB", ratio)

"""Saved runs: a whole exam, dPTE alone, and a long recording."""

import os
import subprocess
import sys
import timeit
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import numpy as np

from dsp.networks import pte
from dsp.prepare import filters
from tests.runs import make_run, write_edf

CKCBOX = [sys.executable, "-m", "device"]
Row = tuple[str, ...]
# A child's peak memory starts at its parent's, so a small parent stands between.
_WATCHER = """import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024)
sys.exit(bool(status))"""


def processes(*commands: list, repeats: int = 5) -> np.ndarray:
    """Each one's median seconds and peak megabytes. They take turns, each with its own threads."""
    environment = {key: value for key, value in os.environ.items() if "NUM_THREADS" not in key}

    def once(command: list) -> list[float]:
        output = subprocess.check_output(
            [sys.executable, "-c", _WATCHER, *command], env=environment
        )
        return [float(word) for word in output.split()]

    return np.median([[once(command) for command in commands] for _ in range(repeats)], axis=0)


def _analyze(folder: Path, seconds: int, **sizes_uv: float) -> list:
    arguments, onsets_s = ["analyze", "--json"], np.arange(0, seconds - 1, 1 / 1.78)
    for seed, (name, size_uv) in enumerate(sizes_uv.items()):
        run = make_run(size_uv, name, seconds=seconds, seed=seed, onsets=onsets_s)
        arguments += [f"--{name}", write_edf(folder / f"{name}-{seconds}.edf", run)]
    return arguments


def exam(folder: Path, baseline: Path) -> Iterator[Row]:
    for name, size_uv in (("Exam of three runs, with SI", 6), ("The same with no response", 0)):
        arguments = _analyze(folder, 240, control=0, right=size_uv, left=size_uv)
        peers = [[sys.executable, baseline, *arguments]] if baseline.exists() else []
        (seconds, megabytes), *theirs = processes([*CKCBOX, *arguments], *peers)
        rows = [name, f"{seconds:.2f} s"], ["Its peak memory", f"{megabytes:.0f} MB"]
        for peer_s, peer_mb in theirs:
            rows[0].extend([f"Baseline: {peer_s:.2f} s", f"{peer_s / seconds:.1f} times as fast"])
            rows[1].extend([f"{peer_mb:.0f} MB", f"{megabytes / peer_mb:.0%}"])
        yield from map(tuple, rows)
    yield "Start-up of the command", f"{processes([*CKCBOX, '--version'])[0, 0]:.2f} s"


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
        yield name, f"{s:.2f} s", *peer


def length(folder: Path) -> Iterator[Row]:
    """Less what loading the libraries takes, which would flatter the ratio."""
    commands = [[*CKCBOX, *_analyze(folder, s, control=0, right=6)] for s in (240, 2400)]
    idle, *both = processes(
        [sys.executable, "-c", "import device.cli.analyze"], *commands, repeats=3
    )
    (short_s, short_mb), (long_s, long_mb) = both - idle
    name = "Two runs of 40 minutes, beyond start-up"
    yield name, f"{long_s:.1f} s", f"4 minutes: {short_s:.2f} s", f"{long_s / short_s:.1f} times"
    yield (
        "Their memory",
        f"{long_mb:.0f} MB",
        f"{short_mb:.0f} MB",
        f"{long_mb / short_mb:.1f} times",
    )

"""A line of the table, and the time and memory of whole processes."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np

CKCBOX = [sys.executable, "-m", "device"]
# A child's peak memory starts at its parent's, so a small parent stands between.
_WATCHER = """import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024)
sys.exit(bool(status))"""


class Row(NamedTuple):
    measure: str
    ckcbox: str
    against: str = ""
    ratio: str = ""
    target: str = ""


def target(words: str, met: bool) -> str:
    return f"{words}: {'met' if met else '**missed**'}"


def processes(*commands: list, repeats: int = 5) -> np.ndarray:
    """Each one's median seconds and peak megabytes. They take turns, each with its own threads."""
    environment = {key: value for key, value in os.environ.items() if "NUM_THREADS" not in key}

    def once(command: list) -> list[float]:
        output = subprocess.check_output(
            [sys.executable, "-c", _WATCHER, *command], env=environment
        )
        return [float(word) for word in output.split()]

    return np.median([[once(command) for command in commands] for _ in range(repeats)], axis=0)

"""The stimulator's timing on emulated pins, while dPTE runs beside it without a break.

python -m tools.bench.stimulator [--seconds N] [--workers N] [--no-priority]
"""

import argparse
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from dsp import directed_pte
from dsp.prepare import filters
from stim.outputs import Wiring
from stim.schedule import RATE_HZ
from tools.emulated_box import emulate_pi


def keep_busy() -> None:
    signals = filters.narrow_band(np.random.default_rng(0).standard_normal((58, 58_850)), 250, 3.56)
    while True:
        directed_pte(signals)


def stolen_ticks() -> np.ndarray:
    """Time that a virtual machine's host took away, and all time."""
    ticks = [int(field) for field in Path("/proc/stat").read_text().split()[1:9]]
    return np.array([ticks[7], sum(ticks)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", default="240")
    parser.add_argument("--no-priority", action="store_true", help="deny real-time priority")
    parser.add_argument("--workers", type=int, default=1, help="processes that compute dPTE")
    args = parser.parse_args()
    command = [sys.executable, "-m", "device", "stimulate", "--steady", "--seconds", args.seconds]
    if args.no_priority:
        resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
        command = ["setpriv", "--bounding-set=-sys_nice", *command] if os.getuid() == 0 else command
    for _ in range(args.workers):
        multiprocessing.Process(target=keep_busy, daemon=True).start()
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        emulate_pi(Path(folder))
        import pinfiles

        before = stolen_ticks()
        subprocess.run(command, check=True)
        stolen, total = stolen_ticks() - before
        intervals = np.diff([at for at, high in pinfiles.changes(Wiring.valve) if high])
    print(
        f"On the valve's pin: rate {1 / intervals.mean() / RATE_HZ - 1:+.5%} from {RATE_HZ} Hz, "
        f"interval SD {1000 * intervals.std(ddof=1):.3f} ms over {len(intervals)} intervals; "
        f"the host took {stolen / total:.2%} of the time"
    )


if __name__ == "__main__":
    main()

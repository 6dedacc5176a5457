"""The stimulator's timing on emulated pins, while dPTE keeps every core busy.

python -m tools.bench_stimulator [--seconds N] [--no-priority]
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

from dsp import directed_pte, filters
from stim.outputs import Wiring
from stim.schedule import RATE_HZ
from tools.emulated_box import emulate_pi


def keep_busy() -> None:
    signals = filters.narrow_band(np.random.default_rng(0).standard_normal((58, 58_850)), 250, 3.56)
    while True:
        directed_pte(signals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", default="240")
    parser.add_argument("--no-priority", action="store_true", help="deny real-time priority")
    args = parser.parse_args()
    command = [sys.executable, "-m", "device", "stimulate", "--steady", "--seconds", args.seconds]
    if args.no_priority:
        resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
        command = ["setpriv", "--bounding-set=-sys_nice", *command] if os.getuid() == 0 else command
    for _ in range(os.cpu_count()):
        multiprocessing.Process(target=keep_busy, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        emulate_pi(Path(folder))
        import pinfiles

        subprocess.run(command, check=True)
        intervals = np.diff([at for at, high in pinfiles.changes(Wiring.valve) if high])
    print(
        f"On the valve's pin: rate {1 / intervals.mean() / RATE_HZ - 1:+.5%} from {RATE_HZ} Hz, "
        f"interval SD {1000 * intervals.std(ddof=1):.3f} ms over {len(intervals)} intervals"
    )


if __name__ == "__main__":
    main()

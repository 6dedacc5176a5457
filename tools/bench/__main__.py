"""Measures speed and memory, beside MNE-Python with pyPTE where they are at hand.

    python -m tools.bench [--baseline SCRIPT] [--seconds N] [PART ...]

The `service` part runs two exams in real time, and so takes six times --seconds.
"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from dsp import threads
from dsp.networks import pte
from tools.bench import analysis, service, visual

BASELINE = Path(__file__).parents[3] / "shared" / "tools" / "baseline"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help="of exam, dpte, length, file, cohort, visual, waits, service and exams",
    )
    parser.add_argument("--baseline", type=Path, default=BASELINE)
    parser.add_argument("--seconds", type=float, default=240)
    args = parser.parse_args()
    parts = {
        "exam": lambda folder: analysis.exam(folder, args.baseline),
        "dpte": lambda folder: analysis.dpte(),
        "length": analysis.length,
        "file": analysis.long_file,
        "cohort": analysis.cohort,
        "visual": lambda folder: visual.frames(),
        "waits": service.waits,
        "service": lambda folder: service.real_time(folder, args.seconds),
        "exams": service.many_exams,
    }
    if unknown := set(args.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    machine = f"{platform.machine()}, {threads.cores()} cores, Python {platform.python_version()}"
    print(f"{machine}, {'with' if pte.kernel() else 'without'} the C kernel\n")
    print("| Measure | ckcbox | Against | Ratio | Target |\n|---|---|---|---|---|")
    for name in args.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            for row in parts[name](Path(folder)):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

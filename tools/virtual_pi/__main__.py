"""python -m tools.virtual_pi [FOLDER]

Exits 0 only where every step holds. docs/virtual-pi.md says what that shows, and what not.
"""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from tools.virtual_pi import bench, image, kills, machine, rights, sticks, system
from tools.virtual_pi.host import CHECKOUT, Failure

# Each step starts from what the one before has left.
STEPS: tuple[Callable[[machine.Machine], str], ...] = (
    bench.install,
    bench.c_kernel,
    bench.wire_up,
    bench.self_test,
    bench.work_the_balloon,
    bench.record_an_exam,
    sticks.read_only_stick,
    sticks.full_stick,
    sticks.stick_pulled_midway,
    sticks.fat32_stick,
    sticks.fat32_stick_without_partitions,
    sticks.exfat_stick,
    kills.kill_the_stimulator,
    kills.freeze_the_stimulator,
    kills.kill_the_main_process,
    kills.freeze_the_main_process,
    kills.kill_both,
    rights.scan_a_code,
    rights.set_the_clock,
    rights.keys_reach_no_login,
    rights.power_off,
)


def check(folder: Path) -> None:
    started_s = time.monotonic()

    def passed(step: str, found: str) -> None:
        print(f"ok {(time.monotonic() - started_s) / 60:4.1f} min  {step}: {found}", flush=True)

    system.build(folder, folder / "root")
    built = image.pack(folder / "root", folder)
    passed("build", built.kernel.name)
    with machine.start(built, folder) as qemu:
        try:
            pi = machine.Machine(folder)
            pi.answer()
            passed("boot", pi.run("systemctl --version").splitlines()[0])
            for step in STEPS:
                passed(step.__name__.replace("_", " "), step(pi))
        finally:
            qemu.kill()


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=CHECKOUT / "build" / "virtual-pi")
    folder = parser.parse_args().folder.resolve()
    try:
        check(folder)
    except (Failure, OSError) as error:
        sys.exit(f"FAILED: {error}\nThe Pi's console is in {folder / 'console.log'}.")


if __name__ == "__main__":
    main()

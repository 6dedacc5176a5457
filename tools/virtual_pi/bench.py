"""The bring-up page, command by command as it is printed, and a first exam."""

import json
import re
import shlex
from typing import Any

from tools.virtual_pi.host import CHECKOUT, Failure, require
from tools.virtual_pi.machine import Machine

_PAGE = CHECKOUT / "docs" / "bring-up.md"
_PORT = "/dev/cyton"
# There is no SPI, and the emulator's port has no USB id. A quick exam spares the host some minutes.
_SETTINGS = {"port": _PORT, "model": "none", "protocol": "quick"}


def printed(word: str) -> list[str]:
    """The commands of the page's block that holds `word`."""
    (block,) = (block for block in blocks() if word in block)
    return [line.split("#")[0].strip() for line in block.strip().splitlines()]


def blocks() -> list[str]:
    return re.findall(r"```sh\n(.*?)```", _PAGE.read_text(), re.DOTALL)


def as_engineer(command: str, folder: str = "/home/pi") -> str:
    """In a home that the service's user may not even enter."""
    return f"cd {folder}; sudo -u pi sh -ec {shlex.quote(command)}"


def exams(pi: Machine) -> list[dict[str, Any]]:
    return list(json.loads(pi.run(as_engineer("ckcbox exams --json"))))


def install(pi: Machine) -> str:
    pi.run("chown pi /home/pi")
    for command in printed("install.sh"):
        if command != "sudo reboot":  # the root is in RAM
            pi.run(as_engineer(command, "/ckcbox"))
    pi.run("systemctl is-enabled ckcbox; grep -x dtparam=strict_gpiod /boot/firmware/config.txt")
    return pi.run("ckcbox --version")


def c_kernel(pi: Machine) -> str:
    """The installer has compiled it, and it gives NumPy's numbers."""
    return pi.run("/opt/ckcbox/bin/python /ckcbox/tools/virtual_pi/guest/kernel.py")


def wire_up(pi: Machine) -> str:
    for key, value in _SETTINGS.items():
        pi.run(f"""sed -i 's|^# {key} = .*|{key} = "{value}"|' /etc/ckcbox/ckcbox.toml""")
    start = "systemd-run --working-directory=/ckcbox --setenv=EMULATED_PI=$EMULATED_PI"
    module = "python3 -m tools.virtual_pi.guest"
    pi.run(f"{start} --unit=wires chrt --fifo 60 {module}.wires")
    pi.run(f"{start} --unit=amplifier {module}.amplifier {_PORT}")
    pi.run(f"until [ -e {_PORT} ]; do systemctl is-active amplifier; sleep 2; done")
    return "a Cyton with Daisy, and a probe on the pins"


def self_test(pi: Machine) -> str:
    report = "\n".join(pi.run(as_engineer(command)) for command in printed("selftest"))
    require("FIX" not in report and "own Cyton driver" in report, report)
    return ", ".join(re.findall(r"^ok +(\w+)", report, re.MULTILINE))


def work_the_balloon(pi: Machine) -> str:
    # The emulated Pi has one core's time. The probe would be part of the jitter that is measured.
    pi.run("chrt --fifo --pid 30 $(systemctl show --value -p MainPID wires)")
    report = "\n".join(pi.run(as_engineer(command)) for command in printed("stimulate"))
    pi.run("chrt --fifo --pid 60 $(systemctl show --value -p MainPID wires)")
    done = re.search(r"(\d+) of \1 inflations.*Jitter: (\S+) ms.*Priority: real-time", report, re.S)
    if not done or float(done[2]) >= 0.5:
        raise Failure(report)
    count = "from tools.emulators.pinfiles import changes; print(len(changes(17)))"
    edges = int(pi.run(f"cd /ckcbox; python3 -c '{count}'"))
    require(edges == 2 * int(done[1]), f"The valve's pin had {edges} edges.\n{report}")
    return f"{done[1]} inflations on the pin, jitter {done[2]} ms"


def record_an_exam(pi: Machine) -> str:
    start, ask = printed("ctl status")
    pi.run(as_engineer(start))
    pi.guest("nurse", "see", "Ready")
    require((status := pi.run(as_engineer(ask))).startswith("idle"), status)
    seen = pi.guest("nurse", "exam")
    (exam,) = exams(pi)
    require((exam["state"], exam["verdict"]) == ("complete", "pass"), seen)
    pi.run(f"cd {exam['path']}; test -s control.bdf; test -s report.pdf")
    pi.guest("nurse", "press", "stop")
    return f"{exam['id']} passed"

"""The commands of docs/bring-up.md and docs/upkeep.md as they are printed, and a first exam."""

import json
import re
import shlex
from typing import Any

from tools.virtual_pi.host import CHECKOUT, Failure, require
from tools.virtual_pi.machine import Machine

SETTINGS_FILE = "/etc/ckcbox/ckcbox.toml"
_PAGES = ("bring-up.md", "upkeep.md")
_PORT = "/dev/cyton"
# There is no SPI, and the emulator's port has no USB id. A quick exam spares the host some minutes.
_SETTINGS = {"port": _PORT, "model": "none", "protocol": "quick"}


def printed(word: str) -> list[str]:
    """The commands of the one block in the builder's pages that holds `word`."""
    text = "".join((CHECKOUT / "docs" / page).read_text() for page in _PAGES)
    (block,) = (block for block in re.findall(r"```sh\n(.*?)```", text, re.S) if word in block)
    return [line.split("#")[0].strip() for line in block.strip().splitlines()]


def as_engineer(command: str, folder: str = "/home/pi") -> str:
    """The command as the user pi runs it, in a home that the service's user may not enter."""
    return f"cd {folder}; sudo -u pi sh -ec {shlex.quote(command)}"


def run_printed(pi: Machine, word: str) -> str:
    """Runs the block that holds `word`, and returns what its commands print."""
    return "\n".join(pi.run(as_engineer(command)) for command in printed(word))


def exams(pi: Machine) -> list[dict[str, Any]]:
    return list(json.loads(pi.run(as_engineer("ckcbox exams --json"))))


def c_kernel(pi: Machine) -> str:
    """The installer has compiled it, and it gives NumPy's numbers."""
    return pi.run("/opt/ckcbox/bin/python /ckcbox/tools/virtual_pi/guest/kernel.py")


def wire_up(pi: Machine) -> str:
    for key, value in _SETTINGS.items():
        pi.run(f"""sed -i 's|^# {key} = .*|{key} = "{value}"|' {SETTINGS_FILE}""")
    start = "systemd-run --working-directory=/ckcbox --setenv=EMULATED_PI=$EMULATED_PI"
    module = "python3 -m tools.virtual_pi.guest"
    pi.run(f"{start} --unit=wires chrt --fifo 60 {module}.wires")
    pi.run(f"{start} --unit=amplifier {module}.amplifier {_PORT}")
    pi.run(f"until [ -e {_PORT} ]; do systemctl is-active amplifier; sleep 2; done")
    return "a Cyton with Daisy, and a probe on the pins"


def choose_a_radio_channel(pi: Machine) -> str:
    said = run_printed(pi, "ckcbox radio")
    require("on channel 7, and a board answers" in said, said)
    pi.run(f"sed -i '/^.amplifier.$/a radio_channel = 7' {SETTINGS_FILE}")
    return said.strip().splitlines()[0]


def self_test(pi: Machine) -> str:
    report = run_printed(pi, "selftest")
    expected = ("own Cyton driver", "on channel 7", "noise up to")
    require("FIX" not in report and all(text in report for text in expected), report)
    return ", ".join(re.findall(r"^ok +(\w+)", report, re.MULTILINE))


def work_the_balloon(pi: Machine) -> str:
    # The emulated Pi has one core's time. The probe would be part of the jitter that is measured.
    pi.run("chrt --fifo --pid 30 $(systemctl show --value -p MainPID wires)")
    report = run_printed(pi, "stimulate")
    pi.run("chrt --fifo --pid 60 $(systemctl show --value -p MainPID wires)")
    done = re.search(r"(\d+) of \1 inflations.*Jitter: (\S+) ms.*Priority: real-time", report, re.S)
    if not done or float(done[2]) >= 0.5:
        raise Failure(report)
    count = "from tools.emulators.pinfiles import changes; print(len(changes(17)))"
    edges = int(pi.run(f"cd /ckcbox; python3 -c '{count}'"))
    require(edges == 2 * int(done[1]), f"The valve's pin had {edges} edges.\n{report}")
    return f"{done[1]} inflations on the pin, jitter {done[2]} ms"


def exam_after_a_cyton_restart(pi: Machine) -> str:
    """The board is switched off and on after the box has connected, as between two babies."""
    start, ask = printed("ctl status")
    pi.run(as_engineer(start))
    pi.guest("nurse", "see", "Ready")
    require((status := pi.run(as_engineer(ask))).startswith("idle"), status)
    pi.guest("nurse", "switch", "off")
    pi.guest("nurse", "switch", "on")
    seen = pi.guest("nurse", "exam")
    pi.run("journalctl -u ckcbox | grep 'The Cyton has been restarted'")
    exam = exams(pi)[-1]
    require((exam["state"], exam["verdict"]) == ("complete", "pass"), seen)
    pi.run(f"cd {exam['path']}; test -s control.bdf; test -s report.pdf")
    pi.guest("nurse", "press", "stop")
    return f"{exam['id']} passed"


def report_a_fault(pi: Machine) -> str:
    """The log is on the card, and the report holds it without the code that was scanned."""
    pi.run("ls /var/log/journal/*/system.journal")
    run_printed(pi, "diagnose")
    report = pi.run("cat /home/pi/fault-report.txt")
    expected = ("radio_channel = 7", "The stimulator died", "numpy")
    require(all(text in report for text in expected) and "N-42" not in report, report)
    return f"{len(report.splitlines())} lines, with the log and no study code"

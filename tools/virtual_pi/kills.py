"""Signals to each process while the balloon is inflated, against the times of docs/hardware.md."""

from tools.virtual_pi.bench import as_engineer, exams, printed
from tools.virtual_pi.host import require
from tools.virtual_pi.machine import Machine

_AT_ONCE_S = 0.1
_PROBE_S = 0.01  # what the probe on the pins may add
_VENT_COMMAND_S = 2.0  # for systemd to start Python
_RESTARTS = "systemctl show --value -p NRestarts ckcbox"


def _strike(pi: Machine, target: str, how: str, limit_s: float) -> str:
    pi.guest("nurse", "begin")
    low_s = float(pi.guest("strike", target, how))
    require(low_s <= limit_s + _PROBE_S, f"It vented after {low_s} s, not within {limit_s} s")
    return f"vented after {low_s:.3f} s"


def _survives(pi: Machine, how: str, limit_s: float, says: str) -> str:
    """The next strike needs a run, so it shows that the box works again."""
    restarts = pi.run(_RESTARTS)
    vented = _strike(pi, "stimulator", how, limit_s)
    pi.guest("nurse", "see", says)
    require(pi.run(_RESTARTS) == restarts, "The service died with its stimulator")
    return vented


def _comes_back(pi: Machine, target: str, how: str, limit_s: float) -> str:
    restarts = int(pi.run(_RESTARTS))
    vented = _strike(pi, target, how, limit_s)
    pi.guest("nurse", "see", "Ready")
    require(int(pi.run(_RESTARTS)) == restarts + 1, "systemd did not restart it exactly once")
    require(exams(pi)[-1]["state"] == "interrupted", "The exam is not kept as interrupted")
    return vented


def kill_the_stimulator(pi: Machine) -> str:
    return _survives(pi, "SIGKILL", _AT_ONCE_S, "The stimulator died")


def freeze_the_stimulator(pi: Machine) -> str:
    return _survives(pi, "SIGSTOP", 0.6, "The stimulator froze")


def kill_the_main_process(pi: Machine) -> str:
    return _comes_back(pi, "main", "SIGKILL", _AT_ONCE_S)


def freeze_the_main_process(pi: Machine) -> str:
    return _comes_back(pi, "main", "SIGSTOP", 2.1)


def kill_both(pi: Machine) -> str:
    kill, look = printed("pkill")
    vented = _comes_back(pi, "command", as_engineer(kill), _VENT_COMMAND_S)
    require("interrupted" in (listed := pi.run(as_engineer(look))), listed)
    return vented

"""Switching the box off."""

import subprocess

from hal.errors import HardwareError


def power_off() -> None:
    """Returns once systemd has agreed. It then stops the service, which vents."""
    try:
        subprocess.run(["systemctl", "poweroff"], check=True, capture_output=True, timeout=10)
    except (OSError, subprocess.SubprocessError) as error:
        raise HardwareError("Cannot switch off", "nothing is being saved: pull the plug") from error


def end_process() -> None:
    """What switching off is to a simulated box."""
    raise KeyboardInterrupt

"""Run in the service's sandbox, as its user. It fails unless it has just the rights it should."""

import subprocess
import time

_LOGIND = "org.freedesktop.login1 /org/freedesktop/login1 org.freedesktop.login1.Manager".split()

if __name__ == "__main__":
    time.clock_settime(time.CLOCK_REALTIME, 2_000_000_000)
    if b"yes" in subprocess.check_output(["busctl", "call", *_LOGIND, "CanReboot"]):
        raise SystemExit("The service may restart the Pi")

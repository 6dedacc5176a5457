"""What a command loads, which on a small Pi is most of its time."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT

BOX = ROOT / "tests" / "release" / "format-1" / "box"


def python(*args):
    return subprocess.run([sys.executable, *args], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("command", "says"),
    [
        (["--help"], "analyze"),
        (["ctl", "status", "--data", BOX], "No box answers"),
        (["exams", "--data", BOX], "00004-6f67d3"),
        (["exams", "--data", BOX, "--json"], "00004-6f67d3"),
    ],
)
def test_light_commands_load_no_numpy(command, says):
    done = python("-X", "importtime", "-m", "device", *command)
    assert says in done.stdout + done.stderr
    assert "argparse" in done.stderr
    assert "numpy" not in done.stderr


def test_scipy_signal_loads_alone_and_the_rest_still_works():
    done = python(
        "-c",
        """
import sys
from device import light_scipy
light_scipy.load_signal()
assert "scipy.signal" in sys.modules
assert not {"scipy.stats", "scipy.optimize", "scipy.interpolate"} & set(sys.modules)
from scipy import signal
assert signal.butter.__doc__ and signal.ellipord(0.2, 0.3, 3, 40)[0] == 4
peak = [9 / (9 + (x - 50) ** 2) for x in range(99)]
assert 50 in signal.find_peaks_cwt(peak, [3, 5, 7])  # calls scipy.stats
assert signal.buttord([0.1, 0.6], [0.2, 0.5], 3, 40)[0] > 0  # calls scipy.optimize
from scipy import stats
assert stats.norm.cdf(0) == 0.5
""",
    )
    assert done.returncode == 0, done.stderr

import json
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from device.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference folder is not beside the checkout")
    return SHARED


@pytest.fixture
def cases(shared, monkeypatch):
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.syspath_prepend(shared / "tools")
    return pytest.importorskip("cases")


class Command:
    def __init__(self, capsys):
        self._capsys = capsys

    def run(self, *args):
        try:
            code = main([str(arg) for arg in args])
        except SystemExit as stop:
            code = stop.code
        return code, *self._capsys.readouterr()

    def text(self, *args):
        code, out, err = self.run(*args)
        assert code == 0, err
        return out

    def json(self, *args):
        return json.loads(self.text(*args, "--json"), parse_constant=pytest.fail)

    def error(self, *args, code=2):
        found, out, err = self.run(*args)
        assert (found, out) == (code, "")
        assert len(err.splitlines()) <= 2
        return err


@pytest.fixture
def ckcbox(capsys):
    return Command(capsys)

"""What a user installs with pip, in a venv that has only the declared dependencies."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import pytest

from tests.browser import chromium, chromium_path, watched_page
from tests.conftest import ROOT
from tests.manual import commands
from tests.waiting import until

HAS_KERNEL = "from dsp.networks import pte; print(pte.kernel() is not None)"


def users_environment():
    return {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}


def run(*command, cwd, **variables):
    environment = users_environment() | variables
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def readme_example():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    return code


def repository(folder):
    """Of the files as they are now, less what git ignores."""
    for name in ("ckcbox", "device", "dsp", "hal", "stim"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in ("init", "add --all", "commit --no-gpg-sign --message=test", "clean -dfx"):
        run(*git, *step.split(), cwd=folder)
    return folder


class Install:
    """A venv outside the checkout. Its libraries stay when ckcbox is installed in another way."""

    def __init__(self, folder):
        self.folder = folder
        self.source = repository(folder / "source")
        self.programs = folder / "venv" / "bin"
        run(sys.executable, "-m", "venv", folder / "venv", cwd=folder)

    def run(self, program, *arguments, **variables):
        return run(self.programs / program, *arguments, cwd=self.folder, **variables)

    @contextmanager
    def of(self, what, compiler):
        self.run("pip", "install", "--no-compile", what, CC=compiler)
        yield
        self.run("pip", "uninstall", "--yes", "ckcbox")

    def has_kernel(self):
        return self.run("python", "-c", HAS_KERNEL) == "True\n"

    def demo(self):
        printed = self.run("ckcbox", "demo", "--out", "ckcbox-demo")
        assert (self.folder / "ckcbox-demo" / "report.pdf").read_bytes().startswith(b"%PDF")
        return printed

    @contextmanager
    def simulator(self):
        """Yields the file that leads a browser to the simulator's page."""
        data = self.folder / "simulated"
        command = self.programs / "ckcbox", "serve", "--sim", "--data", data
        with subprocess.Popen(command, cwd=self.folder, env=users_environment()) as box:
            try:
                until((data / "screen.html").exists, 90)
                yield data / "screen.html"
            finally:
                box.terminate()


def use_both_pages(install):
    """The demo's review page answers a key, and the simulator's page a click."""
    with install.simulator() as link, chromium() as browser, watched_page(browser) as tab:
        tab.set_default_timeout(120_000)
        tab.goto((install.folder / "ckcbox-demo" / "review.html").as_uri())
        tab.press("#eeg", "ArrowRight")
        assert tab.inner_text("#shown").startswith("1.0–")

        tab.goto(link.as_uri())
        tab.locator("#message", has_text="Ready").wait_for()
        tab.get_by_role("button", name="Start").click()
        tab.locator("#message", has_text="Next run: control").wait_for()


@pytest.mark.slow
def test_a_wheel_and_a_git_url_run_the_demo_the_readme_and_both_pages(tmp_path):
    install = Install(tmp_path)
    can_compile = bool(shutil.which("cc"))
    install.run("pip", "wheel", "--no-deps", install.source)
    (wheel,) = tmp_path.glob("ckcbox-*.whl")
    assert "dsp/head/data/LICENSE.txt" in zipfile.ZipFile(wheel).namelist()

    url = f"git+{install.source.as_uri()}"
    printed = []
    # The wheel brings its kernel along. From a git URL there is none without a compiler.
    for what, has_kernel in ((wheel, can_compile), (url, False)):
        with install.of(what, compiler="false"):
            assert install.has_kernel() == has_kernel
            printed.append(install.demo())
            assert install.run("python", "-c", readme_example()).startswith("pass")
            assert (tmp_path / "results" / "report.pdf").read_bytes().startswith(b"%PDF")
            shutil.rmtree(tmp_path / "results")
            if chromium_path():
                use_both_pages(install)
    assert printed[0] == printed[1]
    assert printed[0].startswith("Exam: PASS")
    with install.of(url, compiler="cc"):
        assert install.has_kernel() == can_compile

    ((pip, *from_a_clone),) = commands("research.md", "pip install")
    run(install.programs / pip, *from_a_clone, cwd=install.source)
    assert install.has_kernel() == can_compile
    assert "ckcbox" in install.run("ckcbox", "--help")
    if not chromium_path():
        pytest.skip("all else passed, but the pages need chromium, which is not installed")

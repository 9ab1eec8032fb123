import inspect
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def pytest_collection_modifyitems(items):
    lines = (ROOT / "tests/slow.txt").read_text("utf-8").splitlines()
    slow = tuple(line for line in lines if line.startswith("tests/"))
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.shared)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The folder of public data that is read in place."""
    if not SHARED.is_dir():
        pytest.skip("the public data folder ../shared is absent")
    return SHARED


@pytest.fixture
def open_folder():
    """A folder that other users can enter, as they cannot `tmp_path`."""
    if os.name != "posix":
        pytest.skip("needs Unix permissions")
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        Path(name).chmod(0o755)
        yield Path(name).resolve()


@pytest.fixture(scope="session")
def runner():
    """Makes a `CliRunner` that keeps standard error apart, as click 8.1 must be told to."""
    apart = "mix_stderr" in inspect.signature(CliRunner).parameters
    return partial(CliRunner, mix_stderr=False) if apart else CliRunner


@pytest.fixture
def run(runner):
    """Run `hypocentre ARGS...` in this process; the result has exit_code, stdout and stderr."""
    from hypocentre.cli import main

    def invoke(*arguments, stdin=None):
        words = [str(argument) for argument in arguments]
        return runner().invoke(main, words, input=stdin, catch_exceptions=False)

    return invoke


@pytest.fixture
def spawn():
    """Run `hypocentre ARGS...` as a process of its own. Slow: use where the process matters."""

    def invoke(*arguments, **options):
        words = [sys.executable, "-m", "hypocentre", *map(str, arguments)]
        return subprocess.run(words, capture_output=True, text=True, timeout=300, **options)

    return invoke

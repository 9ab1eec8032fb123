"""`--scheduler`, on a cluster of processes on this machine."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

import hypocentre as hc
from hypocentre.joint import pieces
from hypocentre.location.remote import guarded

distributed = pytest.importorskip("distributed")

PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Cluster:
    """A scheduler without the package, which it must not need, and workers on request."""

    def __init__(self, folder, stack):
        self._stack, self.bare = stack, folder / "bare"
        self.bare.mkdir()
        (self.bare / "hypocentre.py").write_text("raise ModuleNotFoundError('hypocentre')")
        file = folder / "scheduler.json"
        self.scheduler = self._start(self.bare, "scheduler", "--port=0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = distributed.Client(self.address, timeout=2, set_as_default=False)
        stack.callback(self.client.close)

    def add_worker(self, packages=Path(hc.__file__).parents[1]):
        known = set(self.client.nthreads())
        worker = self._start(packages, "worker", self.address, "--no-nanny", "--nthreads=1")
        wait_until(lambda: set(self.client.nthreads()) - known)
        return worker

    def _start(self, packages, kind, *words):
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{kind}", *words, *LOCAL],
            env=os.environ | {"PYTHONPATH": str(packages)},
            stderr=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root / "examples/sequence")
    (tmp_path / "out").mkdir()
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def locating(cluster, tmp_path, *words):
    outputs = ["-o", tmp_path / "out/origins.csv", "--residuals", tmp_path / "out/residuals.csv"]
    words = [*words, "-m", "model.csv", "--scheduler", cluster.address, *outputs]
    return subprocess.Popen([sys.executable, "-m", "hypocentre", "locate", *words], **PIPES)


def assert_one_error(process, message, tmp_path):
    errors = process.communicate(timeout=120)[1].decode()
    assert (process.returncode, errors.count("\n")) == (2, 1), errors
    assert message in errors
    assert not list((tmp_path / "out").iterdir())


def test_a_late_worker_without_the_package_is_one_error(cluster, tmp_path):
    with locating(cluster, tmp_path, "picks.csv") as process:
        assert b"has no workers; waiting" in process.stderr.readline()
        cluster.add_worker(cluster.bare)
        assert_one_error(process, "a Dask worker lacks hypocentre", tmp_path)


def test_a_worker_of_another_version_is_refused(cluster, tmp_path):
    other = shutil.copytree(
        Path(hc.__file__).parent,
        tmp_path / "other/hypocentre",
        ignore=shutil.ignore_patterns("*.npz"),
    )
    with (other / "geodesy.py").open("a") as source:
        source.write("KM_PER_DEG = 111.0\n")
    cluster.add_worker(other.parent)
    with locating(cluster, tmp_path, "picks.csv") as process:
        assert_one_error(process, "whose answers may differ", tmp_path)
    with pytest.raises(hc.HypocentreError, match="whose answers may differ"):
        guarded(cluster.client.get_executor()).submit(int).result()


@pytest.mark.parametrize("moment", ["awaiting a chunk", "before sending one"])
def test_a_lost_scheduler_is_one_error(cluster, tmp_path, moment):
    picks = Path("picks.csv").read_bytes()
    with locating(cluster, tmp_path, "--grouped") as process:
        assert b"has no workers; waiting" in process.stderr.readline()
        if moment == "awaiting a chunk":
            process.stdin.write(picks)
            process.stdin.flush()
            n_tasks = lambda dask_scheduler: len(dask_scheduler.tasks)  # noqa: E731
            wait_until(lambda: cluster.client.run_on_scheduler(n_tasks))
        cluster.client.close()
        cluster.scheduler.kill()
        cluster.scheduler.wait()
        if moment == "before sending one":
            process.stdin.write(picks)
        assert_one_error(process, "scheduler was lost", tmp_path)


def test_pieces_of_a_relocation_come_back_as_from_this_machine(cluster, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_PATHS", 250)
    given = hc.read_picks("picks.csv")[:600], hc.read_stations("stations.csv"), "model.csv"
    cluster.add_worker()
    there = hc.relocate(*given, executor=cluster.client.get_executor(), jobs=2)
    pd.testing.assert_frame_equal(there.origins, hc.relocate(*given).origins, check_exact=True)

"""`locate` as a process: pipes, signals, a terminal, its cache and a cluster."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
import trials

import hypocentre as hc
from hypocentre.formats.saving.table_writer import write_table

pty = pytest.importorskip("pty", reason="needs Unix terminals and signals", exc_type=ImportError)

PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    """A folder of 12,000 events, which make several chunks."""
    folder = tmp_path_factory.mktemp("catalogue")
    picks, stations, _ = trials.trial("second network", 12_000)
    for name, table in {"picks": picks, "stations": stations, "model": trials.LAYERS}.items():
        with (folder / f"{name}.csv").open("wb") as file:
            write_table(table, file, "csv")
    hc.locate(picks[:8], stations, trials.LAYERS)  # so that no process has to compile
    return folder


@pytest.fixture(autouse=True)
def inside(catalogue, monkeypatch):
    monkeypatch.chdir(catalogue)


def started(*words, **streams):
    command = [sys.executable, "-m", "hypocentre", "locate", "-m", "model.csv", *words]
    return subprocess.Popen(command, **PIPES | streams)


def first_lines(count):
    return b"".join(Path("picks.csv").read_bytes().splitlines(keepends=True)[:count])


def test_output_is_identical_for_any_number_of_jobs(run):
    one, three = (run("locate", "picks.csv", "-f", "csv", "--jobs", n).stdout for n in (1, 3))
    assert one.count("\n") == 12_001
    assert one == three


def test_grouped_events_come_out_while_the_pipe_is_open():
    with started("--grouped", "-f", "csv") as process:
        process.stdin.write(first_lines(100))
        process.stdin.flush()
        assert process.stdout.readline().startswith(b"event,status")
        assert process.stdout.readline().startswith(b"1,located")
        process.communicate()
    assert process.returncode == 0


def test_head_ends_it_quietly():
    with started("picks.csv", "-f", "csv") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


@pytest.mark.parametrize("output_format", ["text", "csv"])
def test_head_does_not_cost_the_other_files(tmp_path, output_format):
    residuals = tmp_path / "residuals.csv"
    with started("picks.csv", "-f", output_format, "--residuals", residuals) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)
    assert residuals.read_bytes().count(b"\n") == Path("picks.csv").read_bytes().count(b"\n")


def test_ctrl_c_leaves_no_file(tmp_path):
    def listening():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with started("--grouped", "-o", tmp_path / "origins.csv", preexec_fn=listening) as process:
        process.stdin.write(first_lines(100))
        process.stdin.flush()
        while not list(tmp_path.iterdir()) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("quiet", [[], ["--quiet"]])
def test_a_terminal_shows_progress(tmp_path, monkeypatch, quiet):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with started("picks.csv", *quiet, "-o", tmp_path / "origins.csv", stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # which is how Linux says that the terminal has closed
            while more := os.read(screen, 4096):
                shown += more
    assert process.returncode == 0
    assert (b"Locating" in shown) == (not quiet)


def test_the_first_run_compiles_into_the_cache_and_says_so(spawn, tmp_path):
    environment = os.environ | {"HYPOCENTRE_CACHE": str(tmp_path)}
    first, second = (spawn("times", "--vp", "6", env=environment) for _ in range(2))
    assert "compiling" in first.stderr
    assert (second.stderr, second.stdout) == ("", first.stdout)
    kept = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert kept
    for path in kept:
        path.write_bytes(b"")
    mended = spawn("times", "--vp", "6", env=environment)
    assert (mended.stderr, mended.stdout) == (first.stderr, first.stdout)


@pytest.mark.parametrize("closed", [[1], [2], [0, 1, 2]], ids=str)
def test_closed_streams_do_not_cost_a_file(run, spawn, tmp_path, closed):
    words = ["locate", "picks.csv", "--event", "1", "--skip-stations", "NONE", "-f", "csv"]
    path = tmp_path / "origins.csv"
    result = spawn(*words, "-o", path, preexec_fn=lambda: list(map(os.close, closed)))
    assert (result.returncode, result.stdout) == (0, "")
    assert path.read_text() == run(*words).stdout


@pytest.mark.parametrize("words", ["--help", "models", "locate picks.csv --event 1 -f csv"])
def test_results_for_a_closed_output_are_one_error(spawn, words):
    result = spawn(*words.split(), preexec_fn=lambda: os.close(1))
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "standard output is closed" in result.stderr


@pytest.mark.parametrize("words", [["--help"], ["locate", "--help"]])
def test_help_loads_nothing_heavy(spawn, words):
    imports = spawn(*words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr.split()
    assert "click" in imports
    assert not {"numba", "matplotlib", "pandas", "numpy"} & set(imports)


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_gives_the_same_output_and_survives_the_loss_of_a_worker(run, tmp_path):
    distributed = pytest.importorskip("distributed")
    marker = tmp_path / "lost"

    class Fatal(distributed.WorkerPlugin):
        """Kills the first worker that starts a task."""

        def transition(self, key, start, finish, **_):
            if finish == "executing" and not marker.exists():
                marker.touch()
                os._exit(1)

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "silence_logs": 50}
    with (
        distributed.LocalCluster(**options, dashboard_address=None) as cluster,
        distributed.Client(cluster) as client,
    ):
        client.register_plugin(Fatal())
        spread = run("locate", "picks.csv", "-f", "csv", "--scheduler", cluster.scheduler_address)
    assert marker.exists()
    assert spread.exit_code == 0
    assert spread.stdout == run("locate", "picks.csv", "-f", "csv").stdout

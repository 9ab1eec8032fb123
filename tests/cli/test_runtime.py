import inspect
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import hypocentre as hc
from hypocentre.cli import depth, main, thickness, wadati
from hypocentre.cli.shared import commands, inputs, options, outputs
from hypocentre.cli.shared.locate_options import Locate
from hypocentre.cli.shared.options.declaring import written
from hypocentre.errors import warn
from hypocentre.location.settings import Settings

PICKS = "event,station,phase,time\n1,Å,P,2020-01-01T00:00:01.500Z\n2,B,S,2020-01-01T00:09:01.000Z\n"


class Probe(
    options.Picks, options.Stations, options.ModelChoice, options.Selecting, options.Output
):
    also = written("--also", "")


@commands.command("probe", Probe)
def probe(settings):
    picks = inputs.load_picks()
    stations = inputs.load_stations(picks, required=False)
    found = f"{None if stations is None else stations.attrs['source']} {inputs.model_source()}"
    warn("twice \x1b[2J")
    warn("twice \x1b[2J")
    outputs.emit(picks, settings.output_format, settings.output, lambda stream: stream.write(found))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("picks.csv").write_text(PICKS, "utf-8")


@pytest.fixture
def invoke(runner):
    return lambda words, stdin=None: runner().invoke(probe, words, stdin, catch_exceptions=False)


def test_warnings_come_once_and_harmless_unless_quiet(invoke):
    assert invoke("picks.csv").stderr == "Warning: twice \\x1b[2J\n"
    assert invoke("picks.csv -q").stderr == ""


def test_piped_picks_and_the_format_of_an_extension(invoke):
    assert invoke("-o out.csv", stdin=PICKS).exit_code == 0
    assert Path("out.csv").read_text("utf-8") == PICKS


def test_event_and_selection_names_are_checked(invoke):
    assert invoke("picks.csv --event 2 -f csv").stdout.splitlines()[1:] == PICKS.splitlines()[2:]
    assert "no pick matches station Z" in invoke("picks.csv --skip-stations Z,B").stderr


def test_stations_and_model_are_found_beside_the_picks_first(invoke):
    Path("data").mkdir()
    Path("data/picks.csv").write_text(PICKS, "utf-8")
    for name in ("stations.csv", "model.csv"):
        Path(name).write_text("station,lat,lon\nB,1,2\n")
    assert invoke("data/picks.csv").stdout == "stations.csv None"
    for name in ("stations.csv", "model.csv"):
        Path("data", name).write_text("station,lat,lon\nB,1,2\n")
    assert invoke("data/picks.csv").stdout == "data/stations.csv data/model.csv"
    assert invoke("data/picks.csv --vp 6").stdout == "data/stations.csv None"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.csv", "absent.csv: no such file"),
        ("picks.csv --event 9", "no event 9"),
        ("picks.csv -o ./picks.csv", "is an input"),
        ("picks.csv -o soft.csv", "is an input"),
        ("picks.csv --also hard.csv", "is an input"),
        ("picks.csv -o stations.csv", "is an input"),
        ("picks.csv -o a.csv --also ./a.csv", "two outputs"),
        ("absent.csv -o no/a.csv", "no such folder"),
        ("picks.csv -o .", "is a folder"),
        ("picks.csv -o a.xlsx", "choose -f"),
        ("- -s -", "only once"),
    ],
)
def test_refusals_are_one_line_and_touch_nothing(invoke, words, message):
    Path("soft.csv").symlink_to("picks.csv")
    Path("hard.csv").hardlink_to("picks.csv")
    Path("stations.csv").write_text("station,lat,lon\nB,1,2\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = invoke(words)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-m", "hypocentre", "convert", "picks.csv"]
    result = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE, timeout=60)
    os.close(writing)
    assert (result.returncode, result.stderr) == (0, b"")


def test_ending_while_a_thread_waits_for_standard_input():
    script = (
        "import threading, time; from hypocentre import read_picks\n"
        "threading.Thread(target=read_picks, args='-', daemon=True).start(); time.sleep(0.2)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_file(number):
    @commands.command("stopped", options.Quiet)
    def stopped(_):
        with outputs.open_output("out.csv") as file:
            file.write(b"half")
            signal.raise_signal(number)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert CliRunner().invoke(stopped).exit_code == 128 + number
    finally:
        signal.signal(signal.SIGINT, before)
    assert [path.name for path in Path().iterdir()] == ["picks.csv"]


def test_options_passed_on_by_name_are_keywords_of_the_api():
    for function, groups in {
        Settings: [options.Solution, options.ErrorBars],
        hc.calibrate: [options.DepthLimits, options.ModelError],
        hc.wadati: [wadati.Fit],
        hc.layer_thickness: [thickness.Errors],
        hc.caloi_pair_depth: [depth.Pair, depth.Errors],
        hc.inglada_depth: [depth.Times, depth.Errors],
        hc.emergence_depth: [depth.Angle, depth.Crust, depth.AngleErrors],
    }.items():
        names = {option.name for group in groups for option in group.declared()}
        assert names <= set(inspect.signature(function).parameters)


def test_only_what_is_set_is_passed_on_and_zero_is_set():
    assert options.ErrorBars({"model_error_pct": None}).keywords(options.ErrorBars) == {}
    zero = {"model_error_pct": 0.0}
    assert options.ErrorBars(zero).keywords(options.ErrorBars) == zero


@pytest.mark.parametrize(
    ("typed", "offered"), [("seis", "seiscomp"), ("locate --misfit r", "robust")]
)
def test_the_shell_completes_commands_and_choices(runner, typed, offered):
    asked = {"_HYPOCENTRE_COMPLETE": "bash_complete", "COMP_WORDS": f"hypocentre {typed}"}
    asked["COMP_CWORD"] = str(len(typed.split()))
    result = runner().invoke(main, prog_name="hypocentre", env=asked)
    assert result.stdout.split() == [f"plain,{offered}"]


def test_help_has_each_option_once_under_a_heading(run):
    sections = re.split(r"^(\w[\w ]*):$", run("locate", "--help").stdout, flags=re.MULTILINE)
    headed = dict(zip(sections[1::2], sections[2::2], strict=True))
    assert "--fix-depth KM" in headed["Solution"]
    assert "--vp KM_S" in headed["Model"]
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", "".join(headed.values()), re.MULTILINE)
    flags = [option.flags[-1] for option in Locate.declared() if option.flags]
    assert sorted(listed) == sorted([*flags, "--help", "--version"])

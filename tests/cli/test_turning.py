import io

import pandas as pd
import pytest
from pytest import approx


def table(run, *arguments):
    result = run("turning", *arguments, "-f", "csv")
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.mark.parametrize(
    ("arguments", "depth_km"),
    [
        (("--ray-parameter", 709.302, "--law", "power"), 304.3),
        (("--ray-parameter", 709.302, "--law", "linear"), 306.0),
        (("--ray-parameter", 709.302, "--law-constants", f"7.75,{-7 / 3}"), 297.6),
        (("-m", "sicily-1959", "--distance-deg", 20.07), 304.3),
        (("-m", "sicily-1959", "--distance", 2891, "--branch", 1, "--law", "linear"), 386.9),
    ],
)
def test_the_papers_depths(run, arguments, depth_km):
    assert table(run, *arguments, "--radius", 6370)["depth_km"][0] == approx(depth_km, abs=0.1)


def test_a_velocity_table(run, root):
    gutenberg = root / "tests/papers/federico_gutenberg_velocities.csv"
    rays = table(run, "--ray-parameter", 6071 / 8.51, "--velocities", gutenberg)
    assert rays["depth_km"][0] == approx(300)


def test_errors_survive_the_model_file(run, root, tmp_path):
    run(
        *("curve", root / "examples/sicily-1959/picks.csv", "--max-distance", 2000),
        *("--origin-time", "1959-12-23T09:29:04.04Z", "--model-out", tmp_path / "line.csv"),
        *("-o", tmp_path / "fit.csv"),
    )
    slope_error_s_deg = pd.read_csv(tmp_path / "fit.csv")["c1_error"][0]
    rays = table(run, "-m", tmp_path / "line.csv", "--distance-deg", 10)
    assert rays["ray_parameter_error_s_rad"][0] == approx(slope_error_s_deg * 57.29578, rel=1e-4)


@pytest.mark.parametrize("arguments", [(), ("--invert",), ("--law", "linear")])
def test_reports_fit_80_columns(run, arguments):
    text = run("turning", "-m", "sicily-1959", *arguments).stdout
    assert "focus at 77.13 km" in text
    assert max(map(len, text.splitlines())) <= 80


def test_nothing_solved_exits_1(run):
    result = run("turning", "--ray-parameter", 900)
    assert result.exit_code == 1
    assert "turns above 33 km" in result.stdout
    result = run("turning", "-m", "valle-pn", "--invert")
    assert result.exit_code == 1
    assert "straight line" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--distance", 900), "Give a curve"),
        (("-m", "sicily-1959", "--ray-parameter", 700), "cannot be combined"),
        (("-m", "sicily-1959", "--invert", "--distance", 900), "cannot be combined"),
        (("-m", "ak135"), "nor one of valle-pn"),
    ],
)
def test_bad_usage(run, arguments, message):
    result = run("turning", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_an_examples_folder_does_not_hide_the_curve_of_its_name(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = run("turning", "-m", "sicily-1959", "--invert")
    (tmp_path / "sicily-1959").mkdir()
    after = run("turning", "-m", "sicily-1959", "--invert")
    assert (after.exit_code, after.stdout) == (0, before.stdout)

"""What differs on Windows, tested by raising its errors; and versions newer than we know."""

import errno
import io
import os
import re
import sys
import tomllib
from contextlib import redirect_stdout
from importlib import metadata
from pathlib import Path

import pytest

from hypocentre.cli import main
from hypocentre.cli.shared import commands, options, outputs, untested

LOCATE = ["locate", "sequence/picks.csv", "-q"]


@pytest.fixture(autouse=True)
def example(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("example", "sequence")


def exit_code(command, words, stdout):
    with redirect_stdout(stdout), pytest.raises(SystemExit) as ending:
        command.main(words)
    return ending.value.code


def n_lines(name):
    return Path(name).read_bytes().count(b"\n")


@pytest.mark.parametrize("output_format", ["text", "csv"])
@pytest.mark.parametrize("more", [[], ["--residuals", "res.csv"]], ids=["alone", "with a file"])
def test_a_closed_pipe_is_an_invalid_argument(monkeypatch, capsys, output_format, more):
    reading, writing = os.pipe()
    write, refused = os.write, []

    def as_on_windows(descriptor, data):
        if descriptor != writing:
            return write(descriptor, data)
        refused.append(data)
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "write", as_on_windows)
    with os.fdopen(reading), os.fdopen(writing, "w") as pipe:
        assert exit_code(main, [*LOCATE, "-f", output_format, *more], pipe) == 0
    assert refused and capsys.readouterr().err == ""
    assert not more or n_lines("res.csv") == n_lines("sequence/picks.csv")


@pytest.fixture
def hold(monkeypatch):
    """Makes a file behave as one that Excel has open: it can be neither moved nor replaced."""
    replace, held = Path.replace, []

    def as_on_windows(source, target):
        if {source.name, Path(target).name} & set(held):
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    Path("held.csv").write_text("old")
    return held.append


@pytest.mark.parametrize("flag", ["-o", "--residuals", "--html"])
def test_a_file_open_elsewhere_is_refused_before_the_work(run, hold, flag):
    hold("held.csv")
    result = run("locate", "not even read.csv", flag, "held.csv")
    assert result.exit_code == 2
    assert re.fullmatch(r"Error: held\.csv: .* has it open; close it there first\n", result.stderr)


@pytest.mark.parametrize("flags", [("-o", "--residuals"), ("--residuals", "-o")])
def test_a_file_opened_during_the_work_costs_no_result(run, hold, monkeypatch, flags):
    run(*LOCATE, flags[0], "first.csv", flags[1], "second.json")
    monkeypatch.setattr("hypocentre.cli.shared.overwriting.check_not_held", hold)
    Path("held-2.csv").write_text("taken")
    result = run(*LOCATE, flags[0], "held.csv", flags[1], "other.json")
    assert result.exit_code == 2
    assert re.fullmatch(r"Error: held\.csv: .* are in held-3\.csv beside it\n", result.stderr)
    assert Path("held-3.csv").read_bytes() == Path("first.csv").read_bytes()
    assert Path("other.json").read_bytes() == Path("second.json").read_bytes()
    assert (Path("held.csv").read_text(), Path("held-2.csv").read_text()) == ("old", "taken")
    assert not list(Path().glob(".*"))


def test_redirected_text_is_the_utf_8_that_a_file_gets(run):
    words = [*LOCATE, "--event", "1", "--trace"]
    with Path("redirected.txt").open("w", encoding="cp1252") as redirected:
        assert exit_code(main, words, redirected) == 0
    run(*words, "-o", "named.txt")
    text = Path("redirected.txt").read_text("utf-8")
    assert "Σ" in text and text == Path("named.txt").read_text("utf-8")


def test_a_terminal_keeps_its_own_encoding():
    @commands.command("degrees", options.Quiet)
    def degrees(_):
        with outputs.open_text(None) as stream:
            stream.write("42°")

    class Screen(io.BytesIO):
        def isatty(self):
            return True

    terminal = io.TextIOWrapper(Screen(), "ascii")
    assert exit_code(degrees, [], terminal) == 0
    assert terminal.buffer.getvalue() == b"42?"


@commands.command("broken", options.Quiet)
def broken(_):
    raise AttributeError("no such thing\nand much more")


@pytest.fixture
def installed(monkeypatch):
    versions = {name: f"{newest}.9" for name, newest in untested.NEWEST.items()}
    monkeypatch.setattr(metadata, "version", lambda name: versions.get(name, "0"))
    monkeypatch.setattr(untested, "NEWEST_PYTHON", "{}.{}".format(*sys.version_info))
    return versions


def test_a_failure_on_a_newer_library_says_in_one_line_what_to_do(runner, installed):
    installed["numba"] = "0.100.0rc1"
    result = runner().invoke(broken)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert "AttributeError: no such thing" in result.stderr
    assert "not tested with numba 0.100.0rc1" in result.stderr
    assert f'pip install "numba=={untested.NEWEST["numba"]}.*" (' in result.stderr


def test_a_failure_on_a_newer_python_says_in_one_line_what_to_do(runner, installed, monkeypatch):
    monkeypatch.setattr(untested, "NEWEST_PYTHON", "3.9")
    result = runner().invoke(broken)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert "install it under Python 3.9" in result.stderr


def test_a_fault_of_our_own_is_not_blamed_on_versions(runner, installed):
    assert isinstance(runner().invoke(broken).exception, AttributeError)


def test_every_dependency_has_a_newest_tested_version(root):
    needed = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert {re.match(r"[\w-]+", each)[0] for each in needed} <= set(untested.NEWEST)

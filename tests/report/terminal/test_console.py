import io

import pandas as pd
import pytest

from hypocentre.report.terminal.console import BAD, make_console, make_table, progress, show
from hypocentre.report.values import format_number, format_time


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def colour_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)


def shown(content, stream=None, style=""):
    stream = stream or io.StringIO()
    show(make_console(stream), content, style)
    return stream.getvalue()


def test_a_terminal_gets_colour():
    assert "\x1b[31m" in shown("outlier", Terminal(), BAD)


def test_no_color_holds(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    assert shown("outlier", Terminal(), BAD) == "outlier\n"


def test_a_pipe_gets_80_plain_columns_whatever_the_environment(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "200")
    assert shown("x" * 100, style=BAD) == "x" * 80 + "\n" + "x" * 20 + "\n"


def test_text_is_shown_literally():
    table = make_table("Station")
    table.add_row("[red]A[/] :smile: \x1b[2J")
    assert shown(table).splitlines()[-1] == r"[red]A[/] :smile: \x1b[2J"


def test_a_long_cell_folds_and_is_not_cut():
    table = make_table("Name", "Value")
    table.add_row("x" * 300, "1.0")
    assert shown(table).count("x") == 300


@pytest.mark.parametrize(
    ("time", "text"),
    [
        ("1935-06-27T17:19:59.9996Z", "1935-06-27T17:20:00.000Z"),
        ("2016-10-14T00:00:10.4904Z", "2016-10-14T00:00:10.490Z"),
        ("NaT", "-"),
    ],
)
def test_times_round_to_the_millisecond(time, text):
    assert format_time(pd.Timestamp(time)) == text


def test_numbers_have_no_negative_zero_and_no_nan():
    cells = [format_number(value, signed=True) for value in (-0.001, -1.236, float("nan"))]
    assert cells == ["+0.00", "-1.24", "-"]


@pytest.mark.parametrize(
    ("stream", "quiet", "drawn"),
    [(Terminal, False, True), (Terminal, True, False), (io.StringIO, False, False)],
)
def test_progress_is_for_terminals(monkeypatch, stream, quiet, drawn):
    monkeypatch.setattr("sys.stderr", errors := stream())
    monkeypatch.setattr("hypocentre.errors.QUIET.is_set", lambda: quiet)
    with progress("Locating", 10) as advance:
        advance(5)
    assert ("Locating" in errors.getvalue()) == drawn

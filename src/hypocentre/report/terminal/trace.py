"""The iterations and the last equations of condition, laid out as Valle (1948) tabulates them."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd
from rich.console import Console

from hypocentre.location.result import Locations
from hypocentre.report.picks import number_cells, text_cells
from hypocentre.report.terminal.console import HEADING, make_table, show
from hypocentre.report.values import format_time

_EQUATION = (
    "τ + b ε + c μ + d ζ + l = v, minimising Σ w v². The unknowns correct the origin time (τ, s) "
    "and move the focus north, east and down (ε, μ, ζ, km); l is calculated − observed."
)


def print_trace(console: Console, locations: Locations, event: str) -> None:
    """Print how one event was solved, if that was recorded."""
    if locations.trace is None or locations.conditions is None:
        return
    steps, equations, picks = (
        table[table["event"] == event]
        for table in (locations.trace, locations.conditions, locations.residuals)
    )
    if len(steps):
        _print_iterations(console, steps)
    if len(equations):
        sigmas_s = picks["uncertainty_s"][picks["status"] == "used"].to_numpy()
        _print_conditions(console, equations.assign(weight=equations["weight"] / sigmas_s**2))


def _print_iterations(console: Console, steps: pd.DataFrame) -> None:
    console.print()
    show(console, "Iterations", HEADING)
    columns = {
        "No.\n": number_cells(steps["iteration"], 0),
        "Origin time\nUTC": [format_time(time, date=False) for time in steps["time"]],
        "Latitude\ndeg": number_cells(steps["latitude"], 4),
        "Longitude\ndeg": number_cells(steps["longitude"], 4),
        "Depth\nkm": number_cells(steps["depth_km"], 3),
        "rms\ns": number_cells(steps["rms_s"], 4),
        "Step\nkm": number_cells(steps["step_km"], 3),
        "Damping\n": [f"{damping:.1g}" for damping in steps["damping"]],
    }
    _print_columns(console, columns, left=())


def _print_conditions(console: Console, equations: pd.DataFrame) -> None:
    console.print()
    show(console, "Equations of condition", HEADING)
    show(console, _EQUATION)
    columns = {
        "Station\n": text_cells(equations["station"]),
        "Phase\n": text_cells(equations["phase"]),
        "b (north)\ns/km": number_cells(equations["north_s_km"], 4, signed=True),
        "c (east)\ns/km": number_cells(equations["east_s_km"], 4, signed=True),
        "d (down)\ns/km": number_cells(equations["down_s_km"], 4, signed=True),
        "l\ns": number_cells(-equations["residual_s"], 3, signed=True),
        "w\n1/s²": [f"{weight:.4g}" for weight in equations["weight"]],
    }
    _print_columns(console, columns, left=(0, 1))


def _print_columns(console: Console, columns: dict[str, list[str]], left: Sequence[int]) -> None:
    table = make_table(*columns, left=left)
    for cells in zip(*columns.values(), strict=True):
        table.add_row(*cells)
    show(console, table)

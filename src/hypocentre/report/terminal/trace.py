"""The iterations and the last equations of condition, laid out as Valle (1948) tabulates them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pandas as pd
from rich.console import Console

from hypocentre.location.result import Locations
from hypocentre.report.picks import number_cells, text_cells
from hypocentre.report.scale import Scale
from hypocentre.report.terminal.console import HEADING, make_table, show

_EQUATION = (
    "τ + b ε + c μ + d ζ + l = v, minimising Σ w v². The unknowns correct the origin time (τ, {s}) "
    "and move the focus {moves} and down (ε, μ, ζ, {km}); l is calculated − observed."
)


def print_trace(console: Console, locations: Locations, event: str) -> None:
    """Print how one event was solved, if that was recorded."""
    if locations.trace is None or locations.conditions is None:
        return
    steps, equations, picks = (
        table[table["event"] == event]
        for table in (locations.trace, locations.conditions, locations.residuals)
    )
    scale = Scale.of(locations, picks)
    if len(steps):
        _print_iterations(console, steps, scale)
    if len(equations):
        sigmas_s = picks["uncertainty_s"][picks["status"] == "used"].to_numpy()
        weights = equations["weight"] / (sigmas_s * scale.time_unit.factor) ** 2
        _print_conditions(console, equations.assign(weight=weights), scale)


def _print_iterations(console: Console, steps: pd.DataFrame, scale: Scale) -> None:
    console.print()
    show(console, "Iterations", HEADING)
    length, time = scale.length_unit.symbol, scale.time_unit.symbol
    fine = 0 if scale.finer else 1
    places = scale.position_columns(steps) | scale.levels(steps["depth_km"], 2 + fine)
    columns = {
        "No.\n": number_cells(steps["iteration"], 0),
        "Origin time\nUTC": [scale.moment(each, date=False) for each in steps["time"]],
        **{"\n".join(key): cells for key, cells in places.items()},
        f"rms\n{time}": scale.times(steps["rms_s"], 3 + fine),
        f"Step\n{length}": scale.lengths(steps["step_km"], 3),
        "Damping\n": [f"{damping:.1g}" for damping in steps["damping"]],
    }
    _print_columns(console, columns, left=())


def _print_conditions(console: Console, equations: pd.DataFrame, scale: Scale) -> None:
    console.print()
    show(console, "Equations of condition", HEADING)
    length, time = scale.length_unit, scale.time_unit
    north, east = ("y", "x") if scale.coordinates else ("north", "east")
    moves = "along y, along x" if scale.coordinates else "north, east"
    show(console, _EQUATION.format(s=time.symbol, km=length.symbol, moves=moves))
    per, factor = f"{time.symbol}/{length.symbol}", time.factor / length.factor
    decimals = 4 - round(math.log10(factor))
    ways = {f"b ({north})": "north", f"c ({east})": "east", "d (down)": "down"}
    columns = {
        "Station\n": text_cells(equations["station"]),
        "Phase\n": text_cells(equations["phase"]),
        **{
            f"{name}\n{per}": number_cells(equations[f"{way}_s_km"] * factor, decimals, signed=True)
            for name, way in ways.items()
        },
        f"l\n{time.symbol}": scale.times(-equations["residual_s"], 3, signed=True),
        f"w\n1/{time.symbol}²": [f"{weight:.4g}" for weight in equations["weight"]],
    }
    _print_columns(console, columns, left=(0, 1))


def _print_columns(console: Console, columns: dict[str, list[str]], left: Sequence[int]) -> None:
    table = make_table(*columns, left=left)
    for cells in zip(*columns.values(), strict=True):
        table.add_row(*cells)
    show(console, table)

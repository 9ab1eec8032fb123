"""The terminal report of fitted travel-time curves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from rich.console import Console
from rich.table import Table

from hypocentre.classical.curves.fit import RESIDUAL_CLASSES, FittedCurves
from hypocentre.errors import counted, listed
from hypocentre.report.terminal.classical import with_error
from hypocentre.report.terminal.console import FAINT, HEADING, make_facts, make_table, show
from hypocentre.report.values import format_number
from hypocentre.traveltime.curves.published import COEFFICIENTS

Row = Mapping[Any, Any]

SIGNIFICANCE = 0.05
_MOST_READINGS = 80
_SUBSET_NUMBERS = {"early": "1", "late": "2"}


def curve_name(curve: Row) -> str:
    """'Pn', or in full 'Pn1 (early), 30 km, branch 2'."""
    name = curve["phase"]
    if curve["subset"] != "all":
        name += f"{_SUBSET_NUMBERS[curve['subset']]} ({curve['subset']})"
    if not math.isnan(curve["depth_class_km"]):
        name += f", {curve['depth_class_km']:g} km"
    return f"{name}, branch {curve['branch']}" if curve["n_branches"] > 1 else str(name)


def polynomial_text(curve: Row, degree: int, time: str = "t", distance: str = "Δ") -> str:
    """'t = 5.855 + 13.98237 Δ − 0.02493099 Δ²'."""
    text = f"{time} = {curve['c0']:z.4f}".replace("-", "−")
    for name, power in list(zip(COEFFICIENTS[1:], ("", "²", "³"), strict=True))[:degree]:
        text += f" {'−' if curve[name] < 0 else '+'} {abs(curve[name]):.7g} {distance}{power}"
    return text


def print_curves(
    console: Console, fitted: FittedCurves, sources: Sequence[tuple[str, str]]
) -> None:
    """Print the curves, their residual classes, the readings if few, and what was left out."""
    curves, readings = fitted.curves.to_dict("records"), fitted.readings
    used = readings[readings["status"] == "used"]
    if curves:
        events = counted(used["event"].nunique(), "event")
        show(
            console, f"Travel-time curves from {counted(len(used), 'reading')} of {events}", HEADING
        )
        for section in (
            make_facts(sources),
            _velocities(curves),
            _equations(curves),
            _classes(curves),
        ):
            console.line()
            show(console, section)
        if len(fitting := readings[readings["status"] != "unused"]) <= _MOST_READINGS:
            console.line()
            show(console, _readings(fitting))
    else:
        show(console, "No curve could be fitted.", HEADING)
    console.line()
    for line in _left_out(readings):
        show(console, line)
    for line in _notes(curves, len(used)) if curves else ():
        show(console, line, FAINT)


def _velocities(curves: list[Any]) -> Table:
    velocity = "Velocity" if curves[0]["degree"] == 1 else "Origin velocity"
    table = make_table("Curve", "n", "Range\ndeg", f"{velocity}\nkm/s", "Intercept\ns", "rms\ns")
    for curve in curves:
        table.add_row(
            curve_name(curve),
            f"{curve['n_readings']:,}",
            f"{curve['min_deg']:.2f}-{curve['max_deg']:.2f}",
            with_error(curve["velocity_km_s"], curve["velocity_error_km_s"], 3),
            with_error(curve["intercept_s"], curve["intercept_error_s"], 2),
            format_number(curve["rms_s"]),
        )
    return table


def _equations(curves: list[Any]) -> Table:
    facts = []
    for curve in curves:
        facts.append((curve_name(curve), polynomial_text(curve, curve["degree"])))
        if curve["branch"] == 2:
            facts += [("", _crossover(curve)), ("", _verdict(curve))]
    return make_facts(facts)


def _crossover(curve: Row) -> str:
    if math.isnan(curve["crossover_deg"]):
        return "The branches do not cross within the readings."
    at = with_error(curve["crossover_deg"], curve["crossover_error_deg"], 3)
    return f"The branches cross at {at}° ({curve['crossover_km']:,.0f} km)."


def _verdict(curve: Row) -> str:
    if math.isnan(curve["p_value"]):
        return "There are too few readings to test two branches against one."
    verdict = "beat" if curve["p_value"] < SIGNIFICANCE else "do not clearly beat"
    return (
        f"Two branches {verdict} one (F = {curve['f_statistic']:.3g}, p = {curve['p_value']:.2g})."
    )


def _classes(curves: list[Any]) -> Table:
    table = make_table("Residuals, %", "0-1 s", "1-2 s", "2-3 s", "3-4 s", "over 4 s")
    for curve in curves:
        table.add_row(curve_name(curve), *(format_number(curve[c], 1) for c in RESIDUAL_CLASSES))
    return table


def _readings(readings: pd.DataFrame) -> Table:
    pooled = readings["event"].nunique() > 1
    labels = ["event", "station", "phase"][0 if pooled else 1 :]
    table = make_table(
        *(label.capitalize() for label in labels),
        *("Distance\nkm", "\ndeg", "Time\ns", "Δ/t\nkm/s", "Residual\ns", "Note"),
        left=(*range(len(labels)), len(labels) + 5),
    )
    for row in readings.sort_values(["phase", "distance_km"]).to_dict("records"):
        table.add_row(
            *(row[label] for label in labels),
            format_number(row["distance_km"], 1),
            format_number(row["distance_deg"], 3),
            format_number(row["travel_time_s"]),
            format_number(row["mean_velocity_km_s"]),
            format_number(row["residual_s"], signed=True),
            "outlier" if row["status"] == "outlier" else "",
        )
    return table


def _left_out(readings: pd.DataFrame) -> Iterator[str]:
    for reason, group in readings[readings["status"] != "used"].groupby("reason", sort=False):
        stations = listed(group["station"].unique(), 4)
        yield f"Left out, {counted(len(group), 'pick')}: {reason} ({stations})."


def _notes(curves: list[Any], n_used: int) -> Iterator[str]:
    yield "Δ is in degrees and t in s. Errors are one sigma. Residual = observed − curve."
    if curves[0]["degree"] > 1:
        yield "The origin velocity is the mean from 0 to 1°, or to the end of a shorter curve."
    if any(curve["subset"] != "all" for curve in curves):
        yield "Random scatter alone also parts into an early and a late curve, 1.6 rms apart."
    if n_used > _MOST_READINGS:
        yield "--residuals FILE lists every reading."

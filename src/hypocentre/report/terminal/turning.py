"""The terminal report of turning depths and of a Herglotz-Wiechert inversion."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from rich.console import Console
from rich.table import Table

from hypocentre.classical.curves.herglotz import Inversion
from hypocentre.classical.curves.polynomial import MAX_DEGREE
from hypocentre.classical.curves.rays import Curve
from hypocentre.classical.curves.turning import Turning
from hypocentre.errors import listed
from hypocentre.report.terminal.console import FAINT, HEADING, WARNING, make_facts, make_table, show
from hypocentre.report.terminal.curves import polynomial_text
from hypocentre.report.values import format_number

# The header and decimals of each column that is shown where a table has values for it.
_COLUMNS = {
    "distance_deg": ("Δ\ndeg", 2),
    "time_s": ("t\ns", 2),
    "reduced_distance_deg": ("Δ*\ndeg", 3),
    "reduced_time_s": ("t*\ns", 2),
    "ray_parameter_s_rad": ("p\ns/rad", 2),
    "ray_parameter_error_s_rad": ("±", 2),
    "depth_km": ("Depth\nkm", 1),
    "depth_error_km": ("±", 1),
    "velocity_km_s": ("Velocity\nkm/s", 3),
    "velocity_error_km_s": ("±", 3),
}


def curve_title(curve: Curve) -> str:
    """'P, focus at 77.13 km'."""
    focus = "" if math.isnan(curve.depth_km) else f", focus at {curve.depth_km:.4g} km"
    return curve.phase + focus


def print_turning(console: Console, found: Turning | Inversion) -> None:
    """Print what was assumed, a row per ray, and why any ray has no depth."""
    if isinstance(found, Inversion):
        title, rays, notes = "Herglotz-Wiechert inversion", found.profile, _inversion_notes(found)
    else:
        title, rays, notes = "Turning depth", found.rays, _turning_notes(found)
    show(console, title, HEADING)
    console.line()
    show(console, make_facts(_facts(found)))
    console.line()
    show(console, _table(rays))
    console.line()
    for line in _failures(rays) if "reason" in rays else ():
        show(console, line, WARNING)
    for line in notes:
        show(console, line, FAINT)


def _facts(found: Turning | Inversion) -> Iterator[tuple[str, str]]:
    crust = found.crust
    if found.curve:
        yield "Curve", curve_title(found.curve)
        layer = f"{crust.thickness_km:g} km at {crust.velocity_km_s:g} km/s"
        yield "Crust", layer if crust.thickness_km else "none"
    if found.law:
        yield "Above focus" if isinstance(found, Inversion) else "Law", found.law.describe()
    yield "Radius", f"{crust.radius_km:g} km"
    if isinstance(found, Turning) and found.reduced is not None:
        for row in found.reduced.to_dict("records"):
            if (found.rays["branch"] == row["branch"]).any():
                yield f"Refit {row['branch']}", polynomial_text(row, MAX_DEGREE, "t*", "Δ*")


def _table(rays: pd.DataFrame) -> Table:
    several_branches = "branch" in rays and rays["branch"].nunique() > 1
    known = _COLUMNS | ({"branch": ("Branch", 0)} if several_branches else {})
    shown = {name: style for name, style in known.items() if name in rays and rays[name].count()}
    table = make_table(*(header for header, _ in shown.values()), left=())
    for row in rays[list(shown)].astype(float).to_dict("records"):
        table.add_row(*(format_number(row[name], places) for name, (_, places) in shown.items()))
    return table


def _failures(rays: pd.DataFrame) -> Iterator[str]:
    column, unit = (
        ("distance_deg", "°") if "distance_deg" in rays else ("ray_parameter_s_rad", " s/rad")
    )
    for reason, group in rays[rays["reason"] != ""].groupby("reason", sort=False):
        yield f"No depth at {listed(f'{value:g}' for value in group[column])}{unit}: {reason}."


def _turning_notes(found: Turning) -> Iterator[str]:
    rays = found.rays
    if found.curve:
        yield "Δ* and t* are without the crust under the station; p = dt/dΔ is unchanged."
    if not rays["depth_km"].count():
        return
    sources = {
        "p": rays["ray_parameter_error_s_rad"].count(),
        "the law": np.isfinite(found.law.velocity_error(found.law.depths_km)).any(),
    }
    if known := " and ".join(name for name, stated in sources.items() if stated):
        yield f"Errors are one sigma, from {known} alone."
    else:
        remedy = "fit it with `hypocentre curve`" if found.curve else "see --ray-parameter-error"
        yield f"No errors: neither p nor the law states one ({remedy})."


def _inversion_notes(found: Inversion) -> Iterator[str]:
    if found.profile["velocity_error_km_s"].count():
        yield "Errors are one sigma, from the fit of the curve alone."
    else:
        yield "No errors: the curve states none (one from `hypocentre curve` would)."
    yield "A low-velocity zone would put every depth below it wrong."

"""The figure of turning depths, or of a Herglotz-Wiechert inversion."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hypocentre.arrays import Floats
from hypocentre.classical.curves.herglotz import Inversion
from hypocentre.classical.curves.rays import DEG_PER_RAD, Curve
from hypocentre.classical.curves.turning import Turning
from hypocentre.report.figures import style
from hypocentre.report.terminal.turning import curve_title

_RAYS = style.varied(style.wave_points("P"), color=style.VERMILION, zorder=3)
_RAY_PARAMETER = "Ray parameter (s/rad)"


def plot_turning(found: Turning | Inversion) -> Figure:
    """Draw the result of `turning_depth`, `turning_points` or `herglotz_wiechert`.

    The panels are the curve's slope with the rays on it, and velocity against depth with their
    turning points; with a law also r/V against depth, from which the depths are read.
    """
    title = "Turning depth" if isinstance(found, Turning) else "Herglotz-Wiechert inversion"
    count = 3 if isinstance(found, Turning) and found.curve else 2
    figure = style.new_figure(
        3.8 * count, 4.6, f"{title}: {curve_title(found.curve)}" if found.curve else title
    )
    panels = list(figure.subplots(1, count))
    if found.curve:
        rays = found.rays if isinstance(found, Turning) else found.profile
        _draw_slopes(panels.pop(0), found.curve, rays)
    if isinstance(found, Turning):
        _draw_law(panels[0], panels[1], found)
    else:
        _draw_profile(panels[0], found)
    return figure


def _draw_slopes(axes: Axes, curve: Curve, rays: pd.DataFrame) -> None:
    style.dress(axes, "Slope of the curve", "Distance (°)", _RAY_PARAMETER)
    for branch in curve.branches:
        distance_deg = np.linspace(branch.min_deg, branch.max_deg, 100)
        p = branch.slope_s_deg(distance_deg) * DEG_PER_RAD
        error = branch.slope_error_s_deg(distance_deg) * DEG_PER_RAD
        (line,) = axes.plot(distance_deg, p, color=style.BLUE)
        axes.fill_between(distance_deg, p - error, p + error, color=style.BLUE, alpha=0.15, lw=0)
    line.set_label("dt/dΔ")
    axes.plot(rays["distance_deg"], rays["ray_parameter_s_rad"], label="rays", **_RAYS)
    style.add_legend(axes)


def _draw_law(eta: Axes, velocity: Axes, found: Turning) -> None:
    rays, radius_km = found.rays.dropna(subset="depth_km"), found.crust.radius_km
    top_km, bottom_km = found.law.depths_km[[0, -1]]
    if len(rays):
        bottom_km = min(bottom_km, top_km + 1.2 * (rays["depth_km"].max() - top_km) + 1)
    depth_km = np.linspace(top_km, bottom_km, 500)
    law_km_s = found.law.velocity(depth_km, radius_km)
    panels: list[tuple[Axes, str, str, str, Floats]] = [
        (eta, "Rays turn where r/V = p", _RAY_PARAMETER, "r/V", (radius_km - depth_km) / law_km_s),
        (velocity, "Velocity law", "Velocity (km/s)", "V", law_km_s),
    ]
    for (axes, title, label, name, values), column in zip(
        panels, ("ray_parameter_s_rad", "velocity_km_s"), strict=True
    ):
        style.dress(axes, title, label, "Depth (km)").set_ylim(bottom_km, min(top_km, 0))
        axes.plot(values, depth_km, color=style.BLUE, label=name)
        axes.vlines(
            rays[column],
            rays["depth_km"] - rays["depth_error_km"],
            rays["depth_km"] + rays["depth_error_km"],
            color=style.VERMILION,
            linewidth=0.8,
        )
        axes.plot(rays[column], rays["depth_km"], label="turning points", **_RAYS)
        style.add_legend(axes)


def _draw_profile(axes: Axes, found: Inversion) -> None:
    style.dress(axes, "Velocity against depth", "Velocity (km/s)", "Depth (km)")
    depth_km, velocity, error = (
        found.profile[name] for name in ("depth_km", "velocity_km_s", "velocity_error_km_s")
    )
    axes.plot(velocity, depth_km, label="turning points", **style.varied(_RAYS, linestyle="-"))
    if error.count():
        band = velocity - error, velocity + error
        axes.fill_betweenx(depth_km, *band, color=style.VERMILION, alpha=0.15, lw=0, label="± 1σ")
    if (top_km := depth_km.iloc[0]) > 0:
        axes.axhspan(0, top_km, color=style.PALE, label="stripped")
    axes.set_ylim(1.05 * depth_km.max(), 0)
    style.add_legend(axes, loc="lower left")

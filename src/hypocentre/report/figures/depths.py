"""Caloi's construction, and the curves of the emergence angle."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from hypocentre.classical.depth.depths import Depths
from hypocentre.classical.depth.emergence import FARTHEST_KM, emergence_table
from hypocentre.errors import InputError
from hypocentre.report.figures import style
from hypocentre.report.scale import REGIONAL, Scale
from hypocentre.report.terminal.classical import length_with_error


def plot_caloi(result: Depths, event: str | None = None) -> Figure:
    """Caloi's construction for an event of `caloi_depth`; by default the first one solved.

    The circle about the focus passes through the near station, and touches the circle of radius
    v (t2 − t1) about the far one.
    """
    return plot_depths([_made_by(result, "caloi")], event)


def plot_emergence(result: Depths) -> Figure:
    """The emergence angle against distance for several depths, with `emergence_depth`'s reading."""
    return plot_depths([_made_by(result, "emergence")])


def plot_depths(
    results: Sequence[Depths], event: str | None = None, scale: Scale = REGIONAL
) -> Figure:
    """A panel for each of the results, which are of Caloi's method or the emergence angle."""
    figure = style.new_figure(7.5, 5.0 * len(results))
    for result, axes in zip(
        results, figure.subplots(len(results), squeeze=False).flat, strict=True
    ):
        depths = result.depths
        wanted = depths["status"] != "failed" if event is None else depths["event"] == event
        if event is not None and not wanted.any():
            raise InputError(f"there is no event {event}")
        row = int(wanted.argmax())
        _PANELS[result.method](axes, depths.iloc[row], result.details.iloc[row], scale)
    return figure


def _made_by(result: Depths, method: str) -> Depths:
    if result.method != method:
        raise InputError(f"this figure needs the result of {method}_depth")
    return result


def _outcome(depth: pd.Series, scale: Scale) -> str:
    if depth["status"] == "failed":
        return "no depth"
    return length_with_error(depth["depth_km"], depth["depth_error_km"], scale)


def _draw_caloi(axes: Axes, depth: pd.Series, details: pd.Series, scale: Scale) -> None:
    title = f"Caloi's construction, event {depth['event']}: {_outcome(depth, scale)}"
    unit = scale.length_unit
    style.dress(
        axes, title, f"Distance from the epicentre ({unit.symbol})", f"Depth ({unit.symbol})"
    )
    unit.tick(axes.xaxis, axes.yaxis)
    near, far = (
        np.array([details[f"{name}_km"], -details[f"{name}_elevation_m"] / 1000])
        for name in ("near", "far")
    )
    lag_km = details["vp_km_s"] * details["delay_s"]
    others = details["n_stations"] - 1
    far_label = "Far station" if others <= 1 else f"Mean of {others} farther stations"
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.plot(*near, label="Near station", zorder=3, **style.STATION)
    axes.plot(*far, label=far_label, zorder=3, **style.varied(style.STATION, mfc="white"))
    if lag_km > 0:
        label = f"Radius v (t₂ − t₁) = {scale.length(lag_km, 1)}"
        axes.add_patch(Circle(tuple(far), lag_km, fill=False, color=style.BLUE, label=label))
    if depth["status"] != "failed":
        focus = np.array([0.0, depth["depth_km"]])
        radius_km = float(np.linalg.norm(near - focus))
        label = f"Radius {scale.length(radius_km, 1)}, through the near station"
        look = {"fill": False, "color": style.ORANGE, "linestyle": "--", "label": label}
        axes.add_patch(Circle(tuple(focus), radius_km, **look))
        axes.plot(*np.transpose([near, focus, far]), color=style.GREY, linewidth=0.8)
        touch = far + (focus - far) * lag_km / np.linalg.norm(focus - far)
        axes.plot(*touch, "o", color=style.INK, ms=4, label="The circles touch")
        error = {"yerr": depth["depth_error_km"], "ecolor": style.INK, "capsize": 3}
        axes.errorbar(0, focus[1], label="Focus", **error, **style.FOCUS)
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    style.add_legend(axes, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3)


def _draw_emergence(axes: Axes, depth: pd.Series, details: pd.Series, scale: Scale) -> None:
    title = f"Emergence of Pg for c = {details['gradient']:g}: {_outcome(depth, scale)}"
    style.dress(axes, title, "Epicentral distance (km)", "Angle from the horizontal (degrees)")
    farthest_km = min(1.4 * details["distance_km"], FARTHEST_KM)
    distances_km = np.linspace(0.001, farthest_km, 300).tolist()
    crust = {"gradient": details["gradient"], "layer_km": details["layer_km"]}
    family = emergence_table(distances_km, np.linspace(0, crust["layer_km"], 7).tolist(), **crust)
    for (depth_km, curve), shade in zip(
        family.groupby("depth_km"), np.linspace(0.9, 0.05, 7), strict=True
    ):
        colour = colormaps["viridis"](shade)
        within = curve["angle_deg"].where(curve["distance_km"] <= curve["pg_limit_km"])
        axes.plot(distances_km, curve["angle_deg"], ":", color=colour, linewidth=1)
        axes.plot(
            distances_km, within, color=colour, linewidth=1.3, label=f"{depth_km:.3g} km deep"
        )
    axes.plot([], [], ":", color=style.GREY, linewidth=1, label="Past the Pg limit")
    error = {"yerr": details["angle_error_deg"], "ecolor": style.INK, "capsize": 3, "zorder": 3}
    axes.errorbar(
        details["distance_km"], details["angle_deg"], label="Reading", **error, **style.FOCUS
    )
    highest_deg = np.fmax(2.2 * details["angle_deg"], 45)
    axes.set(xlim=(0, farthest_km), ylim=(0, min(highest_deg, 90)))
    style.add_legend(axes, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)


_PANELS = {"caloi": _draw_caloi, "emergence": _draw_emergence}

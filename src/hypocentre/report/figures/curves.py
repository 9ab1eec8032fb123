"""The figure of fitted travel-time curves: times, reduced times and residuals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hypocentre.classical.curves.fit import FittedCurves
from hypocentre.classical.curves.polynomial import Branch
from hypocentre.errors import InputError, counted
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.report.figures import style
from hypocentre.report.terminal.curves import curve_name

_MOST_KM = 1500.0
_CROWD = 300
# Keywords for used readings and for outliers.
_Sizes = tuple[dict[str, Any], dict[str, Any]]
_SIZES: _Sizes = {"ms": 4.5, "mec": style.INK, "mew": 0.3}, {}
_CROWDED_SIZES: _Sizes = (
    {"ms": 2.5, "mew": 0, "alpha": 0.6, "rasterized": True},
    {"ms": 4, "mew": 0.6, "rasterized": True},
)


@dataclass(frozen=True)
class _Canvas:
    """What the panels share: the unit of distance, the depth classes, and the size of points."""

    per_deg: float
    distance_label: str
    classes_km: list[float]
    crowded: bool

    def look(self, phase: int, class_km: float) -> dict[str, Any]:
        """The shape tells the phase; the colour tells the depth class, or else the phase too."""
        colour = self.classes_km.index(class_km) if self.classes_km else phase
        return {
            "color": style.COLOURS[colour % len(style.COLOURS)],
            "marker": style.MARKERS[phase % len(style.MARKERS)],
        }

    def draw_points(
        self, axes: Axes, points: pd.DataFrame, y: pd.Series, look: dict[str, Any]
    ) -> None:
        x, used = points["distance_deg"] * self.per_deg, points["status"] == "used"
        size, outlier_size = _CROWDED_SIZES if self.crowded else _SIZES
        axes.plot(x[used], y[used], linestyle="none", **look, **size)
        axes.plot(x[~used], y[~used], **style.OUTLIER | outlier_size)

    def draw_curves(
        self, axes: Axes, curves: pd.DataFrame, slope_s_deg: float, colour: str
    ) -> None:
        for curve in curves.to_dict("records"):
            branch = Branch.from_columns(curve)
            distance_deg = np.linspace(branch.min_deg, branch.max_deg, 100)
            x = distance_deg * self.per_deg
            y = branch.time_s(distance_deg) - slope_s_deg * distance_deg
            if curve["subset"] != "all":
                axes.plot(x, y, "--", color=colour, linewidth=0.8, zorder=3)
                continue
            axes.plot(x, y, color=colour, linewidth=1.3, zorder=4)
            error_s = branch.time_error_s(distance_deg)
            axes.fill_between(x, y - error_s, y + error_s, color=colour, alpha=0.15, linewidth=0)
            if np.isfinite(curve["crossover_deg"]):
                axes.axvline(curve["crossover_deg"] * self.per_deg, color=colour, linestyle=":")


def plot_curves(fitted: FittedCurves) -> Figure:
    """Draw the result of `fit_curves`: all the curves, then reduced times and residuals by phase.

    Bands are the curves' one-sigma errors; dashed curves are those of the early and late readings.
    """
    if fitted.curves.empty:
        raise InputError("there is no curve to draw")
    curves, readings = fitted.curves, fitted.readings[fitted.readings["status"] != "unused"]
    in_km = curves["max_deg"].max() * KM_PER_DEG <= _MOST_KM
    canvas = _Canvas(
        *((KM_PER_DEG, "Distance (km)") if in_km else (1.0, "Distance (°)")),
        classes_km=list(curves["depth_class_km"].dropna().unique()),
        crowded=len(readings) > _CROWD,
    )
    phases, events = curves["phase"].unique(), counted(readings["event"].nunique(), "event")
    title = f"Travel-time curves: {counted(len(readings), 'reading')} of {events}"
    figure = style.new_figure(9.0, 3.6 + 2.1 * len(phases), title)
    grid = figure.add_gridspec(1 + len(phases), 2, height_ratios=[1.6, *[1] * len(phases)])
    times = style.dress(
        figure.add_subplot(grid[0, :]), "Travel times", canvas.distance_label, "Time (s)"
    )
    for at, phase in enumerate(phases):
        panels = [times, *(figure.add_subplot(grid[1 + at, column]) for column in (0, 1))]
        own = (table[table["phase"] == phase] for table in (curves, readings))
        _draw_phase(canvas, panels, at, *own)
    _explain(times, curves, readings)
    return figure


def _draw_phase(
    canvas: _Canvas, panels: list[Axes], at: int, curves: pd.DataFrame, readings: pd.DataFrame
) -> None:
    (times, reduced, residuals), phase = panels, curves["phase"].iloc[0]
    slope_s_deg = _mean_slope_s_deg(readings[readings["status"] == "used"])
    reduction = f"t − Δ/{KM_PER_DEG / slope_s_deg:.3g} km/s (s)" if slope_s_deg else "Time (s)"
    style.dress(reduced, f"{phase}, reduced", canvas.distance_label, reduction)
    style.dress(residuals, f"{phase}, residuals", canvas.distance_label, "Observed − curve (s)")
    residuals.axhline(0, color=style.GREY, linewidth=0.8)
    residuals.sharex(reduced)
    for _, group in curves.groupby("depth_class_km", dropna=False):
        points = readings[readings["depth_class_km"].isin(group["depth_class_km"])]
        look = canvas.look(at, group["depth_class_km"].iloc[0])
        name = curve_name({**group.iloc[0], "n_branches": 1})
        times.plot([], [], linewidth=1.3, ms=4.5, label=style.plain(name), **look)
        for axes, slope in ((times, 0.0), (reduced, slope_s_deg)):
            time_s = points["travel_time_s"] - slope * points["distance_deg"]
            canvas.draw_points(axes, points, time_s, look)
            canvas.draw_curves(axes, group, slope, look["color"])
        canvas.draw_points(residuals, points, points["residual_s"], look)


def _mean_slope_s_deg(readings: pd.DataFrame) -> float:
    """The slope of the readings' line, as a velocity of the three digits that the label shows."""
    slope_s_deg = np.polyfit(readings["distance_deg"], readings["travel_time_s"], 1)[0]
    return KM_PER_DEG / float(f"{KM_PER_DEG / slope_s_deg:.3g}") if slope_s_deg > 0 else 0.0


def _explain(axes: Axes, curves: pd.DataFrame, readings: pd.DataFrame) -> None:
    axes.fill_between([], [], color=style.GREY, alpha=0.25, linewidth=0, label="curve ± 1σ")
    if (curves["subset"] != "all").any():
        axes.plot([], [], "--", color=style.GREY, label="early, late")
    if curves["crossover_deg"].count():
        axes.plot([], [], ":", color=style.GREY, label="crossover")
    if (readings["status"] == "outlier").any():
        axes.plot([], [], label="outlier", **style.OUTLIER)
    columns = 1 + len(axes.get_legend_handles_labels()[0]) // 9
    style.add_legend(axes, loc="upper left", ncols=columns)

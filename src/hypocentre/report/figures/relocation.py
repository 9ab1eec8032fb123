"""A catalogue before and after relocation: maps, and sections along and across its main trend."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hypocentre.arrays import Floats
from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import InputError, counted
from hypocentre.location.term_grid import Plane
from hypocentre.report.figures import maps, style
from hypocentre.report.figures.model3d import figure_above_model
from hypocentre.report.figures.parts.bulk import along_and_across, main_trend_deg
from hypocentre.report.figures.parts.ground import draw_ground
from hypocentre.report.figures.parts.places import stations_with_data

if TYPE_CHECKING:
    from hypocentre.relocation.result import Relocation

_WIDTH_IN = 12.0


def plot_relocation(relocation: Relocation) -> Figure:
    """The events before and after, on the same axes and without exaggeration; then any 3-D model.

    The trend is the direction from which the events look sharpest. The axes leave out events that
    lie far from the rest, and the title counts them.
    """
    relocation = in_km(relocation)
    located = relocation.origins["latitude"].notna().to_numpy()
    if not located.any():
        raise InputError("there is nothing to draw: no event was located")
    tables = relocation.start[located], relocation.origins[located]
    middle = Plane.amid(tables[1]["latitude"], tables[1]["longitude"])
    plane = maps.Projection(*middle, relocation.coordinates)
    clouds_km = [
        np.column_stack([*plane(table["latitude"], table["longitude"]), table["depth_km"]])
        for table in tables
    ]
    trend_deg = main_trend_deg(clouds_km[1])
    # East, north, down, along, across.
    clouds_km = [np.column_stack([each, along_and_across(each, trend_deg)]) for each in clouds_km]
    limits_km = _limits_km(clouds_km)
    spans_km = np.diff(limits_km).ravel()
    outside = ((clouds_km[1] < limits_km[:, 0]) | (clouds_km[1] > limits_km[:, 1])).any(axis=1)

    widths = np.array([spans_km[0] / spans_km[1], *(spans_km[3:] / spans_km[2])])
    title = counted(len(tables[1]), "event")
    title += "" if plane.coordinates else f" about {plane.latitude:.3f}°, {plane.longitude:.3f}°"
    title += f"; {outside.sum():,} beyond the axes" * bool(outside.any())
    height_in = np.clip(2 * (_WIDTH_IN - 2) / widths.sum() + 1.9, 5.0, 10.0)
    figure, top = figure_above_model(relocation, _WIDTH_IN, height_in, title)
    rows = top.subplots(2, 3, width_ratios=widths.tolist(), sharex="col", sharey="col")
    scale = maps.map_scale(plane, spans_km.max())
    unit, (level, down) = scale.length_unit, scale.vertical
    bearing = "{:.0f}° from y ({})" if plane.coordinates else "Towards N{:.0f}°E ({})"
    panels = (
        ("map", 0, 1, *plane.names(unit)),
        ("along", 3, 2, bearing.format(trend_deg, unit.symbol), f"{level} ({unit.symbol})"),
        ("across", 4, 2, bearing.format(trend_deg + 90, unit.symbol), f"{level} ({unit.symbol})"),
    )
    alone = tables[1]["cluster"].to_numpy() == 0
    area_pt2 = np.clip(3000 / len(alone), 0.3, 12.0) * (figure.get_figwidth() / _WIDTH_IN) ** 2
    for row, when, cloud_km in zip(rows, ("Before", "After"), clouds_km, strict=True):
        for axes, (name, x, y, xlabel, ylabel) in zip(row, panels, strict=True):
            style.dress(axes, f"{when}: {name}", xlabel, ylabel)
            colour = style.BLUE if when == "After" else style.GREY
            dots = {"lw": 0, "rasterized": len(alone) > 5000}
            axes.scatter(*cloud_km[~alone][:, [x, y]].T, area_pt2, colour, **dots)
            if alone.any():
                where = cloud_km[alone][:, [x, y]].T
                axes.scatter(*where, 14, style.VERMILION, "x", lw=0.8, label="isolated")
            axes.set(xlim=limits_km[x], ylim=limits_km[y, :: -1 if y == 2 else 1], aspect="equal")
            if name == "map":
                plane.tick(unit, axes.xaxis, axes.yaxis)
            else:
                draw_ground(axes, relocation.ground, plane, trend_deg + 90 * (name == "across"))
                unit.tick(axes.xaxis)
                down.tick(axes.yaxis)
        _mark_map(row[0], relocation, plane, trend_deg, spans_km[3])
    style.add_legend(rows[0, 0])
    return figure


def _limits_km(clouds_km: list[Floats]) -> Floats:
    """For each coordinate, a range that holds the bulk before and after; none is a sliver."""
    ends = np.array([np.quantile(cloud_km, [0.02, 0.98], axis=0) for cloud_km in clouds_km])
    low, high = ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)
    halves = np.maximum(0.62 * (high - low), max(0.2 * (high - low).max(), 1e-3))
    return np.asarray((low + high)[:, None] / 2 + halves[:, None] * [-1, 1])


def _mark_map(
    axes: Axes, relocation: Relocation, plane: maps.Projection, trend_deg: float, length_km: float
) -> None:
    stations = stations_with_data(relocation)
    axes.plot(
        *plane(stations["latitude"], stations["longitude"]), **style.varied(style.STATION, ms=5)
    )
    ends_km = np.outer([np.sin(np.radians(trend_deg)), np.cos(np.radians(trend_deg))], [-1, 1])
    axes.plot(*(length_km * ends_km), color=style.ORANGE, lw=0.6, ls="--", zorder=0.9)

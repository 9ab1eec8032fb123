"""The panels that show where one event is: the map, the ellipse and the depth section."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse, Wedge

from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.location.ground import Ground
from hypocentre.report.figures import maps
from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.parts.coasts import add_coasts
from hypocentre.report.figures.parts.ground import draw_ground
from hypocentre.report.figures.parts.speeds import draw_model
from hypocentre.report.figures.style import (
    BLUE,
    FOCUS,
    INK,
    OUTLIER,
    SKY,
    STATION,
    VERMILION,
    add_legend,
    dress,
    leave_blank,
    varied,
)
from hypocentre.report.origins import Origin, depth_is_held, flags_of
from hypocentre.report.picks import farthest_km, points
from hypocentre.report.scale import Scale
from hypocentre.traveltime.model import Model

_SAMPLES: dict[str, Any] = {
    "marker": ".",
    "ms": 2,
    "mew": 0,
    "color": BLUE,
    "alpha": 0.5,
    "linestyle": "none",
    "rasterized": True,
}
_ALTERNATIVE = varied(FOCUS, mfc="white", ms=12, label="other solution")
_PLACE = ("station_latitude", "station_longitude", "station_elevation_m")
_BELOW = {"loc": "upper center", "frameon": False, "columnspacing": 1.0, "handletextpad": 0.4}


def draw_map(axes: Axes, origin: Origin, picks: pd.DataFrame, scale: Scale) -> None:
    """Stations at the solver's distances and azimuths, with the largest gap between them."""
    reach_km = farthest_km(picks)
    unit = scale.distance_unit(reach_km)
    unit_km = KM_PER_DEG if unit.symbol == "deg" else 1.0
    stations = _stations(picks)
    # A station left out for being far away must not shrink the network to a dot.
    shown = stations[stations["distance_km"] <= 2 * reach_km]
    left_out = f" ({len(stations) - len(shown)} unused off the map)" * (len(shown) < len(stations))
    east, north = maps.east_north(shown["distance_km"] / unit_km, shown["azimuth_deg"])
    projection = _projection(origin, scale)
    if scale.coordinates:
        east, north = projection(shown["station_latitude"], shown["station_longitude"])
    other_east, other_north = np.divide(_alternative_km(origin, scale), unit_km)
    maps.frame(axes, [0, other_east, *east], [0, other_north, *north], least=1e-6)
    dress(axes, f"Stations{left_out}", *projection.names(unit), grid=False)
    add_coasts(axes, projection, unit_km)
    labels = Labels(axes)
    _draw_gap(axes, origin, shown["azimuth_deg"][shown["used"]].to_numpy())
    _draw_stations(axes, east, north, shown)
    axes.plot(0, 0, **FOCUS, label="epicentre")
    if math.isfinite(other_east):
        axes.plot(other_east, other_north, **_ALTERNATIVE)
    if unit.symbol != "deg":
        projection.tick(unit, axes.xaxis, axes.yaxis)
        maps.add_scale_bar(axes, unit)
        maps.add_graticule(axes, projection, labels)
    else:
        _draw_range_rings(axes, float(np.hypot(east, north).max()), labels)
    labels.avoid(east, north)
    # The epicentre's star is larger than the other markers.
    labels.avoid(*maps.east_north(0.01 * np.ptp(axes.get_xlim()), np.arange(0, 360, 45)))
    for x, y, name in zip(east, north, shown.index, strict=True):
        labels.add(x, y, name)
    add_legend(axes, **_BELOW, bbox_to_anchor=(0.5, -0.08), ncols=3)


def _projection(origin: Origin, scale: Scale) -> maps.Projection:
    return maps.Projection(origin["latitude"], origin["longitude"], scale.coordinates)


def _alternative_km(origin: Origin, scale: Scale) -> tuple[Floats, Floats]:
    return _projection(origin, scale)(
        origin["alternative_latitude"], origin["alternative_longitude"]
    )


def _stations(picks: pd.DataFrame) -> pd.DataFrame:
    placed = picks.dropna(subset=["distance_km", "azimuth_deg"])
    placed = placed.assign(
        used=(placed["status"] == "used") | points(placed), outlier=placed["status"] == "outlier"
    )
    firsts = dict.fromkeys(("distance_km", "azimuth_deg", *_PLACE), "first")
    return placed.groupby("station", sort=False).agg({**firsts, "used": "any", "outlier": "any"})


def _draw_stations(axes: Axes, x: Floats, y: Floats, stations: pd.DataFrame) -> None:
    used, outlier = stations["used"].to_numpy(), stations["outlier"].to_numpy()
    scale = 1.0 if len(stations) <= 100 else 0.6
    for chosen, style, label in (
        (~used, varied(STATION, mfc="white"), "station not used"),
        (used, STATION, "station"),
        (outlier, OUTLIER, "has an outlier"),
    ):
        if chosen.any():
            sized = varied(style, ms=scale * style["ms"], mew=scale * style["mew"])
            axes.plot(x[chosen], y[chosen], **sized, label=label)


def _draw_gap(axes: Axes, origin: Origin, azimuths_deg: Floats) -> None:
    if not origin["n_stations"] or not len(azimuths_deg):
        return
    start_deg = maps.widest_gap_start(azimuths_deg)
    end_deg, radius = start_deg + origin["gap_deg"], 2 * np.ptp(axes.get_xlim())
    wedge = Wedge((0, 0), radius, 90 - end_deg, 90 - start_deg, color=SKY, alpha=0.18, lw=0)
    axes.add_patch(wedge).set_label(f"gap {origin['gap_deg']:.0f}°")


def _draw_range_rings(axes: Axes, reach_deg: float, labels: Labels) -> None:
    for range_deg in maps.round_steps(0, min(1.15 * reach_deg, 180), 7)[1:]:
        ring = maps.east_north(range_deg, np.arange(180, 541))
        maps.add_guide(axes, *ring, f"{range_deg:g}°", labels)


def draw_ellipse(axes: Axes, origin: Origin, samples: pd.DataFrame | None, scale: Scale) -> None:
    """The confidence ellipse from close up, over the posterior samples if there are some."""
    title = f"Epicentre, {origin['confidence_pct']:g}% ellipse"
    major_km, minor_km = origin["semi_major_km"], origin["semi_minor_km"]
    if "epicentre_fixed" in flags_of(origin):
        leave_blank(axes, title, "The epicentre was fixed.")
        return
    if not 0 < major_km < math.inf:
        leave_blank(axes, title, "The picks do not bound the epicentre.")
        return
    unit = scale.length_unit
    names = [
        f"Δ{name}" if scale.coordinates else name for name in _projection(origin, scale).names(unit)
    ]
    dress(axes, title, names[0], names[1]).locator_params(nbins=5)
    unit.tick(axes.xaxis, axes.yaxis)
    east, north = np.zeros((2, 1))
    if samples is not None:
        east, north = samples[["east_km", "north_km"]].to_numpy().T
        axes.plot(east, north, **_SAMPLES)
    angle_deg = 90 - origin["major_azimuth_deg"]
    outline = Ellipse((0, 0), 2 * major_km, 2 * minor_km, angle=angle_deg, zorder=3)
    outline.set(fill=False, color=VERMILION, linewidth=1.5)
    axes.add_patch(outline)
    axes.plot(0, 0, **FOCUS, zorder=4)
    maps.frame(axes, [-major_km, major_km, *east], [-major_km, major_km, *north], least=0)


def draw_section(
    axes: Axes,
    origin: Origin,
    picks: pd.DataFrame,
    model: Model,
    ground: Ground | None,
    samples: pd.DataFrame | None,
    scale: Scale,
) -> None:
    """The focus and its depth interval in the model, looking north."""
    depth_km, top_km, bottom_km = (origin[f"depth{end}_km"] for end in ("", "_min", "_max"))
    # A network much smaller than its depth, as in a mine, is shown without the rock above it.
    least_km = min(5.0, farthest_km(picks) / 2) or 5.0
    level_km = 0.0 if abs(depth_km) <= 3 * farthest_km(picks) else depth_km - least_km
    if scale.coordinates:
        level_km = min(depth_km - least_km / 2, -picks["station_elevation_m"].max() / 1000)
    easts_km, depths_km = (
        [0.0],
        [level_km, depth_km, top_km, bottom_km, origin["alternative_depth_km"]],
    )
    if samples is not None:
        axes.plot(samples["east_km"], samples["depth_km"], **_SAMPLES, label="posterior")
        easts_km += [*samples["east_km"].abs()]
        depths_km += [*samples["depth_km"]]
    sign = math.copysign(1, scale.vertical[1].factor)
    if bottom_km > top_km:
        ends = scale.span(*sorted([sign * top_km, sign * bottom_km]))
        label = f"{origin['confidence_pct']:g}%: {ends}"
        axes.plot([0, 0], [top_km, bottom_km], "_-", color=INK, ms=16, mew=1.5, label=label)
    held = " (held)" if depth_is_held(origin) else ""
    axes.plot(
        0, depth_km, **varied(FOCUS, ms=11), label=f"focus, {scale.length(sign * depth_km)}{held}"
    )

    finite_km = [depth for depth in depths_km if math.isfinite(depth)]
    height_km = max(1.3 * (max(finite_km) - level_km), least_km)
    if origin["nearest_km"] < height_km:
        easts_km.append(origin["nearest_km"])
    half_width_km = max(0.3 * height_km, 1.1 * max(easts_km))
    other_east_km = float(_alternative_km(origin, scale)[0])
    if math.isfinite(other_east_km):
        axes.plot(other_east_km, origin["alternative_depth_km"], **_ALTERNATIVE)
        half_width_km = max(half_width_km, 1.2 * abs(other_east_km))
    sensors_km = _draw_near_stations(axes, picks, half_width_km)
    ceiling_km = min(*finite_km, *sensors_km) - 0.05 * height_km
    axes.set(xlim=(-half_width_km, half_width_km), ylim=(level_km + height_km, ceiling_km))
    projection, (label, down) = _projection(origin, scale), maps.vertical_axis(scale)
    dress(axes, "Depth section", projection.names(scale.length_unit)[0], label, grid=False)
    projection.tick(scale.length_unit, axes.xaxis)
    down.tick(axes.yaxis)
    if ceiling_km < 0 < level_km + height_km and not scale.coordinates:
        axes.axhline(0, color=SKY, linewidth=0.8, linestyle="--", zorder=1.5, label="sea level")
    draw_ground(axes, ground, projection, 90.0)
    draw_model(axes, model, projection, origin.get("datum_m", 0.0) / 1000)
    add_legend(axes, **_BELOW, bbox_to_anchor=(0.5, -0.08), ncols=2)


def _draw_near_stations(axes: Axes, picks: pd.DataFrame, within_km: float) -> Floats:
    near = _stations(picks[picks["distance_km"] <= within_km])
    east, _ = maps.east_north(near["distance_km"], near["azimuth_deg"])
    depths_km: Floats = -near["station_elevation_m"].fillna(0).to_numpy(float) / 1000
    axes.plot(east, depths_km, **STATION)
    return depths_km

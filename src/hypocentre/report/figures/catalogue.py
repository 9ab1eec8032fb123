"""The figure of a catalogue."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hypocentre.arrays import Floats
from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import counted
from hypocentre.location.ground import Ground
from hypocentre.location.result import Locations
from hypocentre.report.figures import maps
from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.parts.bulk import in_bulk
from hypocentre.report.figures.parts.coasts import add_coasts, add_world_coasts
from hypocentre.report.figures.parts.fit import bins, draw_rms, draw_station_means
from hypocentre.report.figures.parts.ground import draw_ground
from hypocentre.report.figures.parts.sizes import add_magnitude_key, areas_pt2
from hypocentre.report.figures.style import (
    BLUE,
    GREY,
    INK,
    SMALL_PT,
    STATION,
    TEXT_PT,
    add_legend,
    dress,
    leave_blank,
    new_figure,
    varied,
)
from hypocentre.report.origins import HELD_DEPTH_FLAGS, magnitudes_of
from hypocentre.report.picks import station_means
from hypocentre.report.scale import Scale
from hypocentre.report.units import Unit

_WORLDWIDE_BEYOND_KM = 3000.0
_PANELS: Any = [["map", "east", "depths"], ["map", "north", "rms"], ["stations"] * 3]


class _DepthScale(NamedTuple):
    """The range of the colours, the limits of the sections, and the unit and label of both."""

    range_km: tuple[float, float]
    limits_km: tuple[float, float]
    label: str
    unit: Unit

    @classmethod
    def of(cls, depths_km: pd.Series[float], width_km: float, scale: Scale) -> _DepthScale:
        """For some depths, under a map of some width."""
        top_km, bottom_km = depths_km.min(), depths_km.max()
        # Equal depths still need a scale.
        extra_km = max(min(2, 0.3 * width_km) - (bottom_km - top_km), 0) / 2
        top_km, bottom_km = top_km - extra_km, bottom_km + extra_km
        # Sea level is shown unless it is far off, as from a level of a mine.
        ceiling_km = 0 if 0 < top_km < 2 * max(width_km, bottom_km - top_km) else top_km
        margin_km = 0.06 * (bottom_km - ceiling_km)
        limits_km = (bottom_km + margin_km, ceiling_km - margin_km)
        return cls((top_km, bottom_km), limits_km, *maps.vertical_axis(scale))


def plot_catalogue(locations: Locations) -> Figure:
    """Draw many events: a map, two sections, histograms and each station's mean residual.

    Parameters
    ----------
    locations
        What `locate` returned. Failed events are counted in the title, and so are the few that
        lie too far from the rest to be drawn.
    """
    locations = in_km(locations)
    origins = locations.origins[locations.origins["status"] == "located"]
    total = counted(len(locations.origins), "event")
    title = f"{len(origins):,} of {total} located, model {locations.model.name}"
    rms_s = origins["rms_s"].to_numpy()
    if origins.empty:
        figure = new_figure(title=title)
        leave_blank(figure.subplots(), "", "No event was located, so there is nothing to draw.")
        return figure
    origins = origins.assign(held=origins["flags"].str.contains("|".join(HELD_DEPTH_FLAGS)))
    if not np.isnan(magnitudes := magnitudes_of(origins)).all():
        origins = origins.iloc[np.argsort(np.nan_to_num(magnitudes, nan=-np.inf))]  # large on top
    used = locations.residuals[locations.residuals["status"] == "used"]
    stations = used.drop_duplicates("station")
    projection = maps.Projection.around(
        origins["latitude"], origins["longitude"], locations.coordinates
    )
    east, north = projection(origins["latitude"], origins["longitude"])
    bulk = in_bulk(east, north, origins["depth_km"])
    worldwide = np.hypot(east, north)[bulk].max() > _WORLDWIDE_BEYOND_KM
    if not (worldwide or bulk.all()):
        title += f"; {counted((~bulk).sum(), 'stray')} far from the rest, not drawn"
        origins = origins[bulk]
        projection = maps.Projection.around(
            origins["latitude"], origins["longitude"], locations.coordinates
        )
    figure = new_figure(14, 10, title)
    panels = figure.subplot_mosaic(_PANELS, width_ratios=[3.2 if worldwide else 1.6, 1.4, 0.9])
    if worldwide:
        depths = _draw_world(panels, origins, stations)
    else:
        depths = _draw_region(panels, origins, stations, projection, locations.ground)
    _draw_depths(panels["depths"], origins, depths)
    # Exact times still need a scale: a millisecond for each km of the map, up to 10 km.
    least_s = min(0.01, 1e-3 * np.ptp(panels["map"].get_xlim()))
    draw_rms(panels["rms"], rms_s, least_s)
    draw_station_means(panels["stations"], station_means(used), 5 * least_s)
    return figure


def _draw_region(
    panels: dict[str, Axes],
    origins: pd.DataFrame,
    stations: pd.DataFrame,
    projection: maps.Projection,
    ground: Ground | None,
) -> _DepthScale:
    axes = panels["map"]
    east, north = projection(origins["latitude"], origins["longitude"])
    x, y = projection(stations["station_latitude"], stations["station_longitude"])
    # Far stations would shrink a cluster to a dot, so the frame holds only the near ones.
    range_km = np.hypot(x, y)
    near = range_km <= max(2 * np.hypot(east, north).max(), range_km.min(initial=np.inf))
    least_km = (min(1.0, float(np.median(range_km))) if len(x) else 0.1) or 1.0
    maps.frame(axes, [*east, *x[near]], [*north, *y[near]], least=least_km, margin=0.08)
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    off_map = int(np.sum((x < left) | (x > right) | (y < bottom) | (y > top)))
    note = f" ({off_map:,} of {counted(len(x), 'station')} off the map)" if off_map else ""
    scale = maps.map_scale(projection, right - left)
    depths = _DepthScale.of(origins["depth_km"], right - left, scale)
    names = projection.names(unit := scale.length_unit)
    dress(axes, f"Epicentres{note}", *names, grid=False)
    labels = Labels(axes)
    maps.add_scale_bar(axes, unit)
    maps.add_graticule(axes, projection, labels)
    axes.plot(x, y, **varied(STATION, mfc="white", mew=0.9), zorder=3)
    labels.avoid([*x, *east], [*y, *north])
    for at_x, at_y, name in zip(x, y, stations["station"], strict=True):
        labels.add(at_x, at_y, name)
    _draw_events(panels, origins, east, north, names, depths)
    add_coasts(axes, projection)
    projection.tick(unit, axes.xaxis, axes.yaxis)
    projection.tick(unit, panels["east"].xaxis, panels["north"].xaxis)
    for panel, along_km, azimuth_deg in (("east", east, 90.0), ("north", north, 0.0)):
        draw_ground(panels[panel], ground, projection, azimuth_deg)
        _scale_section(panels[panel], along_km)
    return depths


def _draw_world(
    panels: dict[str, Axes], origins: pd.DataFrame, stations: pd.DataFrame
) -> _DepthScale:
    # The map's edges go in the widest stretch of longitudes with no event.
    last_deg = maps.widest_gap_start(origins["longitude"])
    centre_deg = last_deg - np.mod(last_deg - origins["longitude"].to_numpy() % 360, 360).max() / 2
    axes = dress(panels["map"], "Epicentres (equirectangular)", "Longitude", "Latitude")
    axes.plot(
        maps.near_longitude(stations["station_longitude"], centre_deg),
        stations["station_latitude"],
        **varied(STATION, ms=2.5, mfc=GREY, mew=0, zorder=1),
    )
    axes.set(xlim=(centre_deg - 180, centre_deg + 180), ylim=(-90, 90), aspect="equal")
    longitudes = maps.near_longitude(origins["longitude"], centre_deg)
    latitudes, depths = (
        origins["latitude"].to_numpy(),
        _DepthScale.of(origins["depth_km"], np.inf, Scale()),
    )
    _draw_events(panels, origins, longitudes, latitudes, ("Longitude", "Latitude"), depths)
    add_world_coasts(axes)
    _tick_degrees(maps.longitude_name, axes.xaxis, panels["east"].xaxis)
    _tick_degrees(maps.latitude_name, axes.yaxis, panels["north"].xaxis)
    return depths


def _tick_degrees(name: Callable[[float], str], *axes: Axis) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 3, 6, 9, 10]))
        axis.set_major_formatter(lambda value, _: name(value))


def _draw_events(
    panels: dict[str, Axes],
    origins: pd.DataFrame,
    x: Floats,
    y: Floats,
    names: tuple[str, str],
    depths: _DepthScale,
) -> None:
    dots = _scatter(panels["map"], x, y, origins, depths)
    add_magnitude_key(panels["map"], magnitudes_of(origins))
    bar = panels["map"].figure.colorbar(
        dots, ax=panels["map"], location="bottom", shrink=0.7, aspect=30, pad=0.02, panchor=False
    )
    bar.set_label(depths.label, fontsize=TEXT_PT)
    depths.unit.tick(bar.ax.xaxis)
    bar.ax.tick_params(labelsize=SMALL_PT)
    for panel, title, along, name in (
        ("east", "West-east section", x, names[0]),
        ("north", "South-north section", y, names[1]),
    ):
        heading = f"Section along {name[0]}" if name[0] in "xy" else title
        axes = dress(panels[panel], heading, name, depths.label)
        _scatter(axes, along, origins["depth_km"].to_numpy(), origins, depths)
        axes.set_ylim(depths.limits_km)
        depths.unit.tick(axes.yaxis)


def _scale_section(axes: Axes, along_km: Floats) -> None:
    """Draw a section to scale, so that dips are true, unless that would flatten it to a line."""
    if np.ptp(along_km) <= 4 * np.ptp(axes.get_ylim()):
        axes.update_datalim([(along_km[0], depth_km) for depth_km in axes.get_ylim()])
        axes.autoscale()
        axes.set_aspect("equal", adjustable="datalim")
    else:
        dress(
            axes,
            f"{axes.get_title('left')} (depth stretched)",
            axes.get_xlabel(),
            axes.get_ylabel(),
        )


def _scatter(
    axes: Axes, x: Floats, y: Floats, origins: pd.DataFrame, depths: _DepthScale
) -> PathCollection:
    """Events coloured by depth; those whose depth is no result are crossed through."""
    magnitudes = magnitudes_of(origins)
    area = areas_pt2(magnitudes, magnitudes)
    dots = axes.scatter(x, y, area, origins["depth_km"], cmap="viridis_r", zorder=2)
    dots.set_clim(depths.range_km)
    dots.set(edgecolor=INK, linewidth=0.3 * (area > 8), rasterized=len(x) > 2000)
    held = origins["held"].to_numpy()
    if held.any() and not held.all():
        axes.scatter(
            x[held], y[held], 2.5 * area[held], INK, marker="+", lw=0.5, rasterized=len(x) > 2000
        )
    return dots


def _draw_depths(axes: Axes, origins: pd.DataFrame, depths: _DepthScale) -> None:
    dress(axes, "Depths", "Events (count)", depths.label)
    depths_km, held = origins["depth_km"].to_numpy(), origins["held"].to_numpy()
    axes.hist(
        [depths_km[~held], depths_km[held]],
        bins(depths_km, *depths.range_km),
        stacked=True,
        orientation="horizontal",
        color=[BLUE, GREY],
        label=[f"solved for: {(~held).sum():,}", f"held (+): {held.sum():,}"],
    )
    axes.set_ylim(depths.limits_km)
    depths.unit.tick(axes.yaxis)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if held.any():
        add_legend(axes)

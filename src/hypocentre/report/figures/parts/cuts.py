"""Where the figure of a 3-D model cuts it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import Frame, frame_of
from hypocentre.coordinates.system import Coordinates
from hypocentre.errors import InputError
from hypocentre.report.figures import maps
from hypocentre.report.figures.parts import tomography
from hypocentre.report.figures.parts.bulk import in_bulk, main_trend_deg
from hypocentre.report.figures.parts.places import Places
from hypocentre.report.figures.parts.tomography import Layer
from hypocentre.report.scale import Scale
from hypocentre.tables.grids import NodeArrays, result_arrays
from hypocentre.tables.planes import PER_KM

# Along the longer side of a map.
POINTS = 140


class Section(NamedTuple):
    """A vertical plane: its letter, its direction, and where it runs from a point of the map."""

    letter: str
    azimuth_deg: float
    through_km: Floats
    along_km: Floats

    @property
    def line_km(self) -> tuple[Floats, Floats]:
        east, north = maps.east_north(self.along_km, self.azimuth_deg)
        return east + self.through_km[0], north + self.through_km[1]


class Scene(NamedTuple):
    """All that is drawn. Events within `slab_km` of a slice, or `band_km` of a section, show."""

    cube: NodeArrays
    layers: list[Layer]
    places: Places
    scale: Scale
    depths_km: list[float]
    sections: list[Section]
    slab_km: float
    band_km: float

    @property
    def stretch(self) -> int:
        """The sections are true to scale, unless that would leave mere strips."""
        longest_km = max(np.ptp(each.along_km) for each in self.sections)
        return math.ceil(longest_km / np.ptp(self.cube.axes["depth_km"]) / 3)


def scene_of(result: Any, depths_km: Sequence[float] | None, azimuth_deg: float | None) -> Scene:
    """From the arguments of `plot_model3d`."""
    table = result if isinstance(result, pd.DataFrame) else getattr(result, "model3d", None)
    if table is None:
        raise InputError("there is nothing to draw: no 3-D model was learnt")
    nodes = result_arrays(table)
    places = (
        _no_places(nodes) if table is result else Places.of(getattr(result, "locations", result))
    )
    cube, layers = tomography.sampled(nodes, places, POINTS)
    if not layers:
        raise InputError("there is nothing to draw: no node has a speed")
    easts, norths, levels = cube.axes.values()
    width_km = max(np.ptp(easts), np.ptp(norths))
    scale = maps.map_scale(places.projection, width_km)
    depths = _usual_depths_km(cube, layers, scale) if depths_km is None else [*depths_km]
    if not depths or not all(levels[0] <= each <= levels[-1] for each in depths):
        raise InputError(f"give depths from {levels[0]:.4g} to {levels[-1]:.4g} km")

    foci_km = places.foci_km
    through_km = np.array([easts.mean(), norths.mean()])
    if len(foci_km):
        middle_km = np.median(foci_km[:, :2], axis=0)
        through_km = middle_km.clip([easts[1], norths[1]], [easts[-2], norths[-2]])
    if azimuth_deg is None:
        azimuth_deg = main_trend_deg(foci_km[in_bulk(*foci_km.T)]) if len(foci_km) else 90.0
    sections = [
        _section(letter, turned % 360, through_km, cube)
        for letter, turned in (("A", azimuth_deg), ("B", (azimuth_deg + 90) % 180))
    ]
    slab_km = np.diff(np.unique(depths)).min(initial=np.ptp(levels) / 4) / 2
    slab_km, band_km = (_rounded(each, scale, 1) for each in (slab_km, width_km / 12))
    return Scene(cube, layers, places, scale, depths, sections, slab_km, band_km)


def _no_places(nodes: NodeArrays) -> Places:
    """The map of a model that comes without events: in its own x and y, if it has those."""
    x, y, _ = (axis[[0, -1]].mean() for axis in nodes.axes.values())
    coordinates, crs = None, nodes.attrs.get("crs")
    if crs or not nodes.in_degrees:
        per_km, direction = PER_KM[nodes.unit], None
        if (z := nodes.values.get(f"z_{nodes.unit}")) is not None:
            direction = "down" if np.nanmean(np.diff(z)) > 0 else "up"
        frame = frame_of(crs) if nodes.in_degrees and crs else Frame.nowhere(x / per_km, y / per_km)
        coordinates = Coordinates(frame, nodes.unit, direction)
    latitude, longitude = (y, x) if nodes.in_degrees else (0.0, 0.0)
    return Places(
        maps.Projection(latitude, longitude, coordinates), np.empty((0, 3)), np.empty((0, 3)), []
    )


def _rounded(length_km: float, scale: Scale, digits: int, of_km: float | None = None) -> float:
    """A length that reads well in the scale's unit: to some digits of itself, or of another."""
    factor = scale.length_unit.factor
    decimals = digits - 1 - math.floor(math.log10((of_km or length_km) * factor))
    return float(round(length_km * factor, decimals) / factor)


def _usual_depths_km(cube: NodeArrays, layers: list[Layer], scale: Scale) -> list[float]:
    """Three round depths that part the resolved volume."""
    levels = cube.axes["depth_km"]
    areas = np.sum([tomography.weights_of(cube, each.resolution) for each in layers[:2]], (0, 1, 2))
    volumes = np.r_[0, np.cumsum((areas[1:] + areas[:-1]) * np.diff(levels))]
    depths = np.interp([0.2, 0.5, 0.8], volumes / volumes[-1], levels)
    digits, apart_km = 1, np.ptp(depths) / 3
    if "checker_pct" in cube.values:
        # Between two checkers there is nothing to recover, so move towards the middle of one.
        sizes = np.nanmax(np.abs(cube.values["checker_pct"]), axis=(0, 1))
        nearness = np.exp(-(((levels - depths[:, None]) / (np.ptp(depths) / 8)) ** 2) / 2)
        depths, digits = levels[(sizes * nearness).argmax(axis=1)], 2
    rounded = dict.fromkeys(_rounded(each, scale, digits, apart_km) for each in depths)
    return [float(np.clip(each, levels[0], levels[-1])) for each in rounded]


def _section(letter: str, azimuth_deg: float, through_km: Floats, cube: NodeArrays) -> Section:
    """From one side of the map to the other."""
    ends_km = np.array([axis[[0, -1]] for axis in list(cube.axes.values())[:2]])
    direction = np.array(maps.east_north(1.0, azimuth_deg + 1e-7))
    reach_km = np.sort((ends_km - through_km[:, None]) / direction[:, None], axis=1)
    along_km = np.linspace(reach_km[:, 0].max(), reach_km[:, 1].min(), 2 * POINTS)
    return Section(letter, azimuth_deg, through_km, along_km)

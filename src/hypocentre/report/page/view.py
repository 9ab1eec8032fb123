"""The numbers behind the page's large view. `templates/plot.js` draws them.

Lengths are in the report's unit, from the middle of the events, and depth is positive down.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Colormap, to_rgb
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import printable
from hypocentre.location.result import Locations
from hypocentre.report.figures import maps
from hypocentre.report.figures.parts import tomography
from hypocentre.report.figures.parts.bulk import in_bulk, main_trend_deg
from hypocentre.report.figures.parts.ground import ground_depth_km
from hypocentre.report.figures.parts.places import Places, points_km
from hypocentre.report.figures.parts.sizes import areas_pt2
from hypocentre.report.origins import magnitudes_of
from hypocentre.report.scale import Scale
from hypocentre.tables.grids import result_arrays

Json = dict[str, Any]

# Along the longer side of the model, and along each side of the ground.
_MODEL_POINTS, _GROUND_POINTS = 64, 100
# Numbers are rounded to these parts of their range: far under a pixel, or a shade of colour.
_PLACE_STEP, _MODEL_STEP = 2e-5, 2e-3


def view_of(locations: Locations, rows: NDArray[np.intp], scale: Scale) -> Json | None:
    """For the origins at some positions, which are the rows of the page's table of events."""
    origins = locations.origins.iloc[rows]
    located = np.flatnonzero(origins["status"] == "located")
    if not len(located):
        return None
    origins, places = origins.iloc[located], Places.of(locations)
    projection, unit = places.projection, scale.length_unit
    clouds_km = {"after": points_km(origins, projection)}
    if (start := getattr(locations, "start", None)) is not None:
        clouds_km["before"] = points_km(start.iloc[rows[located]], projection)
    bulk_km = places.foci_km[in_bulk(*places.foci_km.T)]
    least_km = 10.0**-scale.finer
    boxes_km = {
        "bulk": _box_km(bulk_km, least_km),
        "all": _box_km(np.vstack([*clouds_km.values(), places.sensors_km]), least_km),
    }
    # Room for the stations above the events, unless they are so far up as to dwarf them.
    low_km, high_km = boxes_km["bulk"].T
    reach_km = [0, 0, (high_km - low_km).max()]
    above = ((places.sensors_km >= low_km - reach_km) & (places.sensors_km <= high_km)).all(axis=1)
    top_km = places.sensors_km[above, 2].min(initial=np.inf) - 0.01 * reach_km[2]
    boxes_km["bulk"][2, 0] = min(low_km[2], top_km)
    step = _PLACE_STEP * np.ptp(boxes_km["bulk"], axis=1).max() * unit.factor
    view: Json = {"model": None, "ground": None}
    if (model3d := getattr(locations, "model3d", None)) is not None:
        view["model"], boxes_km["model"] = _model(model3d, places, unit.factor)
    if places.ground is not None:
        view["ground"] = _ground(places, boxes_km.get("model", boxes_km["bulk"]), unit.factor)
    level, down = maps.vertical_axis(scale)
    return view | {
        "axes": [*projection.names(unit), level],
        "unit": unit.symbol,
        "sign": 1 if down.factor > 0 else -1,
        "centre": np.multiply(projection.centre_km, unit.factor).tolist(),
        "north": "y" if projection.coordinates else "north",
        "boxes": {name: (box * unit.factor).tolist() for name, box in boxes_km.items()},
        "middle": (np.median(bulk_km, axis=0) * unit.factor).tolist(),
        "trend": main_trend_deg(bulk_km),
        "clouds": {
            name: [_packed(each * unit.factor, step) for each in cloud_km.T]
            for name, cloud_km in clouds_km.items()
        },
        # Differences pack better than a long count.
        "rowSteps": np.diff(located, prepend=0).tolist(),
        **_traits(origins, unit.factor),
        "stations": {
            "names": [printable(name) for name in places.stations],
            "places": [_packed(each * unit.factor, step) for each in places.sensors_km.T],
        },
        "palettes": {
            "depth": _palette(colormaps["viridis_r"], 0.06, 1.0),
            "time": _palette(colormaps["plasma"], 0.0, 0.9),
            "error": _palette(colormaps["inferno"], 0.0, 0.85),
        },
    }


def _traits(origins: pd.DataFrame, per_km: float) -> Json:
    """What events are coloured, sized and filtered by."""
    relative = "relative_semi_major_km" in origins
    error_km = origins["semi_major_km"]
    if relative:
        error_km = origins["relative_semi_major_km"].fillna(error_km)
    times_ms = (origins["time"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds() * 1000
    magnitudes = magnitudes_of(origins)
    return {
        "time": _packed(times_ms, np.nan_to_num(1e-6 * (times_ms.max() - times_ms.min()))),
        "errorName": "Relative error" if relative else "Error",
        "logError": _packed(np.log10((error_km * per_km).clip(1e-9)), 0.005),
        "quality": "".join(origins["quality"].fillna("").str.pad(1).str[0]),
        "size": _packed(np.sqrt(areas_pt2(magnitudes, magnitudes)), 0.25),
    }


def _box_km(points_km: Floats, least_km: float) -> Floats:
    """The two ends of each axis, around some points; none is a sliver."""
    low, high = np.nanmin(points_km, axis=0), np.nanmax(points_km, axis=0)
    widest_km = max((high - low).max(), least_km / 10)
    halves = np.maximum(0.54 * (high - low), widest_km * np.array([0.2, 0.2, 0.02]))
    return np.asarray((low + high)[:, None] / 2 + halves[:, None] * [-1, 1])


def _model(table: pd.DataFrame, places: Places, per_km: float) -> tuple[Json, Floats]:
    nodes = result_arrays(table)
    cube, layers = tomography.sampled(nodes, places, _MODEL_POINTS)
    arrays = {}
    for layer in layers:
        for name in filter(None, (layer.values, layer.contoured)):
            values = cube.values[name]
            arrays[name] = _packed(values, _MODEL_STEP * (np.nanmax(values) - np.nanmin(values)))
        if layer.resolution:
            arrays[layer.resolution] = _packed(cube.values[layer.resolution], 0.02)
    model = {
        "axes": [(axis * per_km).tolist() for axis in cube.axes.values()],
        "arrays": arrays,
        "layers": [each._asdict() | {"colours": _palette(each.colours)} for each in layers],
        "fading": tomography.FADING,
        "unresolved": [round(255 * part) for part in to_rgb(tomography.UNRESOLVED)],
    }
    return model, np.array([axis[[0, -1]] for axis in cube.axes.values()])


def _ground(places: Places, box_km: Floats, per_km: float) -> Json | None:
    assert places.ground is not None
    # The view is seldom the shape of the box, and so shows more than that.
    half_km = np.ptp(box_km[:2], axis=1).max()
    east_km, north_km = (
        ends.mean() + np.linspace(-half_km, half_km, _GROUND_POINTS) for ends in box_km[:2]
    )
    depth_km = ground_depth_km(places.ground, places.projection, east_km[:, None], north_km)
    if np.isnan(depth_km).all():
        return None
    return {
        "axes": [(axis * per_km).tolist() for axis in (east_km, north_km)],
        "depths": _packed(depth_km * per_km, 10 * _PLACE_STEP * half_km * per_km),
    }


def _packed(values: ArrayLike, step: float) -> Json:
    """Numbers as whole steps from a base, which take little room; null for one that is unknown."""
    numbers, step = np.ravel(np.asarray(values, float)), float(step) or 1.0
    known = np.isfinite(numbers)
    base = float(np.median(numbers[known])) if known.any() else 0.0
    steps = np.rint((np.where(known, numbers, base) - base) / step).astype(int).astype(object)
    steps[~known] = None
    return {"base": base, "step": step, "steps": steps.tolist()}


def _palette(colours: Colormap, start: float = 0.0, end: float = 1.0) -> list[list[int]]:
    rows: list[list[int]] = colours(np.linspace(start, end, 17), bytes=True)[:, :3].tolist()
    return rows

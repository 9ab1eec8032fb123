"""A 3-D model ready for use: which rays it can time, and the tables for them."""

import hashlib
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import warn
from hypocentre.jit import Rows
from hypocentre.phases import LG, P, S
from hypocentre.traveltime.gridded import layout, store
from hypocentre.traveltime.gridded.lookup import Table
from hypocentre.traveltime.gridded.marching import march
from hypocentre.traveltime.gridded.nodes import Grid

OUTSIDE = "station outside the 3-D model"
NOT_FIRST = "a 3-D model has only the first P and S"

_OUTLINE_NODES = 129
# A change to any of these files makes new tables.
_BUILT_BY = ("layout", "marching", "nodes", "volume")


class _Owner(bytearray):
    """The memory of table records. It keeps alive the arrays whose addresses they hold."""

    arrays: list[store.Stored]


@dataclass(frozen=True, eq=False)
class Volume:
    """A grid, and what all its tables share. It holds no table, and so is light to send."""

    grid: Grid
    spacing_km: float
    key: str  # a digest of all that its tables depend on but the station
    vp_vs: float | None  # if it is the same everywhere, so that S needs no tables of its own
    down_km: Floats = field(repr=False)

    def serve(
        self, stations: pd.DataFrame, rows: NDArray[Any], codes: NDArray[Any], jobs: int | None
    ) -> tuple[Rows[Table], dict[str, NDArray[np.bool_]]]:
        """The records for `Packed.grids`, and for each reason the rays that get no time."""
        place = stations[["latitude", "longitude"]].to_numpy(float).T
        x, y = self.grid.from_geographic(*place)
        heights_m = stations.reindex(columns=["elevation_m", "burial_m"]).to_numpy(float)
        sensor_km = np.diff(np.nan_to_num(heights_m)).ravel() / 1000
        asked = (rows >= 0) & (codes >= 0)
        outside = asked & ~self._holds(x, y, sensor_km)[rows]
        later = asked & ~outside & (codes >= LG)
        timed = asked & ~outside & ~later
        self._warn(codes[timed], sensor_km[rows[timed]])

        names, recipes = {}, {}
        for slot in np.flatnonzero(np.bincount(2 * rows[timed] + (codes[timed] >= S))).tolist():
            row, wave = slot // 2, 0 if self.vp_vs else slot % 2
            sensor = (round(float(x[row]), 9), round(float(y[row]), 9), float(sensor_km[row]) + 0.0)
            name = f"{_digest(repr(sensor).encode())}.{'PS'[wave]}"
            names[slot] = name, sensor
            recipes[name] = store.Recipe(
                partial(self._nodes, *sensor), partial(self._table, wave, *sensor)
            )
        tables = store.fetch(self.key, recipes, jobs)

        owner = _Owner(Table.dtype.itemsize * (1 + 2 * len(stations)))
        records = cast(Rows[Table], np.frombuffer(owner, (np.record, Table.dtype)))
        plane, outline = _outline(self)
        owner.arrays = [outline, *tables.values()]
        records[0] = _record(outline, 1.0, plane)
        for slot, (file, sensor) in names.items():
            scale = self.vp_vs if self.vp_vs and slot % 2 else 1.0
            records[1 + slot] = _record(tables[file], scale, _plane(self, *sensor[:2]))
        reasons = {OUTSIDE: outside, NOT_FIRST: later}
        return records, {reason: rays for reason, rays in reasons.items() if rays.any()}

    # Equal by content, so that a copy sent to a worker finds what was worked out for the last.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Volume) and other.key == self.key

    def __hash__(self) -> int:
        return hash(self.key)

    def _holds(self, x: Floats, y: Floats, sensor_km: Floats) -> NDArray[np.bool_]:
        """Within the sides (to a metre), above the bottom, and over some node with a speed."""
        grid = self.grid
        inside = np.asarray((grid.beside_km(x, y) <= 1e-3) & (sensor_km <= grid.depth_km[-1]))
        if grid.holes is not None:
            empty = np.repeat(grid.holes.all(axis=2, keepdims=True), 2, axis=2)
            inside[inside] = (
                grid.sampled(empty, x[inside], y[inside], grid.depth_km[:1])[:, 0] <= 0.5
            )
        return inside

    def _warn(self, codes: NDArray[Any], sensors_km: Floats) -> None:
        if ((codes != P) & (codes != S)).any():
            warn(
                "a 3-D model has no named branches, so Pg, Pb, Pn and their S are timed as the "
                "first arrival; leave out any that are later onsets with --phases"
            )
        if (sensors_km < self.grid.depth_km[0] - 1e-6).any():
            warn(
                f"some sensors are above the 3-D model's top, at depth {self.grid.depth_km[0]:g} "
                "km; its top speeds are continued up to them"
            )

    def _nodes(self, x: float, y: float, sensor_km: float) -> float:
        axes = layout.axes_at(self.grid, x, y, sensor_km, self.down_km)
        return layout.size_of(axes, self.spacing_km)

    def _table(self, wave: int, x: float, y: float, sensor_km: float) -> store.Stored:
        grid, plane = self.grid, _plane(self, x, y)
        axes = layout.axes_at(grid, x, y, sensor_km, self.down_km)
        x_km, y_km, below_km = (axis.nodes_km(self.spacing_km) for axis in axes)
        columns = grid.from_geographic(*plane.to_geographic(x_km[:, None], y_km))
        speeds_km_s = grid.sampled(grid.speeds_km_s[wave], *columns, sensor_km + below_km)
        tau_s_km = march([x_km, y_km, below_km], np.reciprocal(speeds_km_s))
        return store.stored([x_km, y_km, sensor_km + below_km], tau_s_km)


def volume_of(grid: Grid, spacing_km: float | None) -> Volume:
    """With the default spacing, unless one is given."""
    down_km = layout.steps_down_km(grid)
    if spacing_km is None:
        middle = float(np.median(grid.x)), float(np.median(grid.y))
        sensor_km = float(np.clip(0.0, grid.depth_km[0], grid.depth_km[-1]))
        spacing_km = layout.default_spacing_km(layout.axes_at(grid, *middle, sensor_km, down_km))
    # A plane at a time, and below without copies, since a grid may fill much of the memory.
    ratios = np.array([(r.flat[0], r.min(), r.max()) for r in map(np.divide, *grid.speeds_km_s)])
    vp_vs = float(ratios[0, 0]) if np.ptp(ratios) < 1e-6 else None
    code = [Path(__file__).with_name(f"{name}.py").read_bytes() for name in _BUILT_BY]
    frame = grid.frame and (grid.frame.projection, grid.frame.origin, grid.frame.azimuths_deg)
    arrays = (grid.x, grid.y, grid.depth_km, grid.speeds_km_s, grid.holes)
    contents = [np.ascontiguousarray(each).data for each in arrays if each is not None]
    key = _digest(repr((frame, spacing_km, grid.speeds_km_s.shape)).encode(), *contents, *code)
    return Volume(grid, spacing_km, key, vp_vs, down_km)


def described(volume: Volume, vs_words: str) -> str:
    """How a grid was understood."""
    grid = volume.grid
    frame = f"x and y placed by {grid.frame.text}" if grid.frame else "in degrees"
    if grid.frame and not grid.frame.on_earth:
        frame = "in the stations' x and y"
    parts = [
        "{} × {} × {} nodes, trilinear, {}".format(*grid.speeds_km_s.shape[1:], frame),
        f"depths {grid.depth_km[0]:g} to {grid.depth_km[-1]:g} km",
        *([] if grid.holes is None else [f"{grid.holes.sum():,} empty nodes filled"]),
        vs_words,
        f"first arrivals from tables at {volume.spacing_km:g} km",
    ]
    return "; ".join(parts)


def _digest(*parts: bytes | memoryview) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:24]


def _record(table: store.Stored, scale: float, plane: layout.Plane) -> tuple[Any, ...]:
    return (table[3:].ctypes.data, *table[:3], scale, *plane.vectors())


@lru_cache(maxsize=4)
def _planes(volume: Volume) -> dict[tuple[float, float], layout.Plane]:
    return {}


def _plane(volume: Volume, x: float, y: float) -> layout.Plane:
    known = _planes(volume)
    return known.get((x, y)) or known.setdefault((x, y), layout.plane_at(volume.grid, x, y))


@lru_cache(maxsize=4)
def _outline(volume: Volume) -> tuple[layout.Plane, store.Stored]:
    """A table of the distance beyond the model's sides, or into a hole."""
    grid = volume.grid
    plane = layout.plane_at(grid, grid.x[[0, -1]].mean(), grid.y[[0, -1]].mean())
    x_km, y_km = (
        ends_km[0] + np.ptp(ends_km) * np.linspace(-0.02, 1.02, _OUTLINE_NODES)
        for ends_km in layout.bounds_km(grid, plane)
    )
    x, y = grid.from_geographic(*plane.to_geographic(x_km[:, None], y_km))
    depth_km = grid.depth_km[[0, -1]] if grid.holes is None else grid.depth_km
    beyond_km = np.repeat(grid.beside_km(x, y)[..., None], len(depth_km), axis=2)
    if grid.holes is not None:
        # A hole begins halfway from a node with a speed to one without.
        cell_km = np.median(np.diff(grid.y)) * grid.km_per_unit(0.0)[1]
        beyond_km = np.maximum(
            beyond_km, (grid.sampled(grid.holes, x, y, depth_km) - 0.5) * cell_km
        )
    return plane, store.stored([x_km, y_km, depth_km], beyond_km)

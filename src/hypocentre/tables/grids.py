"""A 3-D model as arrays on three axes, and the way between those and a table of nodes."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import InputError
from hypocentre.tables.columns import refuse, source_of
from hypocentre.tables.planes import PER_KM

DEGREES = ("longitude", "latitude")
SPEEDS = ("vp_km_s", "vs_km_s")
# What a tomography says of each node, and the words for it.
QUANTITIES = {
    "vp_km_s": "P speed",
    "vs_km_s": "S speed",
    "vp_error_km_s": "Standard deviation of the P speed",
    "vs_error_km_s": "Standard deviation of the S speed",
    "vp_resolution": "Resolution of the P speed, from 0 to 1",
    "vs_resolution": "Resolution of the S speed, from 0 to 1",
    "checker_pct": "Checkerboard put in",
    "vp_checker_pct": "Checkerboard recovered in the P speed",
    "vs_checker_pct": "Checkerboard recovered in the S speed",
}
# Nodes that fill less of their axes' grid than this are scattered, or turned from its axes.
_LEAST_FILLED = 0.1
# Loading takes up to 18 bytes a node, which this keeps within 1.5 GB.
MOST_NODES = 80_000_000


@dataclass(frozen=True, eq=False)
class NodeArrays:
    """Values at the nodes of a rectilinear grid.

    Attributes
    ----------
    axes
        The east or x axis, the north or y axis, and depth, under the names of their columns.
    values
        An array over those three axes for each quantity; NaN at a node that has none.
    attrs
        As a table's: the file's name, its frame, and so on.
    """

    axes: dict[str, Floats]
    values: dict[str, NDArray[np.floating]] = field(repr=False)
    attrs: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def source(self) -> str | None:
        return self.attrs.get("source")

    @property
    def in_degrees(self) -> bool:
        return "longitude" in self.axes

    @property
    def unit(self) -> str:
        """That of depth, and of any x and y."""
        return list(self.axes)[2].removeprefix("depth_")

    def table(self) -> pd.DataFrame:
        """A row per node, with the last axis changing fastest."""
        places = np.meshgrid(*self.axes.values(), indexing="ij")
        columns = dict(zip(self.axes, places, strict=True)) | self.values
        flat = {name: np.asarray(each, float).ravel() for name, each in columns.items()}
        table = pd.DataFrame(flat, copy=False)
        table.attrs = self.attrs | {"kind": "gridded"}
        return table

    def plane(self) -> tuple[Floats, Floats] | None:
        """x and y of each column of nodes, in the unit; None for a model in degrees alone."""
        if not self.in_degrees:
            x, y = np.meshgrid(*list(self.axes.values())[:2], indexing="ij")
            return x, y
        if f"x_{self.unit}" not in self.values:
            return None
        x, y = (np.asarray(self.values[f"{axis}_{self.unit}"][..., 0], float) for axis in "xy")
        return x, y

    def covers(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
        """Whether some points are within the grid's sides, or as good as on them."""
        x_axis, y_axis, _ = self.axes.values()
        x = around(x, x_axis) if self.in_degrees else x
        within = [
            np.abs(np.subtract(at, axis[[0, -1]].mean())) <= 0.5001 * np.ptp(axis)
            for at, axis in ((x, x_axis), (y, y_axis))
        ]
        return np.asarray(within[0] & within[1])

    def columns_at(self, name: str, x: ArrayLike, y: ArrayLike) -> Floats:
        """A quantity under some points, at every depth of the grid, which makes the last axis.

        It is bilinear between the nodes, and beyond the grid that of the nearest side.
        """
        x_axis, y_axis, _ = self.axes.values()
        x = around(x, x_axis) if self.in_degrees else x
        (i, u), (j, v) = cells_of(x_axis, x), cells_of(y_axis, y)
        values, u, v = self.values[name], u[..., None], v[..., None]
        west, east = ((1 - v) * values[row, j] + v * values[row, j + 1] for row in (i, i + 1))
        return np.asarray((1 - u) * west + u * east)


def cells_of(axis: Floats, at: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """The cell of an axis that holds each point, and how far along it the point is, 0 to 1."""
    position = np.asarray(np.interp(np.asarray(at, float), axis, np.arange(len(axis))))
    cell = np.minimum(position.astype(np.intp), len(axis) - 2)
    return cell, np.asarray(position - cell, np.float32)


def around(longitude: ArrayLike, axis: Floats) -> Floats:
    """Longitudes, within 180° of the middle of an axis."""
    west = (axis[0] + axis[-1]) / 2 - 180
    return np.asarray((np.asarray(longitude) - west) % 360 + west)


def unwrapped(longitude: Floats) -> Floats:
    """Longitudes that run on across 180° or 0°: the widest gap between them is left outside."""
    known = np.sort(pd.unique(longitude) % 360)
    west = known[(np.diff(known, append=known[0] + 360).argmax() + 1) % len(known)] - 1e-6
    west = (west + 180) % 360 - 180
    return np.asarray(longitude - 360 * np.floor((longitude - west) / 360))


def arrays_of(table: pd.DataFrame, axes: Sequence[str], quantities: Sequence[str]) -> NodeArrays:
    """The arrays of a table whose rows, in any order, are nodes on the three columns `axes`."""
    columns = [table[name].to_numpy(float) for name in axes]
    if not (len(table) and np.isfinite(columns).all()):
        raise InputError(f"every node needs a number for {', '.join(axes)}", source_of(table))
    if axes[0] == "longitude":
        columns[0] = unwrapped(columns[0])
    found = [pd.factorize(column.round(9), sort=True) for column in columns]
    shape = tuple(len(axis) for _, axis in found)
    check_shape(shape, source_of(table))
    if len(table) < _LEAST_FILLED * np.prod(shape, dtype=float):
        raise InputError(
            f"the {len(table):,} nodes are not on a grid: their coordinates take {_counts(shape)} "
            "values; if the grid is turned or projected, give its x_km and y_km, with "
            "--model-frame",
            source_of(table),
        )
    check_size(shape, source_of(table))
    node = np.ravel_multi_index([index for index, _ in found], shape)
    values: dict[str, NDArray[np.floating]] = {}
    for name in quantities:
        # Seven digits are plenty for a speed, and too few for a northing.
        given = table[name].to_numpy(np.float32 if name in QUANTITIES else float)
        values[name] = np.full(shape, np.nan, given.dtype)
        values[name].ravel()[node] = given
        kept = values[name].ravel()[node]
        refuse(
            table,
            (kept != given) & ~(np.isnan(kept) & np.isnan(given)) & (name in SPEEDS),
            lambda _: (
                "this node is listed again with other speeds; set a jump's two depths 1 m apart"
            ),
        )
    named = {name: np.asarray(axis, float) for name, (_, axis) in zip(axes, found, strict=True)}
    return NodeArrays(named, values, dict(table.attrs))


def result_arrays(table: pd.DataFrame) -> NodeArrays:
    """The arrays of a model as `relocate` or `read_model` returns it, in its own unit."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"a 3-D model is a table of nodes, not {type(table).__name__}")
    unit = next((unit for unit in PER_KM if f"depth_{unit}" in table), "km")
    plane = (f"x_{unit}", f"y_{unit}")
    pair = horizontal_axes(table, (DEGREES, plane))
    if pair is None or f"depth_{unit}" not in table or "vp_km_s" not in table:
        raise InputError(
            "a 3-D model needs the columns longitude and latitude (or x_km and y_km), depth_km "
            "and vp_km_s",
            source_of(table),
        )
    others = [name for name in (*DEGREES, *plane, f"z_{unit}") if name not in pair]
    kept = [name for name in (*QUANTITIES, *others) if name in table]
    return arrays_of(table, (*pair, f"depth_{unit}"), kept)


def horizontal_axes(
    table: pd.DataFrame, pairs: Sequence[tuple[str, str]]
) -> tuple[str, str] | None:
    """Of some pairs of columns, the one along which a table's nodes are laid out."""
    found = [(x, y) for x, y in pairs if x in table and y in table]
    # Tomography often gives both, and then its nodes are on a grid in only one of them.
    if len(found) > 1:
        found.sort(key=lambda pair: table[pair[0]].nunique() * table[pair[1]].nunique())
    return found[0] if found else None


def check_shape(shape: Sequence[int], source: str | None) -> None:
    """Refuse a grid that is flat."""
    if min(shape) < 2:
        message = f"a 3-D model needs two nodes or more on each axis, not {_counts(shape)}"
        raise InputError(message, source)


def check_size(shape: Sequence[int], source: str | None) -> None:
    """Refuse a grid that is too large, from the counts in its header."""
    if math.prod(shape) > MOST_NODES:
        raise InputError(
            f"the model has {_counts(shape)} nodes, and the limit is {MOST_NODES:,} in all; "
            "cut out the region of the network, or keep every second node",
            source,
        )


def _counts(shape: Sequence[int]) -> str:
    return " × ".join(f"{count:,}" for count in shape)

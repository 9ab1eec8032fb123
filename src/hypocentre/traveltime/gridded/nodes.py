"""A 3-D model as arrays: speeds on three uneven axes, trilinear between the nodes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import NOWHERE, Frame, frame_of
from hypocentre.errors import InputError, counted, warn
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.tables import DEFAULT_VP_VS, refuse, source_of
from hypocentre.tables.models import grid_axes

# Nodes that fill less of their axes' grid than this are scattered, or turned from its axes.
_LEAST_FILLED = 0.1
# No plane can stand for a wider part of the Earth.
_WIDEST_DEG = 90.0


@dataclass(frozen=True, eq=False)
class Grid:
    """Speeds by wave (P, S), x, y and depth.

    With no `frame`, x and y are longitude and latitude. `holes` marks the nodes that had no speed
    and were given one; it is None if there are none.
    """

    frame: Frame | None
    x: Floats
    y: Floats
    depth_km: Floats
    speeds_km_s: NDArray[np.float32] = field(repr=False)
    holes: NDArray[np.bool_] | None = field(repr=False)

    def to_geographic(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        return self.frame.to_geographic(x, y) if self.frame else (y, x)

    def from_geographic(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """The grid's own x and y."""
        if self.frame:
            return self.frame.from_geographic(latitude, longitude)
        west = (self.x[0] + self.x[-1]) / 2 - 180
        return (np.asarray(longitude) - west) % 360 + west, np.asarray(latitude, float)

    def km_per_unit(self, y: ArrayLike) -> tuple[Floats, float]:
        """Roughly, of x and of y."""
        if self.frame:
            return np.ones_like(y, float), 1.0
        return KM_PER_DEG * np.cos(np.radians(y)), KM_PER_DEG

    def beside_km(self, x: Floats, y: Floats) -> Floats:
        """How far points are beyond the nearest side; negative inside."""
        along_x, along_y = self.km_per_unit(np.clip(y, self.y[0], self.y[-1]))
        beyond_x = np.maximum(self.x[0] - x, x - self.x[-1])
        beyond_y = np.maximum(self.y[0] - y, y - self.y[-1])
        return np.asarray(np.maximum(beyond_x * along_x, beyond_y * along_y))

    def sampled(
        self, values: NDArray[np.generic], x: Floats, y: Floats, depth_km: Floats
    ) -> NDArray[np.float32]:
        """Values at nodes, under points at some depths, which make the last axis of the result.

        Beyond the grid they are those of its nearest face.
        """
        (i, u), (j, v), (k, w) = map(_cells, (self.x, self.y, self.depth_km), (x, y, depth_km))
        levels, k = np.unique([k, k + 1], return_inverse=True)
        i, j, u, v, k = i[..., None], j[..., None], u[..., None], v[..., None], k.reshape(2, -1)
        columns = (1 - u) * ((1 - v) * values[i, j, levels] + v * values[i, j + 1, levels])
        columns += u * ((1 - v) * values[i + 1, j, levels] + v * values[i + 1, j + 1, levels])
        return np.asarray((1 - w) * columns[..., k[0]] + w * columns[..., k[1]], np.float32)

    def column(self, latitude: float, longitude: float) -> pd.DataFrame:
        """The 1-D model under a point."""
        x, y = self.from_geographic(latitude, longitude)
        vp, vs = (self.sampled(each, x, y, self.depth_km) for each in self.speeds_km_s)
        nodes = {"depth_km": self.depth_km.clip(-100), "vp_km_s": vp, "vs_km_s": vs}
        return pd.DataFrame(nodes).assign(interpolation="linear")


def _cells(axis: Floats, at: Floats) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    position = np.asarray(np.interp(at, axis, np.arange(len(axis))))
    cell = np.minimum(position.astype(np.intp), len(axis) - 2)
    return cell, (position - cell).astype(np.float32)


def grid_of(
    table: pd.DataFrame, frame: str | Frame | None, vp_vs: float | None
) -> tuple[Grid, str]:
    """The grid of a checked table of nodes, and the words for where its Vs came from."""
    names = grid_axes(table)
    assert names is not None
    placed = _frame(table, names[0] == "x_km", frame)
    if placed is None and table[names[1]].abs().max() > 90:
        raise InputError("the model's y is beyond 90, and so is not in degrees", source_of(table))
    columns = [table[name].to_numpy() for name in (*names, "depth_km")]
    if placed is None:
        columns[0] = _unwrapped(columns[0])
    found = [pd.factorize(column.round(9), sort=True) for column in columns]
    x, y, depth_km = axes = [np.asarray(axis, float) for _, axis in found]
    _check_shape(table, axes, placed is None)
    shape = (len(x), len(y), len(depth_km))
    node = np.ravel_multi_index([index for index, _ in found], shape)

    given = table.reindex(columns=["vp_km_s", "vs_km_s"]).to_numpy(np.float32).T
    speeds = np.full((2, *shape), np.nan, np.float32)
    speeds.reshape(2, -1)[:, node] = given
    kept = speeds.reshape(2, -1)[:, node]
    refuse(
        table,
        ((kept != given) & ~(np.isnan(kept) & np.isnan(given))).any(axis=0),
        lambda _: "this node is listed again with other speeds; set a jump's two depths 1 m apart",
    )
    holes = np.isnan(speeds[0])
    missing = np.isnan(speeds[1]) | bool(vp_vs)
    speeds[1, missing] = speeds[0, missing] / (vp_vs or DEFAULT_VP_VS)
    if holes.any():
        _fill(speeds, holes, depth_km, source_of(table))
    ratio = f"Vp/Vs {vp_vs or DEFAULT_VP_VS:g}{'' if missing.all() else ' where Vs is missing'}"
    grid = Grid(placed, x, y, depth_km, speeds, holes if holes.any() else None)
    if not np.isfinite(grid.to_geographic(x[[0, 0, -1, -1]], y[[0, -1, 0, -1]])).all():
        raise InputError("the model's frame puts its corners off the Earth", source_of(table))
    return grid, ratio if (missing & ~holes).any() else "its own Vs"


def _frame(table: pd.DataFrame, is_plane: bool, text: str | Frame | None) -> Frame | None:
    """A `Frame` is the stations', and serves a model in x and y that has none of its own."""
    if isinstance(text, Frame):
        if not is_plane or "frame" in table.attrs:
            return _frame(table, is_plane, None)
        if text.on_earth:
            return text
        text = NOWHERE
    if text == NOWHERE and is_plane:
        return Frame.nowhere(table["x_km"], table["y_km"])
    if text == "degrees":
        return None
    if not is_plane:
        if text is not None:
            raise InputError("this model is in degrees, and so takes no frame", source_of(table))
        return None
    if (text := table.attrs.get("frame") if text is None else text) is None:
        raise InputError(
            "the model's x and y are not placed on the Earth; give --model-frame with LAT,LON of "
            "their origin, and X_AZIMUTH,Y_AZIMUTH after it unless they point east and north; or "
            "with an EPSG code or a NonLinLoc TRANS statement; or 'degrees' if that is their unit",
            source_of(table),
        )
    if table.attrs.get("either_handed") and len(text.replace(",", " ").split()) == 2:
        raise InputError(
            "x points west in SIMULPS itself, and east in hypoDD and tomoDD; add the azimuths of x "
            f"and y to the frame, such as {text},270,0 or {text},90,0",
            source_of(table),
        )
    return frame_of(text)


def _unwrapped(longitude: Floats) -> Floats:
    """Longitudes that run on across 180° or 0°: the widest gap between them is left outside."""
    known = np.sort(pd.unique(longitude) % 360)
    west = known[(np.diff(known, append=known[0] + 360).argmax() + 1) % len(known)] - 1e-6
    return np.asarray((longitude - west) % 360 + west)


def _check_shape(table: pd.DataFrame, axes: list[Floats], in_degrees: bool) -> None:
    counts, source = " × ".join(f"{len(axis):,}" for axis in axes), source_of(table)
    if min(map(len, axes)) < 2:
        raise InputError(f"a 3-D model needs two nodes or more on each axis, not {counts}", source)
    if len(table) < _LEAST_FILLED * np.prod([float(len(axis)) for axis in axes]):
        raise InputError(
            f"the {len(table):,} nodes are not on a grid: their coordinates take {counts} values; "
            "if the grid is turned or projected, give its x_km and y_km, with --model-frame",
            source,
        )
    if max(np.ptp(axes[0]), np.ptp(axes[1])) > _WIDEST_DEG * (1 if in_degrees else KM_PER_DEG):
        raise InputError(
            f"the model is over {_WIDEST_DEG:g}° wide, and 3-D models are taken as flat; "
            "cut out the region of the network",
            source,
        )


def _fill(
    speeds: NDArray[np.float32], holes: NDArray[np.bool_], depth_km: Floats, source: str | None
) -> None:
    """From the nearest node of the same depth, since speed changes most with depth."""
    from scipy.ndimage import distance_transform_edt

    empty = holes.all(axis=(0, 1))
    if empty.all():
        raise InputError("no node of the model has a P speed", source)
    for level in np.flatnonzero(holes.any(axis=(0, 1)) & ~empty):
        i, j = distance_transform_edt(
            holes[..., level], return_distances=False, return_indices=True
        )
        speeds[..., level] = speeds[:, i, j, level]
    others = np.flatnonzero(~empty)
    for level in np.flatnonzero(empty):
        speeds[..., level] = speeds[
            ..., others[np.abs(depth_km[others] - depth_km[level]).argmin()]
        ]
    warn(
        f"of {counted(holes.size, 'node')}, {holes.sum():,} had no speed and got that of the "
        "nearest one at the same depth; a focus among them is flagged",
        source,
    )

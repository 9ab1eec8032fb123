"""A 3-D model as arrays: speeds on three uneven axes, trilinear between the nodes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import NOWHERE, Frame, frame_of
from hypocentre.errors import InputError, counted, warn
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.tables import DEFAULT_VP_VS
from hypocentre.tables.grids import SPEEDS, NodeArrays, around, arrays_of, cells_of
from hypocentre.tables.models import as_grid, check_arrays, grid_axes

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
        return around(longitude, self.x), np.asarray(latitude, float)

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
        (i, u), (j, v), (k, w) = map(cells_of, (self.x, self.y, self.depth_km), (x, y, depth_km))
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


def checked_arrays(model: pd.DataFrame | NodeArrays) -> NodeArrays:
    """The speeds of a 3-D model, checked and as arrays."""
    if isinstance(model, NodeArrays):
        check_arrays(model)
        return model
    table = as_grid(model)
    names = grid_axes(table)
    assert names is not None
    return arrays_of(table, (*names, "depth_km"), [name for name in SPEEDS if name in table])


def grid_of(nodes: NodeArrays, frame: str | Frame | None, vp_vs: float | None) -> tuple[Grid, str]:
    """The grid of checked arrays, and the words for where its Vs came from."""
    x, y, depth_km = nodes.axes.values()
    placed = _frame(nodes, frame)
    if placed is None and np.abs(y).max() > 90:
        raise InputError("the model's y is beyond 90, and so is not in degrees", nodes.source)
    if placed is None and not nodes.in_degrees:
        table = nodes.table().rename(columns={"x_km": "longitude", "y_km": "latitude"})
        return grid_of(checked_arrays(table), None, vp_vs)
    if max(np.ptp(x), np.ptp(y)) > _WIDEST_DEG * (KM_PER_DEG if placed else 1):
        raise InputError(
            f"the model is over {_WIDEST_DEG:g}° wide, and 3-D models are taken as flat; "
            "cut out the region of the network",
            nodes.source,
        )
    speeds = np.empty((2, *nodes.shape), np.float32)
    speeds[0], speeds[1] = (
        nodes.values["vp_km_s"],
        np.nan if vp_vs else nodes.values.get("vs_km_s", np.nan),
    )
    holes, missing = np.isnan(speeds[0]), np.isnan(speeds[1])
    np.divide(speeds[0], vp_vs or DEFAULT_VP_VS, out=speeds[1], where=missing)
    ratio = f"Vp/Vs {vp_vs or DEFAULT_VP_VS:g}{'' if missing.all() else ' where Vs is missing'}"
    missing[holes] = False
    if holes.any():
        _fill(speeds, holes, depth_km, nodes.source)
    grid = Grid(placed, x, y, depth_km, speeds, holes if holes.any() else None)
    if not np.isfinite(grid.to_geographic(x[[0, 0, -1, -1]], y[[0, -1, 0, -1]])).all():
        raise InputError("the model's frame puts its corners off the Earth", nodes.source)
    return grid, ratio if missing.any() else "its own Vs"


def check_spacing(grid: Grid, spacing_km: float, source: str | None) -> None:
    """Refuse a step of the time tables that would stride over the whole model."""
    along_x, along_y = grid.km_per_unit(grid.y.mean())
    if spacing_km > (width_km := np.minimum(np.ptp(grid.x) * along_x, np.ptp(grid.y) * along_y)):
        raise InputError(
            f"the grid spacing is {spacing_km:g} km, and the model is only {width_km:.3g} km "
            "across; give the spacing in km, or leave it out",
            source,
        )


def _frame(nodes: NodeArrays, text: str | Frame | None) -> Frame | None:
    """A `Frame` is the stations', and serves a model in x and y that has none of its own."""
    is_plane = not nodes.in_degrees
    if isinstance(text, Frame):
        if not is_plane or "frame" in nodes.attrs:
            return _frame(nodes, None)
        if text.on_earth:
            return text
        text = NOWHERE
    if text == NOWHERE and is_plane:
        return Frame.nowhere(nodes.axes["x_km"], nodes.axes["y_km"])
    if text == "degrees":
        return None
    if not is_plane:
        if text is not None:
            raise InputError("this model is in degrees, and so takes no frame", nodes.source)
        return None
    if (text := nodes.attrs.get("frame") if text is None else text) is None:
        raise InputError(
            "the model's x and y are not placed on the Earth; give --model-frame with LAT,LON of "
            "their origin, and X_AZIMUTH,Y_AZIMUTH after it unless they point east and north; or "
            "with an EPSG code or a NonLinLoc TRANS statement; or 'degrees' if that is their unit",
            nodes.source,
        )
    if nodes.attrs.get("either_handed") and len(text.replace(",", " ").split()) == 2:
        raise InputError(
            "x points west in SIMULPS itself, and east in hypoDD and tomoDD; add the azimuths of x "
            f"and y to the frame, such as {text},270,0 or {text},90,0",
            nodes.source,
        )
    return frame_of(text)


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

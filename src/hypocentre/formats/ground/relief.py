"""Heights on an even grid, which is what every file of the ground becomes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import InputError
from hypocentre.tables.planes import HIGHEST_KM

DEGREES = "deg"
# A grid is held whole, in 4 bytes a node.
MOST_NODES = 200_000_000
# Scattered nodes are gridded this many times finer than they lie, on no more nodes than this.
_FINER, _MOST_GRIDDED = 4, 2_000_000
# Axes are even if printing has put no node farther off than this part of a cell.
_EVEN = 0.05


class Relief(NamedTuple):
    """`elevation_m` has a row for each y and a column for each x, and is NaN where unknown.

    `unit` is that of x and y: `DEGREES` of longitude and latitude, or a length. `crs` is the map
    projection, if the file states one.
    """

    x: Floats
    y: Floats
    elevation_m: NDArray[np.float32]
    unit: str
    crs: str | None = None


def check_size(n_nodes: int, name: str) -> None:
    """Refuse a grid that would not fit in memory, before it is read."""
    if n_nodes > MOST_NODES:
        raise InputError(
            f"the grid has {n_nodes:,} nodes, and the limit is {MOST_NODES:,}; "
            "cut it to the region of the network",
            name,
        )


def from_nodes(x: Floats, y: Floats, elevation_m: Floats, unit: str, name: str) -> Relief:
    """From a list of nodes in any order. Scattered ones are joined by triangles."""
    if unit == DEGREES and np.ptp(x % 360) < np.ptp(x) - 1:
        x = x % 360  # they lie across 180°
    (xs, column), (ys, row) = (np.unique(each, return_inverse=True) for each in (x, y))
    # A grid may lack nodes, as that of a survey lacks its corners.
    if not (_is_even(xs) and _is_even(ys) and len(xs) * len(ys) <= 2 * len(x)):
        known = np.isfinite(elevation_m)
        return checked(_triangulated(x[known], y[known], elevation_m[known], unit, name), name)
    heights = np.full((len(ys), len(xs)), np.nan, np.float32)
    heights[row, column] = elevation_m
    if (differs := np.abs(heights[row, column] - elevation_m) > 0.01).any():
        at = differs.argmax()
        raise InputError(f"the node at {x[at]:.10g}, {y[at]:.10g} has two heights", name)
    return checked(Relief(xs, ys, heights, unit), name)


def checked(relief: Relief, name: str) -> Relief:
    """With even, rising axes, and heights that the Earth can have."""
    x, y, heights = relief[:3]
    if min(heights.shape) < 2 or not np.isfinite(heights).any():
        raise InputError("the ground needs heights at two x and two y at least", name)
    if relief.unit == DEGREES and not (np.abs(y).max() <= 90.001 and np.abs(x).max() <= 540):
        raise InputError(
            "the ground's x and y are not degrees, as the stations' are; give longitudes and "
            "latitudes, or a file that states its projection",
            name,
        )
    if (wildest_m := np.nanmax(np.abs(heights))) > -1000 * HIGHEST_KM:
        raise InputError(
            f"a height of the ground is {wildest_m:g} m from sea level; check the unit, and leave "
            "unknown heights empty",
            name,
        )
    if relief.unit == DEGREES:
        x = np.unwrap(x, period=360)
    x, heights = _evened(x, heights.T, name)
    y, heights = _evened(y, heights.T, name)
    return relief._replace(x=x, y=y, elevation_m=np.ascontiguousarray(heights, np.float32))


def _is_even(axis: Floats) -> bool:
    even = np.linspace(axis[0], axis[-1], len(axis))
    return len(axis) > 1 and bool(np.abs(axis - even).max() <= _EVEN * abs(even[1] - even[0]))


def _evened(
    axis: Floats, rows: NDArray[np.float32], name: str
) -> tuple[Floats, NDArray[np.float32]]:
    """A rising, even axis, and the row of heights at each of its values."""
    if axis[0] > axis[-1]:
        axis, rows = axis[::-1], rows[::-1]
    if not (np.diff(axis) > 0).all():
        raise InputError("the values of the grid's axes are not in order", name)
    if _is_even(axis):
        return axis, rows
    even = np.linspace(axis[0], axis[-1], _FINER * len(axis))
    place = np.interp(even, axis, np.arange(len(axis)))
    low = np.minimum(place.astype(int), len(axis) - 2)
    part = (place - low).astype(np.float32)[:, None]
    return even, rows[low] * (1 - part) + rows[low + 1] * part


def _triangulated(x: Floats, y: Floats, elevation_m: Floats, unit: str, name: str) -> Relief:
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import KDTree, QhullError

    try:
        # Triangles are drawn on the map, where a degree of longitude is the shorter.
        squeeze = max(np.cos(np.radians(y.mean())), 0.01) if unit == DEGREES and len(y) else 1.0
        points = np.column_stack([(x - x.min()) * squeeze, y - y.min()])
        surface = LinearNDInterpolator(points, elevation_m)
    except (QhullError, ValueError):
        message = "the ground needs three heights at least, and not all on one line"
        raise InputError(message, name) from None
    distinct, extent = np.unique(points, axis=0), points.max(axis=0)
    apart = np.median(KDTree(distinct).query(distinct, [2])[0])
    step = max(min(apart / _FINER, extent.max() / 200), np.sqrt(extent.prod() / _MOST_GRIDDED))
    across, along = (np.linspace(0, each, int(each / step) + 2) for each in extent)
    heights = surface(*np.meshgrid(across, along)).astype(np.float32)
    return Relief(x.min() + across / squeeze, y.min() + along, heights, unit)

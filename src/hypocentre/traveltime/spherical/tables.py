"""The layout of a spherical model's tables, shared by their builder and their kernels.

Travel times are cut into sheets: sets of rays whose time is continuous in distance and depth,
such as all P rays that turn between two discontinuities. A phase is the earliest of its sheets
that reach the station, so nothing is interpolated across a crossover, a branch's end or a shadow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_DEPTH_KM = 700.0
MAX_DISTANCE_DEG = 180.0
DISTANCE_CELLS = 200
ELLIPTICITY_DEPTH_CELLS, ELLIPTICITY_DISTANCE_CELLS = 12, 60

# A node holds T², its derivatives in distance and depth, and T times the vertical slowness at the
# station. Unlike T, these are polynomials both near the source and along a head wave.
SQUARE, BY_DISTANCE, BY_DEPTH, BY_ELEVATION = range(4)

# The part of a sheet between two neighbouring depths. `top` and `bottom`, plus a distance's
# column, are positions in `nodes`. Outside its columns a strip is absent or never first.
# The distances at which it starts and ends are parabolas in the share of the way down: a sheet may
# start many seconds ahead of the next, and a straight edge would put that step in the wrong place.
STRIP = np.dtype(
    [
        ("branch", np.int32),
        ("first_column", np.int32),
        ("last_column", np.int32),
        ("top", np.int32),
        ("bottom", np.int32),
        ("start_deg", np.float32, 3),
        ("end_deg", np.float32, 3),
        ("surface_slowness_s_km", np.float32),
    ]
)


class SphericalTables(NamedTuple):
    """Travel times and ellipticity coefficients of one spherical model.

    Attributes
    ----------
    depths_km
        Source depths of the rows. A discontinuity has two, one for each side.
    first_strip
        `first_strip[phase, row]` up to `first_strip[phase, row + 1]` are the phase's strips
        between that row and the next, in the order of their first columns.
    strips, nodes
        See `STRIP` and `SQUARE`.
    ellipticity_s
        The three coefficients, by branch, depth and distance, on `graded` axes.
    """

    depths_km: NDArray[np.float64]
    first_strip: NDArray[np.int32]
    strips: NDArray[np.void]
    nodes: NDArray[np.float32]
    ellipticity_s: NDArray[np.float32]


NO_TABLES = SphericalTables(
    np.zeros(0),
    np.zeros((0, 0), np.int32),
    np.zeros(0, STRIP),
    np.zeros((0, 4), np.float32),
    np.zeros((0, 0, 0, 3), np.float32),
)


def graded(end: float, cells: int) -> NDArray[np.float64]:
    """Nodes from 0 to `end`, even in the square root: dense near 0, and found without a search."""
    return end * np.linspace(0, 1, cells + 1) ** 2

"""Many rays at once: their times, and the derivatives of those by the slowness at the nodes.

By Fermat's principle the derivative by a node's slowness is the ray's length near that node, with
the weights of the interpolation. Slowness is counted in parts of the starting profile's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hypocentre.arrays import Floats, Indices
from hypocentre.jit import Rows, entry, inlined, kernel
from hypocentre.joint.algebra.operators import compressed_rows, on_threads
from hypocentre.joint.earth.bending import SEGMENTS, Joint, Ray, Shapes, bend_ray
from hypocentre.joint.earth.medium import Axes, Medium, cell_at, length_of, profile_at

_RAYS_AT_ONCE = 1024
# A third of a row's entries are under this part of the ray's time, and a hundredth of its sum.
_NEGLIGIBLE = 5e-4


class Bent(NamedTuple):
    """For each ray: its time, the slopes of that as the focus moves, its shape, and derivatives.

    The columns of `derivatives_s` are the 3-D nodes and then the profile's, for P and then for S.
    """

    times_s: Floats
    slopes_s_km: Floats
    shapes: Shapes
    derivatives_s: sparse.csr_array


class _Row(NamedTuple):
    """The matrix being filled, and a dense row in which to add up each ray's entries."""

    starts: Indices
    columns: Indices
    values_s: NDArray[np.float32]
    sums_s: Floats


def straight(count: int) -> Shapes:
    """The shapes of rays that have not been bent yet."""
    return np.zeros((count, SEGMENTS + 1, 2), np.float32)


def node_counts(axes: Axes) -> tuple[int, int]:
    """The numbers of 3-D nodes and of the profile's, for one wave."""
    nx, ny, nz, n_profile = (len(axis.nodes_km) for axis in axes)
    return nx * ny * nz, n_profile


def bend_rays(
    medium: Medium,
    start: Medium,
    axes: Axes,
    rays: Rows[Ray],
    shapes: Shapes,
    search: bool,
    workers: int,
) -> Bent:
    """Bend rays from some shapes. The derivatives are by nodes on `axes`, in parts of `start`."""
    n_volume, n_profile = node_counts(axes)
    width, shapes = 2 * (n_volume + n_profile), shapes.copy()

    def bend(first: int) -> sparse.csr_array:
        part = slice(first, first + _RAYS_AT_ONCE)
        count = len(rays[part])
        room = count * (8 * SEGMENTS + n_profile) + 1
        starts, columns = np.zeros(count + 1, np.int32), np.empty(room, np.int32)
        row = _Row(starts, columns, np.empty(room, np.float32), np.zeros(width))
        _bend_all(
            medium, start, axes, rays[part], shapes[part], Joint.zeros(SEGMENTS + 1), search, row
        )
        used = slice(starts[-1])
        return compressed_rows(row.values_s[used].copy(), columns[used].copy(), starts, width)

    parts = on_threads(bend, range(0, max(len(rays), 1), _RAYS_AT_ONCE), workers)
    derivatives_s = sparse.vstack(parts, format="csr")
    return Bent(rays["time_s"].copy(), rays["slopes_s_km"].copy(), shapes, derivatives_s)


@entry
def _bend_all(
    medium: Medium,
    start: Medium,
    axes: Axes,
    rays: Rows[Ray],
    shapes: Shapes,
    joints: Rows[Joint],
    search: bool,
    row: _Row,
) -> None:
    for index, ray in enumerate(rays):
        # A ray whose wave is negative is timed by other means.
        row.starts[index + 1] = row.starts[index]
        if ray.wave >= 0:
            bend_ray(medium, ray, shapes, index, joints, search)
            row.starts[index + 1] = _add_row(start, axes, ray, joints, row, int(row.starts[index]))


@kernel
def _add_row(
    start: Medium, axes: Axes, ray: Ray, joints: Rows[Joint], row: _Row, first: int
) -> int:
    """Write a ray's derivatives from place `first` on, and return the place after them."""
    ny, nz, depths_km = len(axes.y.nodes_km), len(axes.z.nodes_km), axes.profile.nodes_km
    n_volume, end = len(axes.x.nodes_km) * ny * nz, first
    base = ray.wave * (n_volume + len(depths_km))
    for k in range(SEGMENTS):
        a, b = joints[k].point_km, joints[k + 1].point_km
        time_s = length_of(b[0] - a[0], b[1] - a[1], b[2] - a[2])
        time_s *= profile_at(start, ray.wave, (a[2] + b[2]) / 2)[0]
        i, u, _ = cell_at(axes.x, (a[0] + b[0]) / 2)
        j, v, _ = cell_at(axes.y, (a[1] + b[1]) / 2)
        level, w, _ = cell_at(axes.z, (a[2] + b[2]) / 2)
        for side in range(4):
            share_s = time_s * (u if side >> 1 else 1 - u) * (v if side & 1 else 1 - v)
            node = base + ((i + (side >> 1)) * ny + j + (side & 1)) * nz + level
            end = _add(row, end, node, share_s * (1 - w))
            end = _add(row, end, node + 1, share_s * w)

        # The profile gets the time spent in each of its cells, at the middle of the part crossed.
        top_km, bottom_km = min(a[2], b[2]), max(a[2], b[2]) + 1e-9
        top, last = cell_at(axes.profile, top_km)[0], cell_at(axes.profile, bottom_km)[0]
        for cell in range(top, last + 1):
            from_km = top_km if cell == top else depths_km[cell]
            to_km = bottom_km if cell == last else depths_km[cell + 1]
            share_s = time_s * (to_km - from_km) / (bottom_km - top_km)
            w = ((from_km + to_km) / 2 - depths_km[cell]) / (depths_km[cell + 1] - depths_km[cell])
            w = min(max(w, 0.0), 1.0)
            end = _add(row, end, base + n_volume + cell, share_s * (1 - w))
            end = _add(row, end, base + n_volume + cell + 1, share_s * w)

    kept = first
    for at in range(first, end):
        column = row.columns[at]
        row.columns[kept], row.values_s[kept] = column, row.sums_s[column]
        kept += (row.sums_s[column] > _NEGLIGIBLE * ray.time_s) | (column >= base + n_volume)
        row.sums_s[column] = 0.0
    return kept


@inlined
def _add(row: _Row, end: int, column: int, time_s: float) -> int:
    before_s = row.sums_s[np.uint64(column)]
    row.columns[np.uint64(end)] = column
    row.sums_s[np.uint64(column)] = before_s + time_s + 1e-30
    return end + int(before_s == 0)

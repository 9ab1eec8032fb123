"""The Earth as rays see it: a profile of slowness with depth, over a 3-D factor on the speed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Indices
from hypocentre.jit import inlined


class Axis(NamedTuple):
    """Uneven nodes, each a whole number of steps from the first, so that a table finds a cell."""

    nodes_km: Floats
    cell_of_step: Indices
    steps_per_km: float


def axis_of(first_km: float, step_km: float, steps: NDArray[np.int64]) -> Axis:
    """The axis whose nodes are so many steps from `first_km`."""
    cells = np.repeat(np.arange(len(steps) - 1, dtype=np.int32), np.diff(steps))
    return Axis(first_km + step_km * steps, np.append(cells, cells[-1]), 1 / step_km)


class Axes(NamedTuple):
    """East, north and down for the 3-D part, and finer depths for the profile."""

    x: Axis
    y: Axis
    z: Axis
    profile: Axis


class Medium(NamedTuple):
    """Slowness = profile(z) / factor(x, y, z), each linear between nodes and constant beyond.

    The arrays have a row for P and a row for S. `vertical_time_s` is the profile's integral.
    """

    axes: Axes
    slowness_s_km: Floats
    vertical_time_s: Floats
    factor: NDArray[np.float32]


def medium_of(axes: Axes, slowness_s_km: Floats, factor: Floats) -> Medium:
    """The medium with this profile, and this factor at the nodes, by wave, x, y and z."""
    steps_s = np.diff(axes.profile.nodes_km) * (slowness_s_km[:, 1:] + slowness_s_km[:, :-1]) / 2
    vertical_s = np.pad(steps_s.cumsum(axis=1), ((0, 0), (1, 0)))
    return Medium(
        axes,
        np.ascontiguousarray(slowness_s_km),
        np.ascontiguousarray(vertical_s),
        np.ascontiguousarray(factor.reshape(2, -1), np.float32),
    )


@inlined
def cell_at(axis: Axis, at_km: float) -> tuple[int, float, float]:
    """The cell of a point, the fraction of it that lies before, and the slope of that by km."""
    first_km, last_km = axis.nodes_km[0], axis.nodes_km[len(axis.nodes_km) - 1]
    held_km = min(at_km, last_km) if at_km > first_km else first_km
    cell = np.uint32(axis.cell_of_step[np.uint32((held_km - first_km) * axis.steps_per_km)])
    per_km = 1.0 / (axis.nodes_km[cell + 1] - axis.nodes_km[cell])
    return int(cell), (held_km - axis.nodes_km[cell]) * per_km, per_km * (held_km == at_km)


@inlined
def profile_at(medium: Medium, wave: int, depth_km: float) -> tuple[float, float, float]:
    """The profile's slowness, its slope with depth, and its integral from the top."""
    cell, part, per_km = cell_at(medium.axes.profile, depth_km)
    above = medium.slowness_s_km[wave, cell]
    change = medium.slowness_s_km[wave, cell + 1] - above
    slowness_s_km = above + part * change
    top_km, bottom_km = medium.axes.profile.nodes_km[cell], medium.axes.profile.nodes_km[cell + 1]
    within_km = part * (bottom_km - top_km)
    time_s = medium.vertical_time_s[wave, cell] + within_km * (above + slowness_s_km) / 2
    return slowness_s_km, change * per_km, time_s + slowness_s_km * (depth_km - top_km - within_km)


@inlined
def factor_at(
    medium: Medium, wave: int, x_km: float, y_km: float, z_km: float
) -> tuple[float, float, float, float]:
    """The 3-D factor on the speed, and its gradient."""
    i, u, u_per_km = cell_at(medium.axes.x, x_km)
    j, v, v_per_km = cell_at(medium.axes.y, y_km)
    k, w, w_per_km = cell_at(medium.axes.z, z_km)
    ny, nz = len(medium.axes.y.nodes_km), len(medium.axes.z.nodes_km)
    corner = (i * ny + j) * nz + k
    west, west_by_v, west_by_w = _face(medium, wave, corner, nz, v, w)
    east, east_by_v, east_by_w = _face(medium, wave, corner + ny * nz, nz, v, w)
    return (
        west + u * (east - west),
        (east - west) * u_per_km,
        (west_by_v + u * (east_by_v - west_by_v)) * v_per_km,
        (west_by_w + u * (east_by_w - west_by_w)) * w_per_km,
    )


@inlined
def _face(
    medium: Medium, wave: int, corner: int, nz: int, v: float, w: float
) -> tuple[float, float, float]:
    row, values = np.uint64(wave), medium.factor
    south, north = values[row, np.uint64(corner)], values[row, np.uint64(corner + nz)]
    south_rise = values[row, np.uint64(corner + 1)] - south
    north_rise = values[row, np.uint64(corner + nz + 1)] - north
    here = south + w * south_rise
    across = north + w * north_rise - here
    return here + v * across, across, south_rise + v * (north_rise - south_rise)


@inlined
def length_of(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z + 1e-30)

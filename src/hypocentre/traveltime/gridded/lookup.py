"""Times and gradients from the tables of a 3-D model.

A table lies in the azimuthal equidistant plane about its station. It holds the time divided by
the straight distance, which is smooth even at the sensor, on three uneven axes. Beyond the axes
that ratio keeps its last value, so times are finite and continuous everywhere.
"""

import math
from typing import Annotated, Any

import numpy as np

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Record, Rows, inlined, kernel
from hypocentre.jit.memory import floats_at, on_stack

Vector = tuple[float, float, float]
_Stored = Annotated[Vector, ("f8", (3,))]


class Table(Record):
    """Where a table is in memory, and on the Earth.

    Each is mapped from a file of its own, which no one array could span; hence the address.
    """

    address: int  # of 32-bit floats: the three axes, then the values with z fastest; 0 if none
    nx: int
    ny: int
    nz: int
    scale: float  # an S table may be the P table times Vp/Vs
    centre_km: _Stored  # Earth-centred, like the two horizontal unit vectors there
    x_axis: _Stored
    y_axis: _Stored


# Row 0 holds the distance outside the model; then come P and S of each station.
NO_GRIDS = Table.zeros(0)


# Rays in a bundle.
PROBES = 48


class Probe(Record):
    """One ray of a bundle. Each step is done for all, so that their waits on memory overlap."""

    # Set by the caller.
    row: int
    table: int
    distance_km: float
    below_km: float  # the focus's depth under the sensor
    # In the table's plane: the focus, its cell, the fractions of that, and the inverse sides.
    x_km: float
    y_km: float
    corner: int
    u: float
    v: float
    w: float
    u_per_km: float
    v_per_km: float
    w_per_km: float
    # The value in the table, and its gradient.
    value: float
    by_x: float
    by_y: float
    by_z: float


new_probes, probe_in = on_stack(Probe, PROBES)


@inlined
def has_table(grids: Rows[Table], table: int) -> bool:
    return 0 < table < len(grids) and grids[table].address != 0


@kernel
def read_tables(
    grids: Rows[Table], probes: Probe, count: int, point_km: Vector, depth_km: float
) -> None:
    """Interpolate the tables of the first `count` probes, under a point at sea level."""
    for lane in range(count):
        probe = probe_in(probes, lane)
        table = grids[probe.table]
        probe.x_km, probe.y_km = x_km, y_km = _in_plane(table, point_km)
        axes, nx, ny, nz = floats_at(table.address), table.nx, table.ny, table.nz
        # Three bisections side by side, without a branch.
        i, j, k, x_span, y_span, z_span = 0, nx, nx + ny, nx - 1, ny - 1, nz - 1
        while (x_span | y_span | z_span) > 1:
            i, x_span = _halved(axes, i, x_span, x_km)
            j, y_span = _halved(axes, j, y_span, y_km)
            k, z_span = _halved(axes, k, z_span, depth_km)
        probe.u, probe.u_per_km = _fraction(axes, i, x_km)
        probe.v, probe.v_per_km = _fraction(axes, j, y_km)
        probe.w, probe.w_per_km = _fraction(axes, k, depth_km)
        probe.corner = nz + (i * ny + j - nx) * nz + k
    for lane in range(count):
        probe = probe_in(probes, lane)
        table = grids[probe.table]
        values, nz, u = floats_at(table.address), table.nz, probe.u
        a, a_by_v, a_by_w = _face(values, probe.corner, nz, probe.v, probe.w)
        b, b_by_v, b_by_w = _face(values, probe.corner + table.ny * nz, nz, probe.v, probe.w)
        probe.value, probe.by_x = a + u * (b - a), (b - a) * probe.u_per_km
        probe.by_y = (a_by_v + u * (b_by_v - a_by_v)) * probe.v_per_km
        probe.by_z = (a_by_w + u * (b_by_w - a_by_w)) * probe.w_per_km


@inlined
def _halved(axes: Any, low: int, span: int, at_km: float) -> tuple[int, int]:
    half = span >> 1
    # The sign is spread by a shift: the compiler would turn a comparison into a branch.
    is_before = np.float64(at_km - axes[low + half]).view(np.int64) >> 63
    return low + (half & ~int(is_before)), span - half


@inlined
def _fraction(axes: Any, low: int, at_km: float) -> tuple[float, float]:
    """How far through a cell a point is, held to the cell, and how fast that changes."""
    per_km = 1.0 / (axes[low + 1] - axes[low])
    fraction = (at_km - axes[low]) * per_km
    held = min(max(fraction, 0.0), 1.0)
    return held, per_km * (held == fraction)


@inlined
def _face(values: Any, corner: int, nz: int, v: float, w: float) -> Vector:
    near, far = values[corner], values[corner + nz]
    rise, far_rise = values[corner + 1] - near, values[corner + nz + 1] - far
    here = near + w * rise
    across = far + w * far_rise - here
    return here + v * across, across, rise + v * (far_rise - rise)


@inlined
def _along(axis: Vector, vector: Vector) -> float:
    return axis[0] * vector[0] + axis[1] * vector[1] + axis[2] * vector[2]


@inlined
def _in_plane(table: Table, point_km: Vector) -> tuple[float, float]:
    centre_km = table.centre_km
    chord = (point_km[0] - centre_km[0], point_km[1] - centre_km[1], point_km[2] - centre_km[2])
    # From the sine of the angle to the angle, to a metre at 600 km.
    stretch = 1 + _along(chord, chord) / (6 * MEAN_RADIUS_KM**2)
    return stretch * _along(table.x_axis, chord), stretch * _along(table.y_axis, chord)


@inlined
def grid_arrival(
    table: Table, probe: Probe, east: Vector, north: Vector
) -> tuple[float, float, float, float]:
    """The time of a probe that has been read, and its change eastward, northward and down."""
    length_km = math.sqrt(probe.distance_km**2 + probe.below_km**2 + 1e-24)
    per_km, length_km = table.scale * probe.value / length_km, table.scale * length_km
    by_x = per_km * probe.x_km + length_km * probe.by_x
    by_y = per_km * probe.y_km + length_km * probe.by_y
    return (
        probe.value * length_km,
        by_x * _along(table.x_axis, east) + by_y * _along(table.y_axis, east),
        by_x * _along(table.x_axis, north) + by_y * _along(table.y_axis, north),
        per_km * probe.below_km + length_km * probe.by_z,
    )


@kernel
def beyond_edge_km(grids: Rows[Table], point_km: Vector, depth_km: float) -> float:
    """How far a point is outside the model's sides or inside a hole; negative if it is neither."""
    probe, table = new_probes(), grids[0]
    probe.table = 0
    read_tables(grids, probe, 1, point_km, depth_km)
    axes, last = floats_at(table.address), table.nx + table.ny - 1
    beyond_x_km = max(axes[0] - probe.x_km, probe.x_km - axes[table.nx - 1], 0.0)
    beyond_y_km = max(axes[table.nx] - probe.y_km, probe.y_km - axes[last], 0.0)
    return probe.value + math.sqrt(beyond_x_km**2 + beyond_y_km**2)

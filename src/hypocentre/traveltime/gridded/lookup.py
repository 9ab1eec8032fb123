"""Times and gradients from the tables of a 3-D model.

A table lies in the azimuthal equidistant plane about its station. It holds the time divided by
the straight distance, which is smooth even at the sensor, on three uneven axes. Beyond the axes
that ratio keeps its last value, so times are finite and continuous everywhere.
"""

import ctypes
import math
from typing import Annotated, Any

import numba
from numba.extending import intrinsic

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Record, Rows, inlined, kernel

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


def _as_pointer(_: Any, address: Any) -> Any:
    pointer = numba.types.CPointer(numba.float32)

    def cast(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(numba.int64), cast


def _in_python(address: int) -> Any:
    return ctypes.cast(int(address), ctypes.POINTER(ctypes.c_float))


_floats_at = _in_python if numba.config.DISABLE_JIT else intrinsic(_as_pointer)


@inlined
def _cell(axis: Any, first: int, count: int, at_km: float) -> tuple[int, float, float]:
    """The cell of an axis, the fraction of it, and how fast that changes with position."""
    low, span = first, count - 1
    while span > 1:
        half = span >> 1
        low += half * (axis[low + half] <= at_km)
        span -= half
    per_km = 1.0 / (axis[low + 1] - axis[low])
    fraction = (at_km - axis[low]) * per_km
    held = min(max(fraction, 0.0), 1.0)
    return low - first, held, per_km * (held == fraction)


@kernel
def _interpolated(
    table: Table, x_km: float, y_km: float, z_km: float
) -> tuple[float, float, float, float]:
    """The trilinear value and its gradient."""
    values, nx, ny, nz = _floats_at(table.address), table.nx, table.ny, table.nz
    i, u, u_per_km = _cell(values, 0, nx, x_km)
    j, v, v_per_km = _cell(values, nx, ny, y_km)
    k, w, w_per_km = _cell(values, nx + ny, nz, z_km)
    near = nx + ny + nz + (i * ny + j) * nz + k
    far = near + ny * nz
    a, a_by_v, a_by_w = _face(values, near, nz, v, w)
    b, b_by_v, b_by_w = _face(values, far, nz, v, w)
    return (
        a + u * (b - a),
        (b - a) * u_per_km,
        (a_by_v + u * (b_by_v - a_by_v)) * v_per_km,
        (a_by_w + u * (b_by_w - a_by_w)) * w_per_km,
    )


@inlined
def _face(values: Any, corner: int, nz: int, v: float, w: float) -> Vector:
    rise, next_rise = (
        values[corner + 1] - values[corner],
        values[corner + nz + 1] - values[corner + nz],
    )
    here = values[corner] + w * rise
    across = values[corner + nz] + w * next_rise - here
    return here + v * across, across, rise + v * (next_rise - rise)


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
    grids: Rows[Table],
    row: int,
    point_km: Vector,
    east: Vector,
    north: Vector,
    distance_km: float,
    depth_km: float,
    sensor_km: float,
) -> tuple[float, float, float, float]:
    """The time from under a point at sea level, and its change eastward, northward and down."""
    if not 0 < row < len(grids) or grids[row].address == 0:
        return math.nan, 0.0, 0.0, 0.0
    table = grids[row]
    x_km, y_km = _in_plane(table, point_km)
    slowness_s_km, by_x, by_y, by_z = _interpolated(table, x_km, y_km, depth_km)
    below_km = depth_km - sensor_km
    length_km = math.sqrt(distance_km**2 + below_km**2 + 1e-24)
    per_km, length_km = table.scale * slowness_s_km / length_km, table.scale * length_km
    by_x, by_y = per_km * x_km + length_km * by_x, per_km * y_km + length_km * by_y
    return (
        slowness_s_km * length_km,
        by_x * _along(table.x_axis, east) + by_y * _along(table.y_axis, east),
        by_x * _along(table.x_axis, north) + by_y * _along(table.y_axis, north),
        per_km * below_km + length_km * by_z,
    )


@inlined
def beyond_edge_km(table: Table, point_km: Vector, depth_km: float) -> float:
    """How far a point is outside the model's sides or inside a hole; negative if it is neither."""
    x_km, y_km = _in_plane(table, point_km)
    axes, last = _floats_at(table.address), table.nx + table.ny - 1
    beyond_x_km = max(axes[0] - x_km, x_km - axes[table.nx - 1], 0.0)
    beyond_y_km = max(axes[table.nx] - y_km, y_km - axes[last], 0.0)
    beyond_km: float = math.sqrt(beyond_x_km**2 + beyond_y_km**2)
    return _interpolated(table, x_km, y_km, depth_km)[0] + beyond_km

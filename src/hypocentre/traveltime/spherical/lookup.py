"""Kernels that read travel times and ellipticity corrections from a spherical model's tables."""

import math

import numpy as np
from numpy.typing import NDArray

from hypocentre.jit import inlined, kernel
from hypocentre.traveltime.spherical.tables import (
    BY_DEPTH,
    BY_DISTANCE,
    BY_ELEVATION,
    DISTANCE_CELLS,
    MAX_DEPTH_KM,
    MAX_DISTANCE_DEG,
    NO_TABLES,
    SQUARE,
    SphericalTables,
)

__all__ = ["MAX_DEPTH_KM", "NO_TABLES", "SphericalTables", "ellipticity_s", "spherical_arrival"]

_FIRST_CELL_DEG = MAX_DISTANCE_DEG / DISTANCE_CELLS**2
_SMALLEST_SQUARE_S2 = 1e-8  # keeps the derivatives finite when source and sensor coincide
_ROUNDING_S2 = 1e-3
_ROOT_3 = math.sqrt(3)


@kernel
def spherical_arrival(
    tables: SphericalTables, phase: int, distance_deg: float, depth_km: float, elevation_km: float
) -> tuple[float, float, float, int]:
    """The earliest arrival of a phase at a sensor above or below sea level.

    T² is interpolated by cubic Hermite polynomials in distance and depth. A sensor at elevation e
    adds 2 e T q + (e u)², where u is the slowness at the surface and q its vertical part. That is
    exact for a straight ray, and tends to the usual correction e q far from the source. The
    surface rock extends upward in the same way for a source above sea level.

    Returns
    -------
    tuple
        Time (s), dT/dΔ (s/deg), dT/dh (s/km) and the code of the branch that arrives. The first
        three are NaN where the phase does not exist.
    """
    if not (0.0 <= distance_deg <= MAX_DISTANCE_DEG and depth_km <= MAX_DEPTH_KM):
        return math.nan, math.nan, math.nan, phase
    above_km = depth_km if depth_km < 0.0 else 0.0
    row = _row(tables.depths_km, depth_km)
    height_km = tables.depths_km[row + 1] - tables.depths_km[row]
    down = (depth_km - above_km - tables.depths_km[row]) / height_km
    column = int(math.sqrt(distance_deg * (1 / _FIRST_CELL_DEG)))
    column -= column == DISTANCE_CELLS
    width_deg = (2 * column + 1) * _FIRST_CELL_DEG
    along = (distance_deg - column * column * _FIRST_CELL_DEG) / width_deg

    best, best_by_distance, best_by_depth, branch = math.inf, math.nan, math.nan, phase
    for index in range(tables.first_strip[phase, row], tables.first_strip[phase, row + 1]):
        strip = tables.strips[index]
        if not strip["first_column"] <= column <= strip["last_column"]:
            continue
        start, end = strip["start_deg"], strip["end_deg"]
        start_deg = start[0] + down * (start[1] + down * start[2])
        end_deg = end[0] + down * (end[1] + down * end[2])
        if not start_deg <= distance_deg <= end_deg:
            continue
        top = _along_row(tables.nodes, strip["top"] + column, along, width_deg, elevation_km)
        low = _along_row(tables.nodes, strip["bottom"] + column, along, width_deg, elevation_km)
        square, by_depth = _hermite(top[0], top[2], low[0], low[2], down, height_km)
        by_distance, twist = _hermite(top[1], top[3], low[1], low[3], down, height_km)

        # The terms for the sensor and for a source above sea level.
        lift_by_depth = (low[4] - top[4]) / height_km
        surface_s2_km2 = strip["surface_slowness_s_km"] * strip["surface_slowness_s_km"]
        square += _between(top[4], low[4], down) + above_km * (by_depth + lift_by_depth)
        square += surface_s2_km2 * (elevation_km * elevation_km + above_km * above_km)
        if square < best:
            best, branch = square, strip["branch"]
            best_by_distance = by_distance + above_km * twist
            best_by_distance += _between(top[5], low[5], down + above_km / height_km)
            best_by_depth = by_depth + lift_by_depth + 2 * surface_s2_km2 * above_km

    # A negative square is a depth phase whose source is too high above the reflection.
    if not -_ROUNDING_S2 < best < math.inf:
        return math.nan, math.nan, math.nan, phase
    time_s = math.sqrt(best if best > _SMALLEST_SQUARE_S2 else _SMALLEST_SQUARE_S2)
    half_per_s = 0.5 / time_s
    return time_s, best_by_distance * half_per_s, best_by_depth * half_per_s, branch


@kernel
def ellipticity_s(
    tables: SphericalTables,
    branch: int,
    distance_deg: float,
    depth_km: float,
    sin_geocentric_latitude: float,
    cos_azimuth: float,
    sin_azimuth: float,
) -> float:
    """Seconds to add to a spherical time for the Earth's flattening (Dziewonski and Gilbert 1976).

    δT = ½ (3 sin²φ − 1) τ₀ + √3 sin φ cos φ cos ζ τ₁ + ½ √3 cos²φ cos 2ζ τ₂, where φ is the
    source's geocentric latitude and ζ the azimuth of the station.
    """
    table = tables.ellipticity_s
    row, down = _graded_cell(depth_km / MAX_DEPTH_KM, table.shape[1] - 1)
    column, along = _graded_cell(distance_deg / MAX_DISTANCE_DEG, table.shape[2] - 1)
    cos_squared = abs(1 - sin_geocentric_latitude * sin_geocentric_latitude)
    weights = (
        1 - 1.5 * cos_squared,
        _ROOT_3 * sin_geocentric_latitude * math.sqrt(cos_squared) * cos_azimuth,
        _ROOT_3 / 2 * cos_squared * (cos_azimuth * cos_azimuth - sin_azimuth * sin_azimuth),
    )
    total_s = 0.0
    for m in range(3):
        top = _between(table[branch, row, column, m], table[branch, row, column + 1, m], along)
        low = _between(
            table[branch, row + 1, column, m], table[branch, row + 1, column + 1, m], along
        )
        total_s += weights[m] * (top + (low - top) * down)
    return total_s


@inlined
def _row(depths_km: NDArray[np.float64], depth_km: float) -> int:
    """The row above a depth. A source on a discontinuity belongs to the upper side."""
    row = 0
    while depths_km[row + 1] < depth_km:
        row += 1
    return row


@inlined
def _graded_cell(share: float, cells: int) -> tuple[int, float]:
    """The cell of a `graded` axis that holds a share of its length, and the position within it."""
    scaled = share * cells * cells if share > 0.0 else 0.0
    cell = int(math.sqrt(scaled)) if share < 1.0 else cells - 1
    return cell, (scaled - cell * cell) / (2 * cell + 1)


@inlined
def _along_row(
    nodes: NDArray[np.float32], left: int, along: float, width_deg: float, elevation_km: float
) -> tuple[float, float, float, float, float, float]:
    """T², dT²/dh and 2 e T q at one depth, each followed by its derivative in distance."""
    right = left + 1
    square, by_distance = _hermite(
        np.float64(nodes[left, SQUARE]),
        np.float64(nodes[left, BY_DISTANCE]),
        np.float64(nodes[right, SQUARE]),
        np.float64(nodes[right, BY_DISTANCE]),
        along,
        width_deg,
    )
    depth_step = nodes[right, BY_DEPTH] - nodes[left, BY_DEPTH]
    lift_step = 2 * elevation_km * (nodes[right, BY_ELEVATION] - nodes[left, BY_ELEVATION])
    by_depth = nodes[left, BY_DEPTH] + depth_step * along
    lift = 2 * elevation_km * nodes[left, BY_ELEVATION] + lift_step * along
    per_deg = 1 / width_deg
    return square, by_distance, by_depth, depth_step * per_deg, lift, lift_step * per_deg


@inlined
def _hermite(
    first: float, first_slope: float, last: float, last_slope: float, share: float, length: float
) -> tuple[float, float]:
    """Value and slope of the cubic that has the given values and slopes at an interval's ends."""
    mean_slope = (last - first) * (1 / length)
    cubic = (first_slope + last_slope - 2 * mean_slope) * share
    quadratic = 3 * mean_slope - 2 * first_slope - last_slope
    value = first + length * share * (first_slope + share * (quadratic + cubic))
    return value, first_slope + share * (2 * quadratic + 3 * cubic)


@inlined
def _between(first: float, last: float, share: float) -> float:
    return first + (last - first) * share

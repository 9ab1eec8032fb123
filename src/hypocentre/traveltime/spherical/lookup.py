"""Kernels that read travel times and ellipticity corrections from a spherical model's tables.

The rays from one source are read as a bundle. What depends on the source alone is worked out
once, and the square roots have loops of their own, in which the processor takes several at a time.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypocentre.geodesy import KM_PER_DEG
from hypocentre.jit import Record, inlined, kernel
from hypocentre.jit.memory import on_stack
from hypocentre.traveltime.spherical.tables import (
    BY_DEPTH,
    BY_DISTANCE,
    BY_ELEVATION,
    DISTANCE_CELLS,
    ELLIPTICITY_DEPTH_CELLS,
    ELLIPTICITY_DISTANCE_CELLS,
    MAX_DEPTH_KM,
    MAX_DISTANCE_DEG,
    NO_TABLES,
    SQUARE,
    SphericalTables,
)

__all__ = [
    "MAX_DEPTH_KM",
    "NO_TABLES",
    "PATHS",
    "Path",
    "SphericalTables",
    "new_paths",
    "path_in",
    "read_paths",
]

_FIRST_CELL_DEG = MAX_DISTANCE_DEG / DISTANCE_CELLS**2
_SMALLEST_SQUARE_S2 = 1e-8  # keeps the derivatives finite when source and sensor coincide
_ROUNDING_S2 = 1e-3
_ROOT_3 = math.sqrt(3)

PATHS = 48

# What the values and slopes at an interval's two ends count for: rise, first slope, last slope.
Weights = tuple[float, float, float]


class Path(Record):
    """One lane of a bundle."""

    # Set by the caller; `row` is its own.
    row: int
    phase: int
    distance_km: float  # geocentric
    elevation_km: float
    east: float  # with `north`, the unit vector towards the station
    north: float
    # The answer: NaN where the phase does not exist.
    time_s: float
    along_s_km: float
    down_s_km: float
    branch: int
    # Its cell in the table at hand, and its share of the way across.
    column: int
    across: float
    per_deg: float


new_paths, path_in = on_stack(Path, PATHS)


@inlined
def read_paths(
    tables: SphericalTables, paths: Path, count: int, depth_km: float, sin_latitude: float
) -> None:
    """Find the earliest arrival of each path's phase, from one source.

    `sin_latitude` is the source's, geocentric; NaN leaves out the ellipticity correction.
    """
    _find_columns(paths, count, DISTANCE_CELLS)
    _find_squares(tables, paths, count, depth_km)
    for lane in range(count):
        path = path_in(paths, lane)
        square = path.time_s
        # A negative square is a depth phase whose source is too high above the reflection.
        exists = (square > -_ROUNDING_S2) & (square < math.inf)
        square = square if square > _SMALLEST_SQUARE_S2 else _SMALLEST_SQUARE_S2
        path.time_s = math.sqrt(square if exists else math.nan)
        half_per_s = 0.5 / path.time_s
        path.along_s_km *= half_per_s * (1 / KM_PER_DEG)
        path.down_s_km *= half_per_s
    if not math.isnan(sin_latitude):
        _find_columns(paths, count, ELLIPTICITY_DISTANCE_CELLS)
        _add_ellipticity(tables.ellipticity_s, paths, count, depth_km, sin_latitude)


@kernel
def _find_columns(paths: Path, count: int, cells: int) -> None:
    for lane in range(count):
        path = path_in(paths, lane)
        share = path.distance_km * (1 / (KM_PER_DEG * MAX_DISTANCE_DEG))
        path.column, path.across, per_width = _graded_cell(share, cells)
        path.per_deg = per_width * (1 / _FIRST_CELL_DEG)


@inlined
def _find_squares(tables: SphericalTables, paths: Path, count: int, depth_km: float) -> None:
    """Leave T² and its derivatives in the place of the answer.

    T² is interpolated by cubic Hermite polynomials in distance and depth. A sensor at elevation e
    adds 2 e T q + (e u)², where u is the slowness at the surface and q its vertical part. That is
    exact for a straight ray, and tends to the usual correction e q far from the source. The
    surface rock extends upward in the same way for a source above sea level.
    """
    within = depth_km <= MAX_DEPTH_KM
    above_km = depth_km if depth_km < 0.0 else 0.0
    row = _row(tables.depths_km, depth_km if within else 0.0)
    height_km = tables.depths_km[row + 1] - tables.depths_km[row]
    per_km = 1 / height_km
    down = (depth_km - above_km - tables.depths_km[row]) * per_km
    level, sink = _hermite(down, height_km, per_km)
    level = (level[0], level[1] + above_km, level[2])
    lifted = down + above_km * per_km

    for lane in range(count):
        path = path_in(paths, lane)
        column, distance_deg = path.column, path.distance_km * (1 / KM_PER_DEG)
        distance_deg = MAX_DISTANCE_DEG if distance_deg > MAX_DISTANCE_DEG else distance_deg
        place, slope = _hermite(path.across, (2 * column + 1) * _FIRST_CELL_DEG, path.per_deg)
        twice_km = 2 * path.elevation_km
        off_km2 = path.elevation_km * path.elevation_km + above_km * above_km
        best, best_along, best_down, branch = math.inf, math.nan, math.nan, path.phase
        first = tables.first_strip[np.uint64(path.phase), row]
        last = tables.first_strip[np.uint64(path.phase), row + np.uint64(1)] if within else first
        for index in range(first, last):
            strip = tables.strips[np.uint32(index)]
            if column < strip["first_column"]:
                break
            if column > strip["last_column"] or not _reaches(strip, down, distance_deg):
                continue
            top = _along_row(tables.nodes, strip["top"] + column, path, place, slope)
            low = _along_row(tables.nodes, strip["bottom"] + column, path, place, slope)
            surface_s2_km2 = strip["surface_slowness_s_km"] * strip["surface_slowness_s_km"]
            rise, lift_rise = low[0] - top[0], low[4] - top[4]
            square = top[0] + _weighed(level, rise, top[2], low[2])
            square += twice_km * (top[4] + lift_rise * lifted) + surface_s2_km2 * off_km2
            if square < best:
                best, branch = square, strip["branch"]
                best_along = top[1] + _weighed(level, low[1] - top[1], top[3], low[3])
                best_along += twice_km * (top[5] + (low[5] - top[5]) * lifted)
                best_down = _weighed(sink, rise, top[2], low[2])
                best_down += twice_km * lift_rise * per_km + 2 * surface_s2_km2 * above_km
        path.time_s, path.along_s_km, path.down_s_km = best, best_along, best_down
        path.branch = branch


@inlined
def _add_ellipticity(
    table: NDArray[np.float32], paths: Path, count: int, depth_km: float, sin_latitude: float
) -> None:
    """Add the time that the Earth's flattening costs (Dziewonski and Gilbert 1976).

    δT = ½ (3 sin²φ − 1) τ₀ + √3 sin φ cos φ cos ζ τ₁ + ½ √3 cos²φ cos 2ζ τ₂, where φ is the
    source's geocentric latitude and ζ the azimuth of the station.
    """
    row, down, _ = _graded_cell(depth_km * (1 / MAX_DEPTH_KM), ELLIPTICITY_DEPTH_CELLS)
    top, low = np.uint64(row), np.uint64(row + 1)
    cos_squared = abs(1 - sin_latitude * sin_latitude)
    zonal, sectoral = 1 - 1.5 * cos_squared, _ROOT_3 / 2 * cos_squared
    tesseral = _ROOT_3 * sin_latitude * math.sqrt(cos_squared)
    for lane in range(count):
        path = path_in(paths, lane)
        twice_cos = path.north * path.north - path.east * path.east
        weights = (zonal, tesseral * path.north, sectoral * twice_cos)
        branch, left, right = (
            np.uint64(path.branch),
            np.uint64(path.column),
            np.uint64(path.column + 1),
        )
        for m in range(3):
            upper = _between(table[branch, top, left, m], table[branch, top, right, m], path.across)
            lower = _between(table[branch, low, left, m], table[branch, low, right, m], path.across)
            path.time_s += weights[m] * (upper + (lower - upper) * down)


@inlined
def _row(depths_km: NDArray[np.float64], depth_km: float) -> np.uint64:
    """The row above a depth. A source on a discontinuity belongs to the upper side."""
    row = 0
    while depths_km[row + 1] < depth_km:
        row += 1
    return np.uint64(row)


@inlined
def _graded_cell(share: float, cells: int) -> tuple[int, float, float]:
    """The cell of a `graded` axis that holds a share of its length, the position within it, and
    the first cell's width over its own."""
    scaled = share * cells * cells if share > 0.0 else 0.0
    cell = int(math.sqrt(scaled)) if share < 1.0 else cells - 1
    edge = float(cell)
    per_width = 1 / (2 * edge + 1)
    return cell, (scaled - edge * edge) * per_width, per_width


@inlined
def _reaches(strip: Any, down: float, distance_deg: float) -> bool:
    start, end = strip["start_deg"], strip["end_deg"]
    start_deg: float = start[0] + down * (start[1] + down * start[2])
    end_deg: float = end[0] + down * (end[1] + down * end[2])
    return start_deg <= distance_deg <= end_deg


@inlined
def _along_row(
    nodes: NDArray[np.float32], node: int, path: Path, place: Weights, slope: Weights
) -> tuple[float, float, float, float, float, float]:
    """T², dT²/dh and T q at one depth, each followed by its derivative in distance."""
    left, right = np.uint64(node), np.uint64(node + 1)
    square = np.float64(nodes[left, SQUARE])
    rise = nodes[right, SQUARE] - square
    first, last = np.float64(nodes[left, BY_DISTANCE]), np.float64(nodes[right, BY_DISTANCE])
    depth_rise = nodes[right, BY_DEPTH] - nodes[left, BY_DEPTH]
    lift_rise = nodes[right, BY_ELEVATION] - nodes[left, BY_ELEVATION]
    return (
        square + _weighed(place, rise, first, last),
        _weighed(slope, rise, first, last),
        nodes[left, BY_DEPTH] + depth_rise * path.across,
        depth_rise * path.per_deg,
        nodes[left, BY_ELEVATION] + lift_rise * path.across,
        lift_rise * path.per_deg,
    )


@inlined
def _hermite(share: float, length: float, per_length: float) -> tuple[Weights, Weights]:
    """The weights for a cubic's gain over its first value, and for its slope."""
    rest = 1 - share
    bow = share * rest
    return (
        (share * (share + 2 * bow), length * bow * rest, -length * bow * share),
        (6 * bow * per_length, rest - 3 * bow, share - 3 * bow),
    )


@inlined
def _weighed(weights: Weights, first: float, second: float, third: float) -> float:
    return weights[0] * first + weights[1] * second + weights[2] * third


@inlined
def _between(first: float, last: float, share: float) -> float:
    return first + (last - first) * share

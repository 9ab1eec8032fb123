"""What a line of sensors knows of the distance from it.

On the line, a step y across it changes no time to first order, so the linear equations leave y
wholly open. To second order it adds c y² to a time, where c = (∂T/∂Δ) / 2Δ. The misfit is then

    χ²(y) = χ²(0) − 2 b y² + S y⁴        b = Σ w c r        S = Σ w c²

If b < 0, that rises by about 1 where y² = 1 / (√S − 2 b), and this precision is added to the normal
equations. S counts only the part of c that no change of depth, time or place along the line mimics.
If b > 0, the line is a saddle between two minima at y² = b / S. The slopes ∂T/∂y are then replaced
by the chords c y to one of those, so that the next step leaves the line.
"""

import math

from hypocentre.arrays import Floats
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks, leading, live, negated, take, total, where
from hypocentre.location.solver.matrices import (
    NO_PRODUCTS,
    WIDEST,
    only,
    plus_products,
    scaled,
    set_totals,
    sweep,
)
from hypocentre.location.solver.records import EAST, NORTH, ONSET, RESIDUAL, Reading, Readings
from hypocentre.location.solver.state import Line, Noise

_ALONG, _BEND, _TIME, _DEPTH, _ACROSS = range(5)
# The least fall in misfit, b² / S, for which a saddle is left.
_WORTH_LEAVING = 0.1


@kernel
def measure_bend(readings: Readings, noise: Noise, line: Line) -> bool:
    """Set `line.precision` and `line.sag`, once the shared terms are fitted to the residuals.

    True if the focus is on a saddle, and the readings' derivatives have been changed.
    """
    sums, of_bend, of_time = NO_PRODUCTS, 0.0, 0.0
    for some in blocks(readings):
        used = live(some) & (some.weight > 0) & (some.kind == ONSET) & (some.by_time > 0)
        used &= negated(math.isnan(some.residual_s))
        bend = _bend_s_km2(some, line)
        along = some.by_east * line.east + some.by_north * line.north
        across = some.by_east * line.north - some.by_north * line.east
        row = only(used, (along, bend, some.by_time, some.by_depth, across))
        weight = where(used, min(some.weight, 1 / some.variance_s2), 0.0)
        sums = plus_products(sums, scaled(weight, row), row)
        off_s = some.residual_s + 0.0
        if noise.n_terms:
            off_s -= some.loading_s * take(noise.fitted[RESIDUAL], where(used, some.term, 0))
        of_bend += where(used, some.weight * off_s * bend, 0.0)
        of_time += where(used, some.weight * off_s, 0.0)
    matrix = line.matrix
    set_totals(sums, matrix)
    sweep(matrix, _TIME, 1 / WIDEST)
    slope = total(of_bend) - matrix[_TIME, _BEND] * total(of_time)
    sweep(matrix, _ALONG, 1 / WIDEST)
    quartic, side = matrix[_BEND, _BEND], matrix[_BEND, _ACROSS]
    saddle = slope > matrix[_ACROSS, _ACROSS] and slope**2 > _WORTH_LEAVING * quartic > 0
    sweep(matrix, _DEPTH, 1 / WIDEST)
    line.precision = math.sqrt(max(matrix[_BEND, _BEND], 0.0)) + 2 * max(-slope, 0.0)
    line.sag = matrix[_ALONG, _BEND]
    for some in blocks(leading(readings, len(readings) * saddle)):
        chord = math.copysign(math.sqrt(slope / quartic), side) * _bend_s_km2(some, line)
        chord = where((some.kind == ONSET) & (some.by_time > 0), chord, 0.0)
        some.by_east += chord * line.north
        some.by_north -= chord * line.east
    return bool(saddle)


@inlined
def _bend_s_km2(reading: Reading, line: Line) -> float:
    """c. Beside a sensor the time is a cone, whose tip is rounded by the time's own error."""
    reach_s = abs(reading.along_s_km) * reading.distance_km + math.sqrt(reading.variance_s2)
    lengthwise = reading.east * line.east + reading.north * line.north
    return 0.5 * (reading.along_s_km * lengthwise) ** 2 / reach_s


@inlined
def add_outer_product(matrix: Floats, east: float, north: float, factor: float) -> None:
    """Add a precision or a variance along one horizontal direction."""
    matrix[EAST, EAST] += factor * east * east
    matrix[NORTH, NORTH] += factor * north * north
    matrix[EAST, NORTH] = matrix[NORTH, EAST] = matrix[EAST, NORTH] + factor * east * north

"""What a line of sensors knows of the distance from it.

On the line, a step y across it changes no time to first order, so the linear equations leave y
wholly open. To second order it adds c y² to a time, where c = (∂T/∂Δ) / 2Δ. The misfit is then

    χ²(y) = χ²(0) − 2 b y² + S y⁴        b = cᵀ C⁻¹ r        S = cᵀ C⁻¹ c

If b < 0, that rises by about 1 where y² = 1 / (√S − 2 b), and this precision is added to the normal
equations. S counts only the part of c that no change of depth, time or place along the line mimics.
If b > 0, the line is a saddle between two minima at y² = b / S. A step then takes the chords c y to
one of those in place of the slopes ∂T/∂y, and so leaves the line.
"""

import math

from hypocentre.arrays import Floats
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import where
from hypocentre.location.solver.matrices import WIDEST, copy_equations, sweep
from hypocentre.location.solver.records import DEPTH, EAST, NORTH, ONSET, RESIDUAL, TIME, Reading
from hypocentre.location.solver.state import Line

# The first two unknowns of the equations in y²: the place along the line, and y² itself.
_ALONG, _SQUARE = EAST, NORTH
# The least fall in misfit, b² / S, for which a saddle is left.
_WORTH_LEAVING = 0.1


@inlined
def bent_columns(reading: Reading, line: Line, in_square: bool) -> tuple[float, float]:
    """The derivatives along the line and by y²; or else east and north, with the chord added."""
    # Beside a sensor the time is a cone, whose tip is rounded by the time's own error.
    reach_s = abs(reading.along_s_km) * reading.distance_km + math.sqrt(reading.variance_s2)
    lengthwise = reading.east * line.east + reading.north * line.north
    bend = 0.5 * (reading.along_s_km * lengthwise) ** 2 / reach_s
    bend = where((reading.kind == ONSET) & (reading.by_time > 0), bend, 0.0)
    if in_square:
        return reading.by_east * line.east + reading.by_north * line.north, bend
    chord = line.chord_km * bend
    return reading.by_east + chord * line.north, reading.by_north - chord * line.east


@kernel
def measure_bend(line: Line, in_square: Floats) -> None:
    """Set the line's b, S, precision and sag, from the normal equations in y²."""
    matrix = line.matrix
    copy_equations(in_square, matrix, True)
    sweep(matrix, TIME, 1 / WIDEST)
    sweep(matrix, _ALONG, 1 / WIDEST)
    line.slope, line.quartic = matrix[_SQUARE, RESIDUAL], matrix[_SQUARE, _SQUARE]
    sweep(matrix, DEPTH, 1 / WIDEST)
    line.precision = math.sqrt(max(matrix[_SQUARE, _SQUARE], 0.0)) + 2 * max(-line.slope, 0.0)
    line.sag = matrix[_ALONG, _SQUARE]


@kernel
def chord_km(line: Line, normal: Floats) -> float:
    """The distance across the line to a minimum, if the focus is on a saddle; else 0."""
    east, north = line.north, -line.east
    with_time = east * normal[EAST, TIME] + north * normal[NORTH, TIME]
    curvature = variance_along(normal, east, north) - line.precision
    curvature -= with_time**2 / (normal[TIME, TIME] + 1 / WIDEST)
    if not (line.slope > curvature and line.slope**2 > _WORTH_LEAVING * line.quartic > 0):
        return 0.0
    downhill = east * normal[EAST, RESIDUAL] + north * normal[NORTH, RESIDUAL]
    return math.copysign(math.sqrt(line.slope / line.quartic), downhill)


@kernel
def variance_along(matrix: Floats, east: float, north: float) -> float:
    """The variance, or the precision, along one horizontal direction."""
    own = matrix[EAST, EAST] * east * east + matrix[NORTH, NORTH] * north * north
    return float(own + 2 * matrix[EAST, NORTH] * east * north)


@kernel
def add_along(matrix: Floats, east: float, north: float, amount: float) -> None:
    """Add a variance, or a precision, along one horizontal direction."""
    matrix[EAST, EAST] += amount * east * east
    matrix[NORTH, NORTH] += amount * north * north
    matrix[EAST, NORTH] = matrix[NORTH, EAST] = matrix[EAST, NORTH] + amount * east * north

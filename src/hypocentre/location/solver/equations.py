"""The equations of condition at a trial focus."""

from hypocentre.jit import Rows, inlined
from hypocentre.location.solver.predict import predict
from hypocentre.location.solver.records import (
    Focus,
    Problem,
    Reading,
)
from hypocentre.traveltime.arrival import Packed


@inlined
def difference(readings: Rows[Reading], problem: Problem) -> None:
    """Subtract from each S used as S−P the equation of its P, which cancels the clock."""
    if problem.differenced:
        for reading in readings:
            if reading.partner >= 0:
                reference = readings[reading.partner]
                reading.residual_s -= reference.residual_s
                reading.by_east -= reference.by_east
                reading.by_north -= reference.by_north
                reading.by_depth -= reference.by_depth
                reading.by_time = 0.0


@inlined
def evaluate(model: Packed, readings: Rows[Reading], problem: Problem, focus: Focus) -> None:
    """Write the equation of condition of every reading."""
    predict(model, readings, focus, 1)
    difference(readings, problem)

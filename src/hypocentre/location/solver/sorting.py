"""Sorting without memory of its own: the list is a field of the readings."""

from hypocentre.jit import Rows, kernel
from hypocentre.location.solver.records import Reading


@kernel
def sort_values(readings: Rows[Reading], count: int) -> None:
    """Sort `sorted_value` of the first `count` readings, by Shell's method."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            value, hole = readings[index].sorted_value, index
            while hole >= gap and readings[hole - gap].sorted_value > value:
                readings[hole].sorted_value = readings[hole - gap].sorted_value
                hole -= gap
            readings[hole].sorted_value = value
        gap //= 3


@kernel
def median_value(readings: Rows[Reading], count: int) -> float:
    """The median of those values, the lower of two; 0 if there are none."""
    sort_values(readings, count)
    return readings[(count - 1) // 2].sorted_value if count else 0.0

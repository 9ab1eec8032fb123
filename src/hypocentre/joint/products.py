"""The sparse products of the joint system, on all lanes at once. Each adds to its last arguments.

An event's unknowns are five rows of a table: east, north, depth, origin time, and the error of
the origin time to which its differential times refer.
"""

from typing import Annotated

import numpy as np

from hypocentre.arrays import Indices
from hypocentre.jit import Record, Rows, entry, inlined
from hypocentre.jit.wide_rows import Table, WideRow, load, plus, store, zeros
from hypocentre.joint.lanes import add_to

EAST, NORTH, DEPTH, TIME, OFFSET = range(5)
UNKNOWNS = 5
NO_PATH = -1


class Equation(Record):
    """A datum: the arrival by one path, less that by another if there is one."""

    first: Annotated[int, "i4"]
    second: Annotated[int, "i4"]
    weight: Annotated[float, "f4"]


@entry
def multiply(starts: Indices, columns: Indices, values: Table, x: Table, out: Table) -> None:
    """out += A x, for a matrix in compressed rows."""
    for row in range(len(starts) - 1):
        total = load(out, row)
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            total = plus(total, values[at], load(x, columns[at]))
        store(out, row, total)


@entry
def multiply_back(starts: Indices, columns: Indices, values: Table, x: Table, out: Table) -> None:
    """out += Aᵀ x"""
    for row in range(len(starts) - 1):
        lanes = load(x, row)
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            add_to(out, columns[at], values[at], lanes)


@entry
def to_times(event: Indices, factors: Table, foci: Table, times: Table) -> None:
    """Add to each path's time its four `factors` times its event's focus and origin time."""
    for path in range(len(event)):
        total = load(times, path)
        for axis in range(OFFSET):
            total = plus(total, factors[path, axis], load(foci, UNKNOWNS * event[path] + axis))
        store(times, path, total)


@entry
def to_foci(event: Indices, factors: Table, times: Table, foci: Table) -> None:
    """The transpose of `to_times`."""
    for path in range(len(event)):
        for axis in range(OFFSET):
            add_to(foci, UNKNOWNS * event[path] + axis, factors[path, axis], load(times, path))


@entry
def weigh(
    equations: Rows[Equation],
    event: Indices,
    times: Table,
    foci: Table,
    on_times: Table,
    on_foci: Table,
) -> None:
    """Dᵀ W D, where D makes the data from the paths' times and the events' offsets."""
    for equation in equations:
        datum = load(times, equation.first)
        if equation.second != NO_PATH:
            datum = plus(datum, -1.0, load(times, equation.second))
            datum = plus(datum, 1.0, load(foci, UNKNOWNS * event[equation.first] + OFFSET))
            datum = plus(datum, -1.0, load(foci, UNKNOWNS * event[equation.second] + OFFSET))
        _push(equation, event, plus(zeros(), equation.weight, datum), on_times, on_foci)


@entry
def spread(
    equations: Rows[Equation],
    event: Indices,
    amounts: Table,
    draws: Indices,
    patterns: Table,
    on_times: Table,
    on_foci: Table,
) -> None:
    """Dᵀ y, where each row of y is an amount times one of some patterns of lanes."""
    for row, equation in enumerate(equations):
        lanes = plus(zeros(), amounts[row], load(patterns, draws[row]))
        _push(equation, event, lanes, on_times, on_foci)


@inlined
def _push(
    equation: Equation, event: Indices, lanes: WideRow, on_times: Table, on_foci: Table
) -> None:
    add_to(on_times, equation.first, 1.0, lanes)
    if equation.second != NO_PATH:
        add_to(on_times, equation.second, -1.0, lanes)
        add_to(on_foci, UNKNOWNS * event[equation.first] + OFFSET, 1.0, lanes)
        add_to(on_foci, UNKNOWNS * event[equation.second] + OFFSET, -1.0, lanes)

"""Sixteen numbers that the processor handles as one: a value in each of sixteen problems.

Lane 0 is the real problem. The others are simulations of it, which measure its errors; they come
almost free, because the time goes into finding a value and not into multiplying it.
"""

import numpy as np

from hypocentre.jit import inlined
from hypocentre.jit.records import aligned_zeros
from hypocentre.jit.wide_rows import LANES, Table, WideRow, load, plus, store


def new_table(count: int) -> Table:
    """Rows of zeros, each on a cache line of its own."""
    return aligned_zeros(count * LANES, np.float32).reshape(count, LANES)


@inlined
def add_to(table: Table, row: int, factor: float, lanes: WideRow) -> None:
    """table[row] += factor × lanes"""
    store(table, row, plus(load(table, row), factor, lanes))

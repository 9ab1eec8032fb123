"""Sixteen numbers that the processor handles as one: a value in each of sixteen problems.

Lane 0 is the real problem. The others are simulations of it, which measure its errors; they come
almost free, because the time goes into finding a value and not into multiplying it.
"""

import numpy as np

from hypocentre.jit import inlined
from hypocentre.jit.records import CACHE_LINE
from hypocentre.jit.wide_rows import LANES, Table, WideRow, load, plus, store


def new_table(count: int) -> Table:
    """Rows of zeros, each on a cache line of its own."""
    spare = np.zeros((count + 1) * LANES, np.float32)
    start = -spare.ctypes.data % CACHE_LINE // spare.itemsize
    return spare[start : start + count * LANES].reshape(count, LANES)


@inlined
def add_to(table: Table, row: int, factor: float, lanes: WideRow) -> None:
    """table[row] += factor × lanes"""
    store(table, row, plus(load(table, row), factor, lanes))

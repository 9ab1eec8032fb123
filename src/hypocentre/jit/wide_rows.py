"""Tables whose rows, of sixteen 32-bit floats, the processor handles as one number.

Here is what that means to the interpreter; see `lowering`.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

LANES = 16

Table: TypeAlias = NDArray[np.float32]  # contiguous
WideRow: TypeAlias = NDArray[np.float32]


def zeros() -> WideRow:
    return np.zeros(LANES, np.float32)


def load(table: Table, row: int) -> WideRow:
    return np.array(table[row])


def store(table: Table, row: int, values: WideRow) -> None:
    table[row] = values


def plus(total: WideRow, factor: float, values: WideRow) -> WideRow:
    """total + factor × values"""
    return total + np.float32(factor) * values

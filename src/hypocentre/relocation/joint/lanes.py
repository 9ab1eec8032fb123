"""Sixteen numbers that the processor handles as one: a value in each of sixteen problems.

Lane 0 is the real problem. The others are simulations of it, which measure its errors; they come
almost free, because the time goes into finding a value and not into multiplying it.
"""

from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from hypocentre.jit import inlined

LANES = 16
_CACHE_LINE = 64

# A row of lanes for each quantity, contiguous.
Table: TypeAlias = NDArray[np.float32]
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(numba.types.Type):  # type: ignore[misc]
    """A row, held in registers."""


_LANES = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def new_table(count: int) -> Table:
    """Rows of zeros, each on a cache line of its own."""
    spare = np.zeros((count + 1) * LANES, np.float32)
    start = -spare.ctypes.data % _CACHE_LINE // spare.itemsize
    return spare[start : start + count * LANES].reshape(count, LANES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, row = signature.args[:2]
    data = context.make_array(table)(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], row, numba.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


def _zeros(_: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, None)


def _load(_: Any, table: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call), align=4)

    return _LANES(table, row), emit


def _store(_: Any, table: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return numba.void(table, row, lanes), emit


def _plus(_: Any, total: Any, factor: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        one = builder.insert_element(ir.Constant(_VECTOR, None), arguments[1], ir.IntType(32)(0))
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
        factors = builder.shuffle_vector(one, one, everywhere)
        product = builder.fmul(factors, arguments[2], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _LANES(total, numba.float32, lanes), emit


def _either(compiled: Any, plain: Any) -> Any:
    return plain if numba.config.DISABLE_JIT else intrinsic(compiled)


zeros = _either(_zeros, lambda: np.zeros(LANES, np.float32))
load = _either(_load, lambda table, row: table[row].copy())
store = _either(_store, np.ndarray.__setitem__)
plus = _either(_plus, lambda total, factor, lanes: total + np.float32(factor) * lanes)


@inlined
def add_to(table: Table, row: int, factor: float, lanes: Lanes) -> None:
    """table[row] += factor × lanes"""
    store(table, row, plus(load(table, row), factor, lanes))

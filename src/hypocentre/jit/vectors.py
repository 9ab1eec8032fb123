"""Two loops over short rows, eight numbers at a time, where the compiler would take one.

Both run to the next multiple of `WIDTH`, so rows must be contiguous and padded.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

WIDTH = 8

_BLOCK = ir.VectorType(ir.DoubleType(), WIDTH)
_LANE = ir.IntType(32)


def _blocks(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any, Any]:
    """Two rows as pointers to blocks, and a loop over those that the count spans."""
    first, second = (
        builder.bitcast(context.make_array(kind)(context, builder, row).data, _BLOCK.as_pointer())
        for kind, row in zip(signature.args[:2], arguments[:2], strict=True)
    )
    count = arguments[2]
    count = builder.udiv(builder.add(count, count.type(WIDTH - 1)), count.type(WIDTH))
    return first, second, cgutils.for_range(builder, count)


def _emit_subtraction(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    factor = _BLOCK(None)
    for lane in range(WIDTH):
        factor = builder.insert_element(factor, arguments[3], _LANE(lane))
    targets, sources, blocks = _blocks(context, builder, signature, arguments)
    with blocks as loop:
        target = builder.gep(targets, [loop.index])
        part = builder.fmul(factor, builder.load(builder.gep(sources, [loop.index]), align=8))
        builder.store(builder.fsub(builder.load(target, align=8), part), target, align=8)
    return context.get_dummy_value()


def _emit_product(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    sums = cgutils.alloca_once(builder, _BLOCK)
    builder.store(_BLOCK(None), sums)
    *rows, blocks = _blocks(context, builder, signature, arguments)
    with blocks as loop:
        pair = [builder.load(builder.gep(row, [loop.index]), align=8) for row in rows]
        builder.store(builder.fadd(builder.load(sums), builder.fmul(*pair)), sums)
    block, lanes = builder.load(sums), WIDTH
    while (lanes := lanes // 2) > 0:
        mask = ir.VectorType(_LANE, WIDTH)([(lane + lanes) % WIDTH for lane in range(WIDTH)])
        block = builder.fadd(block, builder.shuffle_vector(block, block, mask))
    return builder.extract_element(block, _LANE(0))


def subtract_multiple(
    target: NDArray[np.float64], source: NDArray[np.float64], count: int, factor: float
) -> None:
    """target −= factor × source."""
    target[:count] -= factor * source[:count]


def inner_product(first: NDArray[np.float64], second: NDArray[np.float64], count: int) -> float:
    """Σ first × second. The padding of one must be zero, and that of the other finite."""
    return float(first[:count] @ second[:count])


if not numba.config.DISABLE_JIT:
    subtract_multiple = intrinsic(
        lambda _, a, b, n, factor: (numba.void(a, b, numba.int64, numba.float64), _emit_subtraction)
    )
    inner_product = intrinsic(lambda _, a, b, n: (numba.float64(a, b, numba.int64), _emit_product))

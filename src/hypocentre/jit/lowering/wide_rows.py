"""Rows of sixteen 32-bit floats, held in registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from hypocentre.jit import wide_rows
from hypocentre.jit.lowering.rows import teach_access
from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.lowering.vectors import FUSED, splat

_VECTOR = ir.VectorType(ir.FloatType(), wide_rows.LANES)


class _WideRow(types.Type):  # type: ignore[misc]
    pass


_ROW = _WideRow("wide_row")
register_model(_WideRow)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
teach_access(wide_rows.load, wide_rows.store, _ROW, _VECTOR)


@means(wide_rows.zeros)
def _zeros() -> Any:
    return _ROW(), lambda *_: _VECTOR(None)


@means(wide_rows.plus, _WideRow, types.Float, _WideRow)
def _plus(*_: Any) -> Any:
    def emit(_: Any, builder: Any, total: Any, factor: Any, values: Any) -> Any:
        product = builder.fmul(splat(builder, factor, wide_rows.LANES), values, flags=FUSED)
        return builder.fadd(total, product, flags=FUSED)

    return _ROW(_ROW, types.float32, _ROW), emit

"""Rows of sixteen 32-bit floats, held in registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from hypocentre.jit import wide_rows
from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.lowering.vectors import FUSED, splat

_VECTOR = ir.VectorType(ir.FloatType(), wide_rows.LANES)


class _WideRow(types.Type):  # type: ignore[misc]
    pass


_ROW = _WideRow("wide_row")
register_model(_WideRow)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, table).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@means(wide_rows.zeros)
def _zeros() -> Any:
    return _ROW(), lambda *_: _VECTOR(None)


@means(wide_rows.load, types.Array, types.Integer)
def _load(kind: Any, _: Any) -> Any:
    def emit(context: Any, builder: Any, *place: Any) -> Any:
        return builder.load(_address(context, builder, kind, *place), align=4)

    return _ROW(kind, types.int64), emit


@means(wide_rows.store, types.Array, types.Integer, _WideRow)
def _store(kind: Any, *_: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, row: Any, values: Any) -> None:
        builder.store(values, _address(context, builder, kind, table, row), align=4)

    return types.void(kind, types.int64, _ROW), emit


@means(wide_rows.plus, _WideRow, types.Float, _WideRow)
def _plus(*_: Any) -> Any:
    def emit(_: Any, builder: Any, total: Any, factor: Any, values: Any) -> Any:
        product = builder.fmul(splat(builder, factor, wide_rows.LANES), values, flags=FUSED)
        return builder.fadd(total, product, flags=FUSED)

    return _ROW(_ROW, types.float32, _ROW), emit

"""Records stored in blocks, one field after another."""

import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from hypocentre.jit import lanes
from hypocentre.jit.lanes import WIDTH
from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.lowering.vectors import FLOATS, INTEGERS, MASK, splat

_WORD = ir.IntType(64)
# The address of the first field, and how many records there are from there on.
_SPAN = ir.LiteralStructType([_WORD.as_pointer(), _WORD])
_NUMBERS = INTEGERS.vector(list(range(WIDTH)))


def in_columns(fields: dict[str, Any], count: int) -> Any:
    """The type of a record each of whose fields heads a column of `count` values."""
    assert all(each.itemsize == 8 for each in fields.values())
    offsets = [8 * count * column for column in range(len(fields))]
    layout = {"names": [*fields], "formats": [*fields.values()], "offsets": offsets}
    return numba.from_dtype(np.dtype(layout | {"itemsize": 8 * count * len(fields)}))  # type: ignore[call-overload]


class Block(types.Type):  # type: ignore[misc]
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Block{record._code}")

    def field(self, name: str) -> Any:
        return FLOATS if self.record.typeof(name) == types.float64 else INTEGERS


class Stripes(types.SimpleIterableType):  # type: ignore[misc]
    """`whole` ones are looped over by blocks."""

    def __init__(self, record: Any, whole: bool = False) -> None:
        self.record, self.whole = record, whole
        name = f"{'Blocks' if whole else 'Stripes'}{record._code}"
        super().__init__(name, _Cursor(f"In{name}", Block(record) if whole else record))


class _Cursor(types.SimpleIteratorType):  # type: ignore[misc]
    pass


for _kind in (Block, Stripes):
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, _SPAN))
_CURSOR = ir.LiteralStructType([_SPAN, _WORD.as_pointer()])
register_model(_Cursor)(lambda manager, kind: models.PrimitiveModel(manager, kind, _CURSOR))


def span(builder: Any, address: Any, count: Any) -> Any:
    return cgutils.make_anonymous_struct(
        builder, [builder.bitcast(address, _SPAN.elements[0]), count]
    )


def _block_at(builder: Any, record: Any, rows: Any, number: Any) -> Any:
    first, count = cgutils.unpack_tuple(builder, rows, 2)
    address = builder.gep(first, [builder.mul(number, _WORD(record.size // 8))], inbounds=True)
    return span(builder, address, builder.sub(count, builder.mul(number, _WORD(WIDTH))))


def _record_at(context: Any, builder: Any, record: Any, rows: Any, index: Any) -> Any:
    block = _block_at(builder, record, rows, builder.udiv(index, _WORD(WIDTH)))
    lane = builder.urem(index, _WORD(WIDTH))
    address = builder.gep(builder.extract_value(block, 0), [lane], inbounds=True)
    return builder.bitcast(address, context.get_value_type(record))


@means(lanes.striped, types.Array)
def _striped(stored: Any) -> Any:
    def emit(context: Any, builder: Any, value: Any) -> Any:
        array = context.make_array(stored)(context, builder, value)
        return span(builder, array.data, builder.mul(array.nitems, _WORD(WIDTH)))

    dtype = stored.dtype.dtype
    return Stripes(in_columns({name: dtype[name].base for name in dtype.names}, WIDTH))(
        stored
    ), emit


@means(len, Stripes)
def _length(rows: Any) -> Any:
    if not isinstance(rows, Stripes):
        return None
    return types.int64(rows), lambda _, builder, value: builder.extract_value(value, 1)


@means(lanes.leading, Stripes, types.Integer)
def _leading(rows: Any, _: Any) -> Any:
    return rows(rows, types.int64), lambda _, builder, value, n: builder.insert_value(value, n, 1)


@means(operator.getitem, Stripes, types.Integer)
def _item(rows: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, *values: Any) -> Any:
        return _record_at(context, builder, rows.record, *values)

    ours = isinstance(rows, Stripes) and isinstance(index, types.Integer)
    return (rows.record(rows, types.int64), emit) if ours else None


@means(operator.setitem, Stripes, types.Integer, types.Record)
def _set_item(rows: Any, _: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, value: Any, index: Any, source: Any) -> None:
        target = _record_at(context, builder, row, value, index)
        ends = [builder.bitcast(each, _WORD.as_pointer()) for each in (source, target)]
        with cgutils.for_range(builder, _WORD(len(row.fields))) as loop:
            old, new = (builder.gep(each, [builder.mul(loop.index, _WORD(WIDTH))]) for each in ends)
            builder.store(builder.load(old), new)

    ours = isinstance(rows, Stripes) and row == rows.record
    return (types.void(rows, types.int64, row), emit) if ours else None


@means(lanes.blocks, Stripes)
def _blocks(rows: Any) -> Any:
    return Stripes(rows.record, whole=True)(rows), lambda _, __, value: value


@means(lanes.block, Stripes, types.Integer)
def _block(rows: Any, _: Any) -> Any:
    signature = Block(rows.record)(rows, types.int64)
    return signature, lambda _, builder, *values: _block_at(builder, rows.record, *values)


def _start(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return cgutils.make_anonymous_struct(
        builder, [values[0], cgutils.alloca_once_value(builder, _WORD(0))]
    )


def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    rows, counter = cgutils.unpack_tuple(builder, values[0], 2)
    kind, at = signature.args[0].yield_type, builder.load(counter)
    builder.store(builder.add(at, _WORD(1)), counter)
    if isinstance(kind, Block):
        item = _block_at(builder, kind.record, rows, at)
        at = builder.mul(at, _WORD(WIDTH))
    else:
        item = _record_at(context, builder, kind, rows, at)
    result.set_valid(builder.icmp_signed("<", at, builder.extract_value(rows, 1)))
    result.yield_(item)


lower_builtin("getiter", Stripes)(_start)
lower_builtin("iternext", _Cursor)(iternext_impl(RefType.UNTRACKED)(_next))


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Block

    def generic_resolve(self, block: Block, name: str) -> Any:
        return block.field(name) if name in block.record.fields else None


def _field(builder: Any, block: Block, value: Any, name: str) -> Any:
    offset = _WORD(block.record.offset(name) // 8)
    address = builder.gep(builder.extract_value(value, 0), [offset], inbounds=True)
    return builder.bitcast(address, block.field(name).vector.as_pointer())


def _read(_: Any, builder: Any, block: Block, value: Any, name: str) -> Any:
    return builder.load(_field(builder, block, value, name), align=8)


def _write(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    block, given = signature.args
    converted = context.cast(builder, values[1], given, block.field(name))
    builder.store(converted, _field(builder, block, values[0], name), align=8)


lower_getattr_generic(Block)(_read)
lower_setattr_generic(Block)(_write)


@means(lanes.live, types.Any)
def _live(kind: Any) -> Any:
    def emit(_: Any, builder: Any, block: Any) -> Any:
        return builder.icmp_signed("<", _NUMBERS, splat(builder, builder.extract_value(block, 1)))

    if isinstance(kind, Block):
        return MASK(kind), emit
    return types.boolean(kind), lambda *_: cgutils.true_bit


@means(lanes.indices, types.Integer)
def _indices(_: Any) -> Any:
    def emit(_: Any, builder: Any, number: Any) -> Any:
        return builder.add(splat(builder, builder.mul(number, _WORD(WIDTH))), _NUMBERS)

    return INTEGERS(types.int64), emit

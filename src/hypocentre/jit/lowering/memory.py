"""Kernels as globals, records on the stack, and memory by its address."""

from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, typeof_impl

from hypocentre.jit import memory
from hypocentre.jit.deferred import Kernel, OnStack
from hypocentre.jit.lanes import WIDTH
from hypocentre.jit.lowering.stripes import Stripes, in_columns, span
from hypocentre.jit.lowering.teaching import means, template
from hypocentre.jit.records import CACHE_LINE

_WORD = ir.IntType(64)

typeof_impl.register(Kernel)(lambda kernel, _: numba.typeof(kernel.dispatcher()))


@cache
def _allocator(stacked: OnStack) -> Any:
    fields = {name: stacked.dtype[name] for name in stacked.dtype.names or ()}
    record = in_columns(fields, WIDTH if stacked.striped else stacked.count)
    kind = Stripes(record) if stacked.striped else record

    def allocate(context: Any, builder: Any, *_: Any) -> Any:
        with builder.goto_entry_block():
            slot = builder.alloca(ir.ArrayType(_WORD, len(fields) * stacked.count))
        slot.align = CACHE_LINE
        if stacked.striped:
            return span(builder, slot, _WORD(stacked.count))
        return builder.bitcast(slot, context.get_value_type(record))

    assert stacked.count % WIDTH == 0 or not stacked.striped
    lower_builtin(allocate)(allocate)
    return types.Function(template(allocate, lambda: (kind(), allocate)))


typeof_impl.register(OnStack)(lambda stacked, _: _allocator(stacked))


@means(memory.record_in, types.Record, types.Integer)
def _record_in(record: Any, _: Any) -> Any:
    def emit(_: Any, builder: Any, first: Any, index: Any) -> Any:
        column = builder.bitcast(first, _WORD.as_pointer())
        return builder.bitcast(builder.gep(column, [index], inbounds=True), first.type)

    return record(record, types.int64), emit


@means(memory.floats_at, types.Integer)
def _floats_at(_: Any) -> Any:
    pointer = types.CPointer(types.float32)

    def emit(context: Any, builder: Any, address: Any) -> Any:
        return builder.inttoptr(address, context.get_value_type(pointer))

    return pointer(types.int64), emit

"""Plain arrays, read and written by lanes."""

from typing import Any

from numba import types

from hypocentre.jit import lanes
from hypocentre.jit.lanes import WIDTH
from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.lowering.vectors import FLOATS, INTEGERS, POSITION, Lanes, by_lane


def _start_of(context: Any, builder: Any, kind: Any, row: Any) -> Any:
    assert kind.layout == "C"
    return context.make_array(kind)(context, builder, row).data


def teach_access(load: Any, store: Any, kind: Any, vector: Any) -> None:
    """Teach two functions to read and write the nth vector of a contiguous array, as a `kind`."""

    def part(context: Any, builder: Any, array: Any, value: Any, number: Any) -> Any:
        start = builder.bitcast(_start_of(context, builder, array, value), vector.as_pointer())
        return builder.gep(start, [number], inbounds=True)

    @means(load, types.Array, types.Integer)
    def read(array: Any, _: Any) -> Any:
        def emit(context: Any, builder: Any, *place: Any) -> Any:
            return builder.load(part(context, builder, array, *place), align=_size(array))

        return kind(array, types.int64), emit

    @means(store, types.Array, types.Integer, type(kind))
    def write(array: Any, *_: Any) -> Any:
        def emit(context: Any, builder: Any, value: Any, number: Any, values: Any) -> None:
            builder.store(values, part(context, builder, array, value, number), align=_size(array))

        return types.void(array, types.int64, kind), emit


def _size(array: Any) -> int:
    return int(array.dtype.bitwidth // 8)


teach_access(lanes.load, lanes.store, FLOATS, FLOATS.vector)


@means(lanes.take, types.Array, types.Any)
def _take(row: Any, index: Any) -> Any:
    kind, several = FLOATS if row.dtype == types.float64 else INTEGERS, isinstance(index, Lanes)

    def emit(context: Any, builder: Any, value: Any, places: Any) -> Any:
        def item(place: Any) -> Any:
            return builder.load(builder.gep(_start_of(context, builder, row, value), [place]))

        return by_lane(builder, item, kind, places) if several else item(places)

    return kind(row, INTEGERS) if several else kind.scalar(row, types.int64), emit


@means(lanes.add_at, types.Array, Lanes, Lanes)
def _add_at(row: Any, *_: Any) -> Any:
    def emit(context: Any, builder: Any, value: Any, places: Any, values: Any) -> None:
        start = _start_of(context, builder, row, value)
        for lane in map(POSITION, range(WIDTH)):
            place = builder.gep(start, [builder.extract_element(places, lane)])
            builder.store(
                builder.fadd(builder.load(place), builder.extract_element(values, lane)), place
            )

    return types.void(row, INTEGERS, FLOATS), emit

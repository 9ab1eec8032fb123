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


def _part_of(context: Any, builder: Any, kind: Any, row: Any, number: Any) -> Any:
    start = builder.bitcast(_start_of(context, builder, kind, row), FLOATS.vector.as_pointer())
    return builder.gep(start, [number], inbounds=True)


@means(lanes.load, types.Array, types.Integer)
def _load(row: Any, _: Any) -> Any:
    def emit(context: Any, builder: Any, *place: Any) -> Any:
        return builder.load(_part_of(context, builder, row, *place), align=8)

    return FLOATS(row, types.int64), emit


@means(lanes.store, types.Array, types.Integer, Lanes)
def _store(row: Any, *_: Any) -> Any:
    def emit(context: Any, builder: Any, value: Any, number: Any, values: Any) -> None:
        builder.store(values, _part_of(context, builder, row, value, number), align=8)

    return types.void(row, types.int64, FLOATS), emit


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

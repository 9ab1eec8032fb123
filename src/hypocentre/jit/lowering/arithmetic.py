"""Operators on lanes, choices between them, and sums over them."""

import operator
from functools import partial, reduce
from typing import Any

from llvmlite import ir
from numba import types

from hypocentre.jit import lanes
from hypocentre.jit.lanes import WIDTH
from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.lowering.vectors import (
    FLOATS,
    FUSED,
    INTEGERS,
    KINDS,
    MASK,
    POSITION,
    SINGLES,
    Lanes,
    common,
    constant,
    rank_of,
)

_REAL = (SINGLES, FLOATS)
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


def _arithmetic(name: str, builder: Any, left: Any, right: Any) -> Any:
    if left.type not in (INTEGERS.vector, MASK.vector):
        return getattr(builder, f"f{name}")(left, right, flags=FUSED)
    return getattr(builder, name)(left, right)


def _compare(sign: str, builder: Any, left: Any, right: Any) -> Any:
    if left.type == INTEGERS.vector:
        return builder.icmp_signed(sign, left, right)
    return (builder.fcmp_unordered if sign == "!=" else builder.fcmp_ordered)(sign, left, right)


def _extreme(sign: str, builder: Any, first: Any, second: Any) -> Any:
    """As in Python, the first unless the second goes beyond it."""
    return builder.select(_compare(sign, builder, second, first), second, first)


def _binary(function: Any, emit: Any, at_least: Lanes, result: Lanes | None = None) -> None:
    @means(function, Lanes, Lanes)
    def rule(*kinds: Any) -> Any:
        kind = common(*kinds, at_least=at_least) if len(kinds) == 2 else None
        return kind and ((result or kind)(kind, kind), lambda _, *call: emit(*call))


for _name, _instruction, _least in (
    *(("add", "add", INTEGERS), ("sub", "sub", INTEGERS), ("mul", "mul", INTEGERS)),
    *(("truediv", "div", FLOATS), ("and_", "and_", MASK), ("or_", "or_", MASK)),
):
    for _operator in (_name, f"i{_name.rstrip('_')}"):
        _binary(getattr(operator, _operator), partial(_arithmetic, _instruction), _least)
for _name, _sign in _COMPARISONS.items():
    _binary(getattr(operator, _name), partial(_compare, _sign), INTEGERS, MASK)
_binary(min, partial(_extreme, "<"), INTEGERS)
_binary(max, partial(_extreme, ">"), INTEGERS)


@means(operator.neg, Lanes)
def _negative(kind: Any) -> Any:
    return (kind(kind), lambda _, builder, x: builder.fneg(x)) if kind in _REAL else None


@means(operator.pow, Lanes, types.IntegerLiteral)
def _power(kind: Any, power: Any) -> Any:
    def emit(_: Any, builder: Any, value: Any, __: Any) -> Any:
        return reduce(partial(_arithmetic, "mul", builder), [value] * power.literal_value)

    whole = isinstance(power, types.IntegerLiteral) and power.literal_value > 0
    return (kind(kind, power), emit) if kind in _REAL and whole else None


@means(lanes.where, types.Any, types.Any, types.Any)
def _where(condition: Any, *choices: Any) -> Any:
    ranks: list[Any] = [rank_of(each) for each in choices]
    kind = common(condition, *choices)
    kind = kind or KINDS[max(ranks)].scalar
    condition = MASK if isinstance(condition, Lanes) else types.boolean
    return kind(condition, kind, kind), lambda _, builder, *values: builder.select(*values)


@means(lanes.single, types.Any, types.Any)
def _single(_: Any, like: Any) -> Any:
    kind = SINGLES if isinstance(like, Lanes) else types.float64
    return kind(kind, like), lambda _, __, value, ___: value


@means(lanes.negated, types.Any)
def _negated(kind: Any) -> Any:
    if isinstance(kind, Lanes):
        return MASK(MASK), lambda _, builder, mask: builder.xor(mask, constant(1, MASK))
    return types.boolean(types.boolean), lambda _, builder, value: builder.not_(value)


@means(lanes.any_of, types.Any)
def _any_of(kind: Any) -> Any:
    def emit(_: Any, builder: Any, mask: Any) -> Any:
        bits = builder.bitcast(mask, ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    if isinstance(kind, Lanes):
        return types.boolean(MASK), emit
    return types.boolean(types.boolean), lambda _, __, value: value


def _over_lanes(function: Any, combine: Any) -> None:
    def emit(_: Any, builder: Any, values: Any) -> Any:
        half = WIDTH
        while half := half // 2:
            others = ir.VectorType(POSITION, WIDTH)([lane ^ half for lane in range(WIDTH)])
            values = combine(builder, values, builder.shuffle_vector(values, values, others))
        return builder.extract_element(values, POSITION(0))

    @means(function, types.Any)
    def rule(kind: Any) -> Any:
        if numbers := common(kind, at_least=INTEGERS):
            return numbers.scalar(numbers), emit
        kind = types.unliteral(kind)
        return kind(kind), lambda _, __, value: value


_over_lanes(lanes.total, partial(_arithmetic, "add"))
_over_lanes(lanes.lowest, partial(_extreme, "<"))
_over_lanes(lanes.highest, partial(_extreme, ">"))

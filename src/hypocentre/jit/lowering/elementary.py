"""Roots, logarithms and the like, of lanes."""

import math
import struct
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from llvmlite import ir

from hypocentre.jit.lanes import WIDTH
from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.lowering.vectors import (
    FLOATS,
    FUSED,
    INTEGERS,
    MASK,
    POSITION,
    Lanes,
    by_lane,
    call,
    common,
    constant,
    instruction,
)

_FRACTION_BITS, _BIAS = constant(52, INTEGERS), constant(1023, INTEGERS)
_SHORT_INTEGERS = ir.VectorType(POSITION, WIDTH)


def _of_lanes(function: Any, n_arguments: int = 1, result: Lanes = FLOATS) -> Callable[[Any], Any]:
    def teach(emit: Any) -> Any:
        @means(function, *[Lanes] * n_arguments)
        def rule(*kinds: Any) -> Any:
            signature = result(*[FLOATS] * n_arguments)
            return common(*kinds) and (signature, lambda _, *call: emit(*call))

        return emit

    return teach


def _of_either(function: Any, name: str, n_arguments: int = 1) -> None:
    """Teach an instruction that serves lanes of 32 bits too."""

    @means(function, *[Lanes] * n_arguments)
    def rule(*kinds: Any) -> Any:
        kind = common(*kinds, at_least=FLOATS)
        return kind and (kind(*[kind] * n_arguments), lambda _, *call: instruction(name, *call))


def _from_library(name: str, builder: Any, *values: Any) -> Any:
    return by_lane(builder, partial(call, builder, name), FLOATS, *values)


_of_either(abs, "fabs")
_of_either(math.sqrt, "sqrt")
_of_either(math.copysign, "copysign", 2)
_of_lanes(math.asin)(partial(_from_library, "asin"))
_of_lanes(math.isnan, result=MASK)(lambda builder, x: builder.fcmp_unordered("uno", x, x))


def _polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    """By Horner's rule; the constant term comes first."""
    value = constant(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        product = builder.fmul(value, x, flags=FUSED)
        value = builder.fadd(product, constant(coefficient), flags=FUSED)
    return value


@_of_lanes(math.log)
def _log(builder: Any, x: Any) -> Any:
    """For x = 2ᵏ m > 0 with m near 1: k log 2 + 2 artanh((m − 1) / (m + 1)), by its series."""
    bits = builder.bitcast(x, INTEGERS.vector)
    least = constant(struct.unpack("q", struct.pack("d", math.sqrt(0.5)))[0], INTEGERS)
    k = builder.ashr(builder.sub(bits, least), _FRACTION_BITS)
    m = builder.bitcast(builder.sub(bits, builder.shl(k, _FRACTION_BITS)), FLOATS.vector)
    ratio = builder.fdiv(builder.fsub(m, constant(1)), builder.fadd(m, constant(1)))
    series = _polynomial(builder, [2 / n for n in range(1, 19, 2)], builder.fmul(ratio, ratio))
    twos = builder.sitofp(builder.trunc(k, _SHORT_INTEGERS), FLOATS.vector)
    value = builder.fadd(builder.fmul(twos, constant(math.log(2))), builder.fmul(ratio, series))
    return builder.fadd(value, builder.fsub(x, x))  # NaN stays NaN


@_of_lanes(math.exp)
def _exp(builder: Any, x: Any) -> Any:
    """For |x| < 700: 2ᵏ exp(x − k log 2), by its series."""
    # Adding this leaves no room for a fraction, so the sum's last bits are the nearest integer.
    rounder = constant(1.5 * 2.0**52)
    rounded = builder.fadd(builder.fmul(x, constant(1 / math.log(2))), rounder)
    rest = builder.fsub(x, builder.fmul(builder.fsub(rounded, rounder), constant(math.log(2))))
    bits = builder.add(builder.bitcast(rounded, INTEGERS.vector), _BIAS)
    power = builder.bitcast(builder.shl(bits, _FRACTION_BITS), FLOATS.vector)
    series = _polynomial(builder, [1 / math.factorial(n) for n in range(12)], rest)
    return builder.fmul(power, series)


@_of_lanes(math.atan2, 2)
def _atan2(builder: Any, y: Any, x: Any) -> Any:
    """By the series, after turning the angle to within 22.5° of zero."""
    across, along = (instruction("fabs", builder, each) for each in (y, x))
    steep = builder.fcmp_ordered(">", across, along)
    less, more = builder.select(steep, along, across), builder.select(steep, across, along)
    turned = builder.fcmp_ordered(">", less, builder.fmul(more, constant(math.sqrt(2) - 1)))
    tangent = builder.fdiv(
        builder.select(turned, builder.fsub(less, more), less),
        builder.fadd(more, builder.select(turned, less, constant(1e-300))),
    )
    terms = [(-1) ** n / (2 * n + 1) for n in range(18)]
    angle = builder.fmul(tangent, _polynomial(builder, terms, builder.fmul(tangent, tangent)))
    angle = builder.select(turned, builder.fadd(angle, constant(math.pi / 4)), angle)
    angle = builder.select(steep, builder.fsub(constant(math.pi / 2), angle), angle)
    behind = builder.fcmp_ordered("<", x, constant(0))
    angle = builder.select(behind, builder.fsub(constant(math.pi), angle), angle)
    return instruction("copysign", builder, angle, y)

"""The types of lanes: of floats in 64 and 32 bits, of integers and of conditions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_cast, models, register_model

from hypocentre.jit.lanes import WIDTH

# A product and a sum may be one instruction, so x * x - y * y need not be 0 when x is y.
FUSED = ["contract"]
POSITION = ir.IntType(32)
_ELEMENTS = (ir.IntType(1), ir.IntType(64), ir.FloatType(), ir.DoubleType())
_SCALARS = (types.boolean, types.int64, types.float32, types.float64)


class Lanes(types.Type):  # type: ignore[misc]
    """`rank` orders the kinds, each of which converts to the next."""

    def __init__(self, rank: int) -> None:
        self.rank, self.scalar = rank, _SCALARS[rank]
        self.vector = ir.VectorType(_ELEMENTS[rank], WIDTH)
        super().__init__(f"{self.scalar}x{WIDTH}")

    def unify(self, _: Any, other: Any) -> Any:
        return common(self, other)


register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))
MASK, INTEGERS, SINGLES, FLOATS = KINDS = tuple(map(Lanes, range(4)))


def rank_of(kind: Any) -> int | None:
    """Of lanes or of a number; None for anything else."""
    if isinstance(kind, Lanes):
        return kind.rank
    classes = {types.Boolean: MASK, types.Integer: INTEGERS, types.Float: FLOATS}
    return next((lanes.rank for each, lanes in classes.items() if isinstance(kind, each)), None)


def common(*kinds: Any, at_least: Lanes = MASK) -> Any:
    """The lanes that all these convert to; None unless some are lanes and the rest numbers.

    A number does not widen lanes of 32 bits.
    """
    widest = max((kind.rank for kind in kinds if isinstance(kind, Lanes)), default=None)
    if widest is None:
        return None
    ranks: list[Any] = [rank_of(kind) for kind in kinds]
    if None in ranks:
        return None
    return SINGLES if widest == SINGLES.rank else KINDS[max(at_least.rank, *ranks)]


def constant(value: float, kind: Lanes = FLOATS) -> Any:
    return ir.Constant(kind.vector, [value] * WIDTH)


def splat(builder: Any, value: Any, width: int = WIDTH) -> Any:
    """One value in every lane."""
    first = builder.insert_element(ir.VectorType(value.type, width)(None), value, POSITION(0))
    return builder.shuffle_vector(first, first, ir.VectorType(POSITION, width)(None))


def by_lane(builder: Any, function: Any, kind: Lanes, *vectors: Any) -> Any:
    """Lanes of what a function emits for each in turn."""
    result = kind.vector(None)
    for lane in map(POSITION, range(WIDTH)):
        value = function(*(builder.extract_element(each, lane) for each in vectors))
        result = builder.insert_element(result, value, lane)
    return result


def instruction(name: str, builder: Any, *values: Any) -> Any:
    """One of LLVM's own functions, of lanes of floats."""
    bits = 32 if values[0].type == SINGLES.vector else 64
    return call(builder, f"llvm.{name}.v{WIDTH}f{bits}", *values)


def call(builder: Any, name: str, *values: Any) -> Any:
    """Of a function whose result is of the same type as its arguments."""
    kind = ir.FunctionType(values[0].type, [each.type for each in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _from_number(context: Any, builder: Any, kind: Any, wanted: Lanes, value: Any) -> Any:
    return splat(builder, context.cast(builder, value, kind, wanted.scalar))


def _from_lanes(_: Any, builder: Any, kind: Lanes, wanted: Lanes, value: Any) -> Any:
    if kind == MASK:
        return builder.select(value, constant(1, wanted), constant(0, wanted))
    convert = {INTEGERS: builder.sitofp, SINGLES: builder.fpext, FLOATS: builder.fptrunc}[kind]
    return convert(value, wanted.vector)


lower_cast(Lanes, Lanes)(_from_lanes)
for _kind in (types.Boolean, types.Number, types.BooleanLiteral, types.IntegerLiteral):
    lower_cast(_kind, Lanes)(_from_number)

"""Named tuples passed by address.

Numba passes a tuple of arrays as its every word. For a model that is a hundred words a call, which
is slow to run and slower to compile.
"""

from typing import Any, TypeVar

import numba
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Tuple = TypeVar("Tuple")


class _Reference(numba.types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """A short name, since it is part of every kernel's."""
        return f"Reference{self.target.instance_class.__name__}", ()

    def field(self, name: str) -> Any:
        kind = self.target.types[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, numba.types.BaseNamedTuple) else kind


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.field(name) if name in kind.target.fields else None


def _emit_field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, kind.target.fields.index(name))
    if isinstance(kind.field(name), _Reference):
        return field
    return impl_ret_borrowed(context, builder, kind.field(name), builder.load(field))


def _emit_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


def by_reference(named_tuple: Tuple) -> Tuple:
    """For an entry: one of its arguments, whose fields the kernels that it calls read in place."""
    return named_tuple


if not numba.config.DISABLE_JIT:
    register_model(_Reference)(_Model)
    infer_getattr(_Fields)
    lower_getattr_generic(_Reference)(_emit_field)
    by_reference = intrinsic(lambda _, target: (_Reference(target)(target), _emit_address))

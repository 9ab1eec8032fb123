"""Named tuples passed by address; see `memory.by_reference`."""

from typing import Any

import numba
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from hypocentre.jit.lowering.teaching import means
from hypocentre.jit.memory import by_reference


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


@means(by_reference, numba.types.BaseNamedTuple)
def _refer(target: Any) -> Any:
    signature = _Reference(target)(target)
    return signature, lambda _, builder, value: cgutils.alloca_once_value(builder, value)


register_model(_Reference)(_Model)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_emit_field)

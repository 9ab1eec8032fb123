"""Giving a function a meaning in compiled code."""

from collections.abc import Callable
from typing import Any, TypeAlias

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

# From the types of the arguments: the signature, and what emits the code, given the builder and the
# values. None if those types are not for us.
Rule: TypeAlias = Callable[..., tuple[Any, Callable[..., Any]] | None]


def template(function: Any, rule: Rule) -> Any:
    """What numba asks for the signature of a call."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: Any, _: Any) -> Any:
            found = rule(*arguments)
            return found and found[0]

    return Template


def means(function: Any, *pattern: Any) -> Callable[[Rule], Rule]:
    """Teach a rule for a function. `pattern` has the classes of the types in its signatures."""

    def teach(rule: Rule) -> Rule:
        infer_global(function, types.Function(template(function, rule)))

        @lower_builtin(function, *pattern)  # type: ignore[untyped-decorator]
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            found = rule(*signature.args)
            assert found
            result = found[1](context, builder, *values)
            return context.get_dummy_value() if result is None else result

        return rule

    return teach

"""The decorators that compile kernels.

Kernels never allocate: callers hand them every array. On the versions of numba in `mode.TESTED`
that allows the `shortcuts`, whose machine code later runs load without numba. Any other version
takes the `stock` path, which is slower but documented.
"""

from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from threading import Lock
from typing import Any, TypeVar, cast

import numpy as np

from hypocentre.jit import mode
from hypocentre.jit.deferred import Kernel
from hypocentre.jit.fingerprint import fingerprint
from hypocentre.jit.native import Native

Function = TypeVar("Function", bound=Callable[..., Any])

_FIRST_CALL = Lock()


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _deferred(function, inline=False)


def inlined(function: Function) -> Function:
    """Like `kernel`, for a function so small that a call costs as much as its work."""
    return _deferred(function, inline=True)


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep the machine code on disk."""
    if mode.INTERPRETED:
        return cast(Function, _interpreted(function))
    # Taken now, while the files are still those that were imported.
    name = f"kernels/{function.__name__}-{fingerprint(function)}"

    @cache
    def compiled() -> Callable[..., Any]:
        if not mode.takes_shortcuts(mode.numba_version()):
            return cast(Callable[..., Any], _compiler().outer(function, name))
        return Native(name, lambda arguments: _compiler().machine_code(function, arguments))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with _FIRST_CALL:
            dispatcher = compiled()
        return dispatcher(*arguments)

    return cast(Function, call)


def _compiler() -> Any:
    way = "shortcuts" if mode.takes_shortcuts(mode.numba_version()) else "stock"
    return import_module(f"hypocentre.jit.{way}")


def _deferred(function: Function, inline: bool) -> Function:
    if mode.INTERPRETED:
        return function
    return cast(Function, Kernel(function, cache(lambda: _compiler().inner(function, inline))))


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """For NUMBA_DISABLE_JIT: rows have attributes, and NaN arises in silence, as in a kernel."""

    def with_attributes(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.names:
            return value.view((np.record, value.dtype))
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(with_attributes, value))
        return value

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*with_attributes(arguments))

    return call

"""The decorators that compile kernels.

Kernels never allocate: callers hand them every array. On the versions of numba in `TESTED` that
allows the `shortcuts`; any other version takes the `stock` path, which is slower but documented.
"""

import gc
import os
import sys
import warnings
from collections.abc import Callable
from functools import cache, wraps
from threading import Lock
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from hypocentre.errors import QUIET
from hypocentre.jit import stock
from hypocentre.jit.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Add a version once the tests pass with it here.
TESTED = ("0.61", "0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")


def takes_shortcuts(version: str) -> bool:
    """Whether this release of numba, such as "0.61.2", is compiled for with the shortcuts."""
    series, _, patch = version.rpartition(".")
    return series in TESTED and patch.isdigit() and not os.environ.get("HYPOCENTRE_STOCK_NUMBA")


if takes_shortcuts(numba.__version__):
    from hypocentre.jit import shortcuts

    _inner, _outer = shortcuts.inner, shortcuts.outer
else:
    _inner, _outer = stock.inner, stock.outer

_FIRST_CALL = Lock()


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return function if numba.config.DISABLE_JIT else cast(Function, _inner(function, False))


def inlined(function: Function) -> Function:
    """Like `kernel`, for a function so small that a call costs as much as its work."""
    return function if numba.config.DISABLE_JIT else cast(Function, _inner(function, True))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep the machine code on disk."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _interpreted(function))
    # Taken now, while the files are still those that were imported.
    name = f"kernels/{function.__name__}-{fingerprint(function)}"

    @cache
    def compiled() -> Callable[..., Any]:
        event.register("numba:compile", _Notice(function))
        return _outer(function, name)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with _FIRST_CALL:
            dispatcher = compiled()
        return dispatcher(*arguments)

    return cast(Function, call)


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


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why the run is slow. Numba raises the event only when its cache has missed."""

    given = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._collects = function, False

    def on_start(self, started: Any) -> None:
        if getattr(started.data["dispatcher"], "py_func", None) is not self._function:
            return
        # The compiler makes millions of objects and drops few, so collecting them is time lost.
        self._collects = gc.isenabled()
        gc.disable()
        # A record is passed for one that it extends on purpose.
        warnings.filterwarnings("ignore", "(?s).*has been considered a subtype of")
        if not _Notice.given and not QUIET.is_set() and sys.stderr:
            _Notice.given = True
            print("hypocentre: compiling on first use; later runs start at once", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        if getattr(ended.data["dispatcher"], "py_func", None) is self._function and self._collects:
            gc.enable()

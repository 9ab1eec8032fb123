"""Ways for a kernel to reach memory other than through an array. `lowering` compiles them."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

from hypocentre.jit.deferred import OnStack
from hypocentre.jit.records import Row

Tuple = TypeVar("Tuple")


def by_reference(named_tuple: Tuple) -> Tuple:
    """For an entry: one of its arguments, whose fields the kernels that it calls read in place.

    Numba passes a tuple of arrays as its every word. For a model that is a hundred words a call,
    which is slow to run and slower to compile.
    """
    return named_tuple


def floats_at(address: int) -> Any:
    """The 32-bit floats that start at an address."""
    return ctypes.cast(int(address), ctypes.POINTER(ctypes.c_float))


def on_stack(kind: type[Row], count: int) -> tuple[Callable[[], Row], Callable[[Row, int], Row]]:
    """A function that gives the first of `count` unset records, and one to pick any.

    They last until the kernel returns. Each field, of 8 bytes, is stored as a column, which lets
    the compiler turn a loop over the records into vector instructions.
    """
    return OnStack(kind.dtype, count, striped=False), record_in


def record_in(first: Row, index: int) -> Row:
    row: Row = first.base[index]  # type: ignore[attr-defined]
    return row

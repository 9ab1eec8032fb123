"""Kernels that work on eight records at a time.

`Stripes` keep each field of eight records side by side. They are indexed and looped over like any
rows. But a loop over their `blocks` gets eight at once: every field is then eight lanes, and so is
whatever is computed from one by arithmetic, comparison, `&`, `|`, `abs`, `min`, `max` and the
common functions of `math`. Such code reads as if for one record, and works on one too, but it
cannot branch on a lane's value: it chooses by `where`.

The last block may reach past the end. Those lanes are not `live`: they hold anything, and are
written with the rest.

Here is what it all means for one lane, which is how the interpreter runs it; see `lowering`.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from hypocentre.jit.deferred import OnStack
from hypocentre.jit.mode import INTERPRETED
from hypocentre.jit.records import Row, Rows, aligned_zeros

WIDTH = 1 if INTERPRETED else 8

Value = TypeVar("Value", bool, int, float)
# What Python holds of stripes, and gives to an entry.
Stored = NDArray[np.void]


class Stripes(Protocol[Row]):
    """Records whose fields are all of 8 bytes."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Row]: ...
    def __getitem__(self, index: int) -> Row: ...
    def __setitem__(self, index: int, row: Row) -> None: ...


def new_stripes(kind: type[Row], count: int) -> Stored:
    """Room for at least `count` records, of zeros."""
    return kind.zeros(count) if INTERPRETED else _zeros(kind.dtype, count)


def as_stripes(rows: Rows[Row]) -> Stored:
    """A copy of some records."""
    if INTERPRETED:
        return rows.copy()
    stored = _zeros(rows.dtype, len(rows))
    for name in rows.dtype.names or ():
        stored[name].flat[: len(rows)] = rows[name]
    return stored


def _zeros(dtype: np.dtype[np.void], count: int) -> Stored:
    return aligned_zeros(-(-count // WIDTH), (np.record, _in_blocks(dtype)))


@cache
def _in_blocks(dtype: np.dtype[np.void]) -> np.dtype[np.void]:
    return np.dtype([(name, dtype[name], (WIDTH,)) for name in dtype.names or ()], align=True)


def stripes_on_stack(kind: type[Row], count: int) -> Callable[[], Stripes[Row]]:
    """A function that gives `count` unset records, which last until its caller returns."""
    return OnStack(kind.dtype, count, striped=True)


def striped(stored: Stored) -> Stripes[Any]:
    """For an entry: all the records of `new_stripes`."""
    return cast(Stripes[Any], stored)


def leading(rows: Stripes[Row], count: int) -> Stripes[Row]:
    """The first so many."""
    return cast(Stripes[Row], cast(Any, rows)[:count])


def blocks(rows: Stripes[Row]) -> Iterable[Row]:
    """The records, `WIDTH` at a time."""
    return rows


def block(rows: Stripes[Row], number: int) -> Row:
    """One of those, counted from 0."""
    return rows[number]


def live(block: object) -> bool:
    """Which lanes of a block are before the end."""
    return True


def indices(number: int) -> int:
    """The places of a block's records among all."""
    return number


def where(condition: bool, then: Value, otherwise: Value) -> Value:
    return then if condition else otherwise


def negated(condition: bool) -> bool:
    return not condition


def any_of(conditions: bool) -> bool:
    """Over the lanes."""
    return bool(conditions)


def total(values: Value) -> Value:
    """Over the lanes; of conditions, how many hold."""
    return values


def lowest(values: Value) -> Value:
    """Over the lanes."""
    return values


def highest(values: Value) -> Value:
    """Over the lanes."""
    return values


def single(value: float, like: object) -> float:
    """A value in 32 bits, if `like` is lanes. What comes of it and of plain numbers is so too.

    That is good to 7 digits, and half the work.
    """
    return value


def load(row: NDArray[np.float64], number: int) -> float:
    """The part of a contiguous row that goes with a block. The row must reach to its end."""
    return cast(float, row[number])


def store(row: NDArray[np.float64], number: int, values: float) -> None:
    """The reverse of `load`."""
    row[number] = values


def take(row: NDArray[Any], index: int) -> Any:
    """row[index], where every lane's index is in range."""
    return row[index]


def add_at(row: NDArray[np.float64], index: int, value: float) -> None:
    """row[index] += value for each lane in turn, where every lane's index is in range."""
    row[index] += value

"""Sparse matrices that multiply sixteen vectors at once, on several threads.

A table has a column, or lane, for each of sixteen problems. Lane 0 is the real one, and the others
are simulations of it. They come almost free, because the time goes into finding a row of the
table and not into multiplying it.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hypocentre.arrays import Indices
from hypocentre.jit import entry
from hypocentre.jit.records import aligned_zeros
from hypocentre.jit.wide_rows import LANES, Table, load, plus, store

Item = TypeVar("Item")
Result = TypeVar("Result")

SIMULATIONS = LANES - 1
# Less work than this is done sooner than another thread wakes.
_ENTRIES_FOR_A_THREAD = 40_000


def new_table(count: int) -> Table:
    """Rows of zeros, each on a cache line of its own."""
    return aligned_zeros(count * LANES, np.float32).reshape(count, LANES)


def normal_draws(count: int, seed: ArrayLike) -> Table:
    """Standard normal numbers for the simulations, and zeros for the real problem."""
    table = np.random.default_rng(np.array(seed)).standard_normal((count, LANES), np.float32)
    table[:, 0] = 0
    return table


def on_threads(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> list[Result]:
    """The function of each item, in order. This thread is one of the workers."""
    items = list(items)
    count = min(workers, len(items))
    results: dict[int, Result] = {}
    waiting = iter(range(len(items)))

    def work() -> None:
        for index in waiting:
            results[index] = function(items[index])

    others = [_pool(workers - 1).submit(work) for _ in range(count - 1)]
    work()
    for other in others:
        if not other.cancel():
            other.result()
    return [results[index] for index in range(len(items))]


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)


def compressed_rows(
    values: ArrayLike, columns: ArrayLike, starts: ArrayLike, width: int
) -> sparse.csr_array:
    """The matrix whose row i has the entries from `starts[i]` up to `starts[i + 1]`."""
    arrays = np.asarray(values, "f4"), np.asarray(columns, "i4"), np.asarray(starts, "i4")
    return sparse.csr_array(arrays, shape=(len(arrays[2]) - 1, width))


class Operator:
    """A sparse matrix. One thread sums each row, so no result depends on their number."""

    def __init__(self, matrix: sparse.sparray, workers: int) -> None:
        self.matrix, self._workers = sparse.csr_array(matrix, dtype=np.float32), workers
        self._starts = np.asarray(self.matrix.indptr, np.int32)
        self._columns = np.asarray(self.matrix.indices, np.int32)
        count = int(np.clip(self.matrix.nnz // _ENTRIES_FOR_A_THREAD, 1, workers))
        middles = np.searchsorted(self._starts, self.matrix.nnz * np.arange(1, count) / count)
        self._parts = list(pairwise([0, *middles.tolist(), self.matrix.shape[0]]))

    @cached_property
    def transposed(self) -> "Operator":
        return Operator(self.matrix.T, self._workers)

    def __matmul__(self, table: Table) -> Table:
        return self.add_product(table, new_table(self.matrix.shape[0]))

    def add_product(self, table: Table, out: Table) -> Table:
        """out += matrix × table"""
        assert (len(out), len(table)) == self.matrix.shape
        table = np.ascontiguousarray(table, np.float32)

        def multiply(part: tuple[int, int]) -> None:
            starts = self._starts[part[0] : part[1] + 1]
            _multiply(starts, self._columns, self.matrix.data, table, out[part[0] : part[1]])

        on_threads(multiply, self._parts, self._workers)
        return out


@entry
def _multiply(starts: Indices, columns: Indices, values: Table, x: Table, out: Table) -> None:
    for row in range(len(starts) - 1):
        total = load(out, row)
        for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            total = plus(total, values[at], load(x, columns[at]))
        store(out, row, total)

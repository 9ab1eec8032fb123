"""What numba must be taught to compile our kernels. Importing this teaches it."""

from hypocentre.jit.lowering import (
    arithmetic,
    choice,
    elementary,
    memory,
    references,
    rows,
    stripes,
    wide_rows,
)

__all__ = [
    "arithmetic",
    "choice",
    "elementary",
    "memory",
    "references",
    "rows",
    "stripes",
    "wide_rows",
]

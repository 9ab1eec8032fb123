"""A random field: coefficients that are drawn independently, with one size."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    """What is expected of a field.

    Attributes
    ----------
    expected
        The standard deviation of its coefficients, before the data have had their say.
    structure
        Whether its size tells how rough this Earth is.
    may_be_gross
        Whether the odd coefficient may be far beyond its size, as when a station's clock is wrong.
    shape
        Of the grid that its coefficients fill, if it may be rougher in some places than in others.
    keeps_size
        Whether its size stays as expected, whatever the data.
    """

    name: str
    count: int
    expected: float
    structure: bool = False
    may_be_gross: bool = False
    shape: tuple[int, ...] = ()
    keeps_size: bool = False

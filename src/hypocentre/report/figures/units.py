"""Axes that read in the unit that suits their scale, while the data stay in km and s."""

from typing import NamedTuple

from matplotlib.axis import Axis


class Unit(NamedTuple):
    """A unit's symbol, and how many of it make a km or a second."""

    symbol: str
    factor: float

    def tick(self, *axes: Axis) -> None:
        """Number some axes in this unit."""
        for axis in axes if self.factor != 1 else ():
            axis.set_major_formatter(lambda value, _: self.number(value).replace("-", "−"))

    def number(self, value: float) -> str:
        """A round value of km or s in this unit."""
        return f"{round(value * self.factor, 6):z.9g}"


def length_unit(span_km: float) -> Unit:
    """km, or the m of a mine or the mm of a rock sample."""
    return Unit("km", 1) if span_km >= 2 else Unit("m", 1e3) if span_km >= 2e-3 else Unit("mm", 1e6)


def time_unit(span_s: float) -> Unit:
    """s, ms or µs."""
    return (
        Unit("s", 1) if span_s >= 0.02 else Unit("ms", 1e3) if span_s >= 2e-5 else Unit("µs", 1e6)
    )

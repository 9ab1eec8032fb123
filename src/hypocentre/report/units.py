"""Units to read in, while the data stay in km and s."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axis import Axis


class Unit(NamedTuple):
    """A unit's symbol, and how many of it make a km or a second."""

    symbol: str
    factor: float

    @property
    def digits(self) -> int:
        """By how many places the unit moves the decimal point."""
        return int(math.log10(abs(self.factor)) + 1e-9)

    def tick(self, *axes: Axis, centre_km: float = 0.0) -> None:
        """Number some axes in this unit, at its round values. Their 0 reads as `centre_km`."""
        from matplotlib.ticker import MaxNLocator

        factor = abs(self.factor)

        class RoundTicks(MaxNLocator):
            def tick_values(self, vmin: float, vmax: float) -> Any:
                ends = ((end + centre_km) * factor for end in (vmin, vmax))
                return [each / factor - centre_km for each in super().tick_values(*ends)]

        def label(value: float, _: object) -> str:
            return self.number(value + centre_km).replace("-", "−")

        for axis in axes if self.factor != 1 or centre_km else ():
            axis.set_major_formatter(label)
            if centre_km or self.symbol == "ft":
                axis.set_major_locator(RoundTicks(5, steps=[1, 2, 5, 10]))

    def number(self, value: float) -> str:
        """A round value of km or s in this unit."""
        return f"{round(value * self.factor, 6):z.12g}"


KM, METRE, MILLIMETRE = Unit("km", 1), Unit("m", 1e3), Unit("mm", 1e6)
SECOND, MILLISECOND, MICROSECOND = Unit("s", 1), Unit("ms", 1e3), Unit("µs", 1e6)


def length_unit(span_km: float) -> Unit:
    """For an axis: km, or the m of a mine or the mm of a rock sample."""
    return KM if span_km >= 2 else METRE if span_km >= 2e-3 else MILLIMETRE


def time_unit(span_s: float) -> Unit:
    """For an axis: s, ms or µs."""
    return SECOND if span_s >= 0.02 else MILLISECOND if span_s >= 2e-5 else MICROSECOND

"""The units and digits of a report, which follow the size of the problem."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypocentre.coordinates.system import Coordinates
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.location.result import Locations
from hypocentre.report.units import KM, METRE, MICROSECOND, MILLIMETRE, MILLISECOND, SECOND, Unit
from hypocentre.report.values import format_numbers, format_time
from hypocentre.tables.planes import network_size_km

# Cells by column; a column is keyed by its name and unit.
Columns = dict[tuple[str, str], list[str]]

DEGREES_BEYOND_KM = 1500.0
# Rays shorter than this take under a second, and their errors vanish in hundredths of a km.
_METRES_WITHIN_KM = 5.0


@dataclass(frozen=True)
class Scale:
    """Methods take km and s, and the decimals that suit those units in a regional network.

    `finer` is how many more digits a small problem needs. With `coordinates`, places and lengths
    are in their frame and unit.
    """

    length_unit: Unit = KM
    time_unit: Unit = SECOND
    finer: int = 0
    coordinates: Coordinates | None = None

    @classmethod
    def within(cls, reach_km: float, coordinates: Coordinates | None = None) -> Scale:
        """For rays up to some length, of which a thousandth is shown."""
        length, time, finer = KM, SECOND, 0
        if 0 < reach_km < _METRES_WITHIN_KM:
            finer = min(1 - math.floor(math.log10(reach_km)), 7)
            tiny = reach_km < _METRES_WITHIN_KM / 1000
            length, time = (MILLIMETRE, MICROSECOND) if tiny else (METRE, MILLISECOND)
        if coordinates:
            length = Unit(coordinates.unit, coordinates.per_km())
        return cls(length, time, finer, coordinates)

    @classmethod
    def of(cls, locations: Locations, picks: pd.DataFrame | None = None) -> Scale:
        """For all the events, or for the one that has these picks."""
        origins = locations.origins
        if picks is None:
            picks = locations.residuals
        else:
            origins = origins[origins["event"].isin(picks["event"][:1])]
        if picks.empty or not (fitted := picks["status"] == "used").any():
            return cls.within(network_size_km(locations.stations), locations.coordinates)
        below_km = origins["depth_km"].median() + picks["station_elevation_m"][fitted] / 1000
        rays_km = np.hypot(picks["distance_km"][fitted], below_km)
        return cls.within(float(np.quantile(rays_km, 0.9)), locations.coordinates)

    @property
    def vertical(self) -> tuple[str, Unit]:
        """The name of the vertical axis, and its unit, which is negative if the axis runs up."""
        direction = self.coordinates and self.coordinates.z_direction
        factor = self.length_unit.factor * (-1 if direction == "up" else 1)
        return "z" if direction else "Depth", Unit(self.length_unit.symbol, factor)

    def length_decimals(self, decimals: int) -> int:
        return max(decimals + self.finer - self.length_unit.digits, 0)

    def time_decimals(self, decimals: int) -> int:
        # A wave crosses the last digit of a length in a fifth of that of a time.
        return max(decimals + self.finer + (self.finer > 0) - self.time_unit.digits, 0)

    def lengths(self, values_km: ArrayLike, decimals: int = 2) -> list[str]:
        """Lengths without their unit."""
        factor, decimals = self.length_unit.factor, self.length_decimals(decimals)
        return format_numbers(np.multiply(values_km, factor), decimals)

    def times(self, values_s: ArrayLike, decimals: int = 2, *, signed: bool = False) -> list[str]:
        """Durations without their unit."""
        factor, decimals = self.time_unit.factor, self.time_decimals(decimals)
        return format_numbers(np.multiply(values_s, factor), decimals, signed=signed)

    def number(self, length_km: float, decimals: int = 2) -> str:
        """A length without its unit; a long one loses a digit."""
        return self.lengths([length_km], decimals if abs(length_km) < 100 else 1)[0]

    def length(self, length_km: float, decimals: int = 2) -> str:
        """'8.20 km' or '1158.3 m'."""
        return f"{self.number(length_km, decimals)} {self.length_unit.symbol}"

    def span(self, low_km: float, high_km: float) -> str:
        """'7.10 to 9.30 km'."""
        return f"{self.number(low_km)} to {self.length(high_km)}"

    def time(self, time_s: float, decimals: int = 2, *, signed: bool = False) -> str:
        """'0.12 s' or '0.48 ms'."""
        return f"{self.times([time_s], decimals, signed=signed)[0]} {self.time_unit.symbol}"

    def rms(self, rms_s: float) -> str:
        """A misfit, which in seconds has a digit more than other times."""
        return self.time(rms_s, 2 if self.finer else 3)

    def moment(self, time: datetime, *, date: bool = True) -> str:
        """A UTC time, to the millisecond or the microsecond."""
        return format_time(time, date=date, fine=self.finer > 0)

    def position(self, place: Any, prefix: str = "") -> str:
        """'x 512.3 m, y 80.0 m' or as `degrees`, of a row's columns whose names have a prefix."""
        if self.coordinates:
            x, y = self.lengths([place[f"{prefix}{axis}_km"] for axis in "xy"])
            return f"x {x} {self.coordinates.unit}, y {y} {self.coordinates.unit}"
        return self.degrees(place, prefix)

    def level(self, depth_km: float, decimals: int = 2) -> str:
        """'depth 8.20 km', or 'z 4210.3 m'."""
        name, unit = self.vertical
        return f"{name.lower()} {self.length(math.copysign(1, unit.factor) * depth_km, decimals)}"

    def levels(self, depths_km: pd.Series, decimals: int = 2) -> Columns:
        """The cells of some depths, or of their z."""
        name, unit = self.vertical
        return {(name, unit.symbol): self.lengths(np.sign(unit.factor) * depths_km, decimals)}

    def degrees(self, place: Any, prefix: str = "") -> str:
        """'42.8123°N 13.2170°E'."""
        latitude, longitude = place[f"{prefix}latitude"], place[f"{prefix}longitude"]
        north, east = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
        decimals = 4 + self.finer
        return f"{abs(latitude):.{decimals}f}°{north} {abs(longitude):.{decimals}f}°{east}"

    def position_columns(self, table: pd.DataFrame) -> Columns:
        """The cells of a table's epicentres."""
        if self.coordinates:
            return {
                (axis, self.coordinates.unit): self.lengths(table[f"{axis}_km"]) for axis in "xy"
            }
        return {
            (name.title(), "deg"): format_numbers(table[name], 4 + self.finer)
            for name in ("latitude", "longitude")
        }

    def distance_unit(self, farthest_km: float) -> Unit:
        """That of lengths, or degrees for far stations."""
        return Unit("deg", 1 / KM_PER_DEG) if farthest_km > DEGREES_BEYOND_KM else self.length_unit


# That of the papers, and of any network tens of km wide.
REGIONAL = Scale()

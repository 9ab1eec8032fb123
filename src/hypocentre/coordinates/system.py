"""The stations' own x and y: their unit, and where on the Earth they lie."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import Frame, frame_of
from hypocentre.errors import InputError, warn
from hypocentre.geodesy import distance_azimuth
from hypocentre.tables import as_station_list, refuse, source_of
from hypocentre.tables.planes import (
    FROM_PLANE,
    HIGHEST_KM,
    PER_KM,
    is_planar,
    network_size_km,
    one_value,
    plane_unit,
    sensor_points_km,
)

# Short enough for a grid line to be straight, and long enough for a datum shift's rounding.
_STEP_KM = 0.1
# Even on a volcano, the ground strays from a plane by less than this part of its extent.
_THICKEST = 0.3


@dataclass(frozen=True)
class Coordinates:
    """The frame in which stations were given, and results are.

    Attributes
    ----------
    frame
        Converts x and y, in km, to and from latitude and longitude.
    unit
        "m", "km", "mm" or "ft".
    z_direction
        "up" or "down" if the stations had a z; None if they had elevations or depths.
    """

    frame: Frame
    unit: str
    z_direction: str | None = None

    @classmethod
    def of(cls, stations: pd.DataFrame | None) -> Coordinates | None:
        """None for stations in degrees."""
        if stations is None or not is_planar(stations):
            return None
        stations = as_station_list(stations)
        unit = plane_unit(stations) or "km"
        if crs := one_value(stations, "crs"):
            frame = frame_of(crs)
        else:
            frame = Frame.nowhere(*(stations[f"{axis}_{unit}"] / PER_KM[unit] for axis in "xy"))
        return cls(frame, unit, one_value(stations, "z_direction"))

    def per_km(self, unit: str | None = None) -> float:
        """How many of the unit, or of another, make a km."""
        per_km = PER_KM[unit or self.unit]
        # The US survey foot is two millionths longer, which is a metre in a state's grid.
        own = 1 / (self.frame.unit_km or 1.0)
        return own if per_km != own and math.isclose(per_km, own, rel_tol=1e-5) else per_km

    def to_geographic(self, x_km: ArrayLike, y_km: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude; NaN for what has none."""
        return _finite(*self.frame.to_geographic(np.asarray(x_km, float), np.asarray(y_km, float)))

    def from_geographic(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """x and y, in km."""
        place = np.asarray(latitude, float), np.asarray(longitude, float)
        return _finite(*self.frame.from_geographic(*place))

    def bearings_deg(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """At some places, the true azimuth of y; and 1 if x is clockwise from it, else -1."""
        x_km, y_km = self.from_geographic(latitude, longitude)
        here = self.to_geographic(x_km, y_km)
        x_deg, y_deg = (
            distance_azimuth(*here, *self.to_geographic(x_km + dx_km, y_km + dy_km))[1]
            for dx_km, dy_km in ((_STEP_KM, 0), (0, _STEP_KM))
        )
        return np.nan_to_num(y_deg), np.where((x_deg - y_deg) % 360 > 180, -1.0, 1.0)

    def point(self, given: tuple[float, ...]) -> tuple[float, ...]:
        """(x, y[, depth]) in the unit, as (latitude, longitude[, depth_km])."""
        if len(given) < 2:
            raise InputError("a position must be an x and a y, as the stations' are")
        x_km, y_km, *rest = (each / self.per_km() for each in given)
        latitude, longitude = map(float, self.to_geographic(x_km, y_km))
        if not abs(latitude) <= 90:
            raise InputError(
                f"{given[0]:g},{given[1]:g} is far from the stations; give x and y in {self.unit}"
            )
        return latitude, longitude, *rest

    def placed(self, stations: pd.DataFrame) -> pd.DataFrame:
        """Stations in x and y as checked ones in degrees."""
        stations, names = as_station_list(stations), [f"{axis}_{self.unit}" for axis in "xy"]
        latitude, longitude = self.to_geographic(*(stations[k] / self.per_km() for k in names))
        refuse(
            stations,
            ~(np.abs(latitude) <= 90),
            lambda row: f"{row['station']} is off the Earth; are x and y in {self.unit}?",
        )
        table = stations.drop(columns=[*names, "crs", "z_direction"], errors="ignore")
        table = table.assign(latitude=latitude, longitude=longitude)
        table.attrs[FROM_PLANE] = True
        return _under_rock(table, stations) if self.z_direction else table

    @property
    def words(self) -> str:
        """How the coordinates were understood."""
        where = f"in {self.frame.text}" if self.frame.on_earth else "with no place on the Earth"
        z = f", z {self.z_direction}" if self.z_direction else ""
        return f"x and y in {self.unit}{z}, {where}; azimuths run from y towards x"


def with_both(stations: pd.DataFrame, crs: str | None, unit: str | None) -> pd.DataFrame:
    """Checked stations with both degrees and x and y, if `crs` or their own column ties the two."""
    if not is_planar(stations):
        if crs is None:
            return stations
        own = Coordinates(frame := frame_of(crs), unit or unit_of(frame) or "m")
        x_km, y_km = own.from_geographic(stations["latitude"], stations["longitude"])
        plane = {f"x_{own.unit}": x_km * own.per_km(), f"y_{own.unit}": y_km * own.per_km()}
        return stations.assign(**plane, crs=crs)
    if crs is not None:
        stations = stations.assign(crs=crs)
    coordinates = Coordinates.of(stations)
    if coordinates is None or not coordinates.frame.on_earth:
        return stations
    place = coordinates.placed(stations)[["latitude", "longitude"]]
    if coordinates.frame.misplaces(place["latitude"], place["longitude"]):
        warn(
            f"the stations come out near {place['latitude'].iloc[0]:.1f}°, "
            f"{place['longitude'].iloc[0]:.1f}°, where {coordinates.frame.text} is not meant for; "
            f"check that x is the easting, and that the unit is {coordinates.unit}",
            source_of(stations),
        )
    return stations.assign(latitude=place["latitude"].array, longitude=place["longitude"].array)


def unit_of(frame: Frame) -> str | None:
    """The unit that goes with a frame, if one does."""
    units = (
        u for u, n in PER_KM.items() if math.isclose(n * (frame.unit_km or 0), 1, rel_tol=1e-5)
    )
    return next(units, None)


def _under_rock(placed: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """z says nothing of the ground. Sensors that fill a volume have rock above them."""
    heights = placed.reindex(columns=["elevation_m", "burial_m"]).fillna(0.0)
    sensor_m, points_km = heights["elevation_m"] - heights["burial_m"], sensor_points_km(stations)
    spreads = np.linalg.eigvalsh(np.cov(points_km.T, bias=True))
    # Under the level 0, that level is the ground already.
    if sensor_m.max() <= 0 or spreads[-3] <= _THICKEST**2 * spreads[-1]:
        return placed
    ground_m = min(sensor_m.max() + 1000 * network_size_km(stations), -1000 * HIGHEST_KM)
    return placed.assign(elevation_m=ground_m, burial_m=(ground_m - sensor_m))


def _finite(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    known = np.isfinite(first) & np.isfinite(second)
    return np.where(known, first, np.nan), np.where(known, second, np.nan)

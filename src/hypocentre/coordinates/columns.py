"""A table between the solver's degrees, km and true north, and the stations' own frame.

Columns are known by their names, so that every table of every command is treated alike.
"""

from typing import Any

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.coordinates.system import Coordinates
from hypocentre.errors import InputError
from hypocentre.tables import source_of
from hypocentre.tables.planes import PER_KM

Bearings = tuple[Floats, Floats]

# What may come before latitude and longitude, or x and y, in a column's name.
_PLACES = ("", "alternative_", "second_", "station_", "frame_")
_IN_METRES_ALWAYS = ("elevation_m", "burial_m", "station_elevation_m", "datum_m")
_VECTORS = (
    ("east_km", "north_km"),
    ("east_s_km", "north_s_km"),
    ("shift_east_km", "shift_north_km"),
    ("cov_ez", "cov_nz"),
    ("posterior_cov_ez", "posterior_cov_nz"),
)


def with_plane(table: pd.DataFrame, coordinates: Coordinates) -> pd.DataFrame:
    """With x_km and y_km before each latitude and longitude, which go if they mean nothing."""
    table = table.copy(deep=False)
    for prefix in _PLACES:
        if set(names := [f"{prefix}latitude", f"{prefix}longitude"]) <= set(table):
            plane = coordinates.from_geographic(*(table[name] for name in names))
            for axis, values in zip("xy", plane, strict=True):
                table.insert(list(table).index(names[0]), f"{prefix}{axis}_km", values)
            if not coordinates.frame.on_earth:
                table = table.drop(columns=names)
    return table


def with_degrees(table: pd.DataFrame, coordinates: Coordinates) -> pd.DataFrame:
    """With the latitude and longitude of each x_km and y_km."""
    added: dict[str, Floats] = {}
    for prefix in _PLACES:
        if {f"{prefix}x_km", f"{prefix}y_km"} <= set(table):
            place = coordinates.to_geographic(table[f"{prefix}x_km"], table[f"{prefix}y_km"])
            added[f"{prefix}latitude"], added[f"{prefix}longitude"] = place
    return table.assign(**added)


def with_height(foci: pd.DataFrame, coordinates: Coordinates) -> pd.DataFrame:
    """With z_km as the stations' z runs, or else elevation_km, after depth_km."""
    foci = foci.copy(deep=False)
    name = "z_km" if coordinates.z_direction else "elevation_km"
    sign = 1 if coordinates.z_direction == "down" else -1
    foci.insert(list(foci).index("depth_km") + 1, name, sign * foci["depth_km"] + 0.0)
    return foci


def in_unit(table: pd.DataFrame, coordinates: Coordinates) -> pd.DataFrame:
    """Lengths and covariances in the frame's unit, which their names then end in."""
    if coordinates.unit == "km":
        return table
    unit, per_km = coordinates.unit, coordinates.per_km()
    changes = {}
    for name in map(str, table):
        if name.endswith("_km") and not name.endswith("_s_km"):
            changes[name] = name.removesuffix("km") + unit, per_km
        elif "cov_" in name:
            changes[name] = f"{name}_{unit}2", per_km**2
    return _changed(table, changes)


def in_km(table: pd.DataFrame, coordinates: Coordinates) -> pd.DataFrame:
    """The inverse of `in_unit`, from any unit. A bare x, y, z or depth has the frame's."""
    changes = {}
    for name in map(str, table):
        stem, _, unit = name.rpartition("_")
        if name in ("x", "y", "z", "depth", "elevation"):
            changes[name] = f"{name}_km", 1 / coordinates.per_km()
        elif stem and unit in PER_KM and unit != "km" and name not in _IN_METRES_ALWAYS:
            changes[name] = f"{stem}_km", 1 / coordinates.per_km(unit)
        elif "cov_" in name and unit.endswith("2") and unit[:-1] in PER_KM:
            changes[name] = stem, coordinates.per_km(unit[:-1]) ** -2
    wanted = {k: v for k, v in changes.items() if v[0] not in table and table[k].dtype.kind in "fi"}
    return _changed(table, wanted)


def _changed(table: pd.DataFrame, changes: dict[str, tuple[str, float]]) -> pd.DataFrame:
    table = table.assign(**{name: table[name] * factor for name, (_, factor) in changes.items()})
    return table.rename(columns={name: new for name, (new, _) in changes.items()})


def turned(table: pd.DataFrame, bearings: Bearings, *, back: bool = False) -> pd.DataFrame:
    """Azimuths, vectors and covariances at each row's focus, from true north to y, or back."""
    y_deg, hand = _undone(bearings) if back else bearings
    sin, cos = np.sin(np.radians(y_deg)), np.cos(np.radians(y_deg))

    def turn(east: Any, north: Any) -> tuple[Any, Any]:
        return hand * (cos * east - sin * north), sin * east + cos * north

    changed = {
        name: hand * (table[name] - y_deg) % (360 if name == "azimuth_deg" else 180)
        for name in map(str, table)
        if name == "azimuth_deg" or name.endswith("major_azimuth_deg")
    }
    for east, north in _VECTORS:
        if east in table and north in table:
            changed[east], changed[north] = turn(table[east], table[north])
    for prefix in ("cov_", "posterior_cov_"):
        if set(names := [prefix + pair for pair in ("ee", "en", "nn")]) <= set(table):
            ee, en, nn = (table[name] for name in names)
            (xe, ye), (xn, yn) = turn(ee, en), turn(en, nn)
            changed |= zip(names, (*turn(xe, xn), turn(ye, yn)[1]), strict=True)
    return table.assign(**changed)


def turned_picks(picks: pd.DataFrame, bearings: Bearings, *, back: bool = False) -> pd.DataFrame:
    """The same for back-azimuths, with the bearings at each row's station."""
    y_deg, hand = _undone(bearings) if back else bearings
    changed = {"backazimuth_deg": hand * (picks["backazimuth_deg"] - y_deg) % 360}
    if "backazimuth_residual_deg" in picks:
        changed["backazimuth_residual_deg"] = hand * picks["backazimuth_residual_deg"]
    return picks.assign(**changed)


def _undone(bearings: Bearings) -> Bearings:
    y_deg, hand = bearings
    return -hand * y_deg, hand


def origins_on_earth(origins: pd.DataFrame, coordinates: Coordinates) -> pd.DataFrame:
    """Origins that a user gives, in the frame or in degrees, as the solver's."""
    origins = in_km(origins, coordinates)
    if "x_km" not in origins or "y_km" not in origins:
        if coordinates.frame.on_earth:
            return origins
        raise InputError(
            "the stations are in x and y, so the origins must be too; or place the stations on "
            "the Earth with --crs",
            source_of(origins),
        )
    sign = 1 if coordinates.z_direction == "down" else -1
    for name, factor in (("z_km", sign), ("elevation_km", -1), ("elevation_m", -1e-3)):
        if name in origins and "depth_km" not in origins:
            if name == "z_km" and not coordinates.z_direction:
                message = "the origins' z may point up or down; name it elevation or depth"
                raise InputError(message, source_of(origins))
            origins = origins.assign(depth_km=factor * origins[name])
    origins = with_degrees(origins, coordinates).drop(columns=["x_km", "y_km"])
    bearings = coordinates.bearings_deg(origins["latitude"], origins["longitude"])
    return turned(origins, bearings, back=True)

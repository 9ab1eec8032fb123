"""Tables whose places are x and y on a plane, in a unit that ends each column's name."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed
from hypocentre.geodesy import surface_point_km
from hypocentre.tables.columns import check_choice, check_number, check_text, source_of

# How many of each make a km.
PER_KM = {"m": 1e3, "km": 1.0, "mm": 1e6, "ft": 1e3 / 0.3048}
Z_DIRECTIONS = ("up", "down")
# Mine grids add up to 10,000 m to their heights, to keep them positive.
HIGHEST_KM = -20.0
# Of stations that were given in x and y, whose heights need not be from sea level.
FROM_PLANE = "from_plane"


def plane_unit(table: pd.DataFrame) -> str | None:
    """The unit of a table's x and y, if it has them with one."""
    units = [unit for unit in PER_KM if f"x_{unit}" in table and f"y_{unit}" in table]
    if len(units) > 1:
        raise InputError(f"x and y are in {listed(units)}; use one unit", source_of(table))
    return units[0] if units else None


def is_planar(stations: object) -> bool:
    """Whether stations are given in x and y. Beside latitudes, those count only with a `crs`."""
    if not isinstance(stations, pd.DataFrame):
        return False
    if "latitude" in stations:
        return "crs" in stations and plane_unit(stations) is not None
    return "x" in stations or any(f"x_{unit}" in stations for unit in PER_KM)


def one_value(table: pd.DataFrame, column: str) -> str | None:
    """What an optional column says, which must be the same wherever it says anything."""
    values = [each for each in table[column].unique() if each] if column in table else []
    if len(values) > 1:
        raise InputError(f"the stations differ in {column}: {listed(values)}", source_of(table))
    return values[0] if values else None


def check_plane(stations: pd.DataFrame) -> None:
    """Check x and y, and turn any z or depth into `elevation_m` and `burial_m`, in place."""
    if (unit := plane_unit(stations)) is None:
        raise InputError(
            "the stations' x and y need their unit: name the columns x_m and y_m, or x_km and y_km",
            source_of(stations),
        )
    most = 1e5 * PER_KM[unit]
    for axis in "xy":
        check_number(stations, f"{axis}_{unit}", -most, most, "within 100,000 km", required=True)
    if "crs" in stations:
        check_text(stations, "crs", required=False)
    check_choice(stations, "z_direction", Z_DIRECTIONS)
    if "elevation_m" in stations:
        return
    for name, (column, per_km) in _heights(stations, unit).items():
        most = -HIGHEST_KM * per_km
        # The level 0 may be far from a mine, and so is no stand-in for a missing z.
        required = name == "z" and bool(stations[column].notna().any())
        check_number(stations, column, -most, most, f"within {-HIGHEST_KM:g} km of 0", required)
        values_m = (stations.pop(column) * (1000 / per_km)).round(9)
        if name == "elevation":
            stations["elevation_m"] = values_m
        else:
            up_m = values_m if name == "z" and _z_is_up(stations, values_m) else -values_m
            # A sensor below the level 0 is taken to have rock above it up to there.
            stations["elevation_m"] = up_m.clip(lower=0) + 0.0
            stations["burial_m"] = (-up_m).clip(lower=0) + 0.0
        return


def _heights(stations: pd.DataFrame, unit: str) -> dict[str, tuple[str, float]]:
    endings = {"": PER_KM[unit]} | {f"_{each}": per_km for each, per_km in PER_KM.items()}
    return {
        name: (name + ending, per_km)
        for name in ("elevation", "z", "depth")
        for ending, per_km in endings.items()
        if name + ending in stations
    }


def _z_is_up(stations: pd.DataFrame, z_m: pd.Series) -> bool:
    if (direction := one_value(stations, "z_direction")) is None and z_m.fillna(0).any():
        raise InputError(
            "z may point up or down; say which with --z-direction up or --z-direction down, or "
            "in a z_direction column",
            source_of(stations),
        )
    stations["z_direction"] = direction or "up"
    return direction != "down"


def sensor_points_km(stations: pd.DataFrame) -> Floats:
    """Coordinates in which the distances between checked stations' sensors are about right."""
    heights_m = np.nan_to_num(stations.reindex(columns=["elevation_m", "burial_m"]).to_numpy(float))
    if "latitude" in stations:
        across_km = surface_point_km(stations["latitude"], stations["longitude"])
    else:
        unit = plane_unit(stations) or "km"
        across_km = stations[[f"x_{unit}", f"y_{unit}"]].to_numpy(float) / PER_KM[unit]
    return np.column_stack([across_km, heights_m @ [1e-3, -1e-3]])


def network_size_km(stations: pd.DataFrame) -> float:
    """The diagonal of a box around the sensors."""
    return float(np.linalg.norm(np.ptp(sensor_points_km(stations), axis=0)))

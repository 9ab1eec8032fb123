"""Travel times and their gradients from foci to stations, in a model of any kind."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypocentre.geodesy import Floats, surface_point_km, unit_vector
from hypocentre.jit import Rows
from hypocentre.location.solver.paths import Path, Start, trace_paths
from hypocentre.location.solver.predict import DATUM_STATIONS
from hypocentre.location.solver.records import Reading, Sensor
from hypocentre.phases import NAMES
from hypocentre.traveltime.arrival import Packed
from hypocentre.traveltime.layered.rays import LANES


class Traced(NamedTuple):
    """A record for each ray; and for each focus, `arrival.outside_km`."""

    paths: Rows[Path]
    outside_km: Floats


def trace(
    model: Packed,
    stations: pd.DataFrame,
    foci: tuple[ArrayLike, ArrayLike, ArrayLike],
    focus: ArrayLike,
    station_row: ArrayLike,
    phase: ArrayLike,
    datum_km: ArrayLike | None = None,
) -> Traced:
    """The times that `locate` would predict. The interpreter's lock is released meanwhile.

    Parameters
    ----------
    model
        From `Model.serve`, for these checked stations.
    foci
        Latitude, longitude and depth_km of each focus.
    focus, station_row, phase
        For each ray, its position in `foci`, its row of `stations`, and its phase code. It is
        fastest with the rays of a focus together.
    datum_km
        For a hung model, the height of its top at each focus, or one for all. The default is the
        mean of the nearest stations, which jumps as a focus moves.
    """
    latitude, longitude, depth_km = np.broadcast_arrays(*map(np.ravel, foci))
    starts, sites = Start.zeros(len(latitude)), _sensors(stations)
    starts["x"], starts["y"], starts["z"] = unit_vector(latitude, longitude).T
    starts["depth_km"] = depth_km
    if model.hung:
        starts["datum_km"] = _datum_km(sites, latitude, longitude) if datum_km is None else datum_km
    columns = np.broadcast_arrays(*map(np.ravel, (focus, station_row, phase)))
    paths = Path.zeros(len(columns[0]))
    for name, column, count in zip(
        ("focus", "site", "phase"), columns, (len(starts), len(sites), len(NAMES)), strict=True
    ):
        if len(column) and not 0 <= column.min() <= column.max() < count:
            raise IndexError(f"a ray's {name} is out of range")
        paths[name] = column
    trace_paths(model, starts, sites, paths, Reading.zeros(LANES))
    return Traced(paths, starts["outside_km"])


def _sensors(stations: pd.DataFrame) -> Rows[Sensor]:
    sites = Sensor.zeros(len(stations))
    points_km = surface_point_km(stations["latitude"].to_numpy(), stations["longitude"].to_numpy())
    sites["x_km"], sites["y_km"], sites["z_km"] = points_km.T
    heights = stations.reindex(columns=["elevation_m", "burial_m"]).to_numpy(float)
    ground_km, burial_km = np.nan_to_num(heights).T / 1000
    sites["ground_km"], sites["elevation_km"] = ground_km, ground_km - burial_km
    return sites


def _datum_km(sites: Rows[Sensor], latitude: Floats, longitude: Floats) -> Floats:
    from scipy.spatial import KDTree

    # A station listed for several channels or epochs counts once.
    points_km = np.column_stack([sites[name] for name in ("x_km", "y_km", "z_km")])
    points_km, rows = np.unique(points_km, axis=0, return_index=True)
    ranks = list(range(1, min(DATUM_STATIONS, len(rows)) + 1))
    nearest = KDTree(points_km).query(np.nan_to_num(surface_point_km(latitude, longitude)), ranks)[
        1
    ]
    return np.asarray(sites["ground_km"][rows][nearest].mean(axis=1))

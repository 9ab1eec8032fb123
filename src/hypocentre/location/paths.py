"""Travel times and their gradients from foci to stations, in a model of any kind."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.geodesy import KM_PER_DEG, surface_point_km, unit_vector
from hypocentre.jit import Rows
from hypocentre.jit.lanes import new_stripes
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.solver.paths import Path, Start, trace_paths
from hypocentre.location.solver.predict import DATUM_STATIONS
from hypocentre.location.solver.records import Reading, Sensor
from hypocentre.phases import NAMES
from hypocentre.tables import as_origins, as_stations
from hypocentre.traveltime.arrival import Packed
from hypocentre.traveltime.gridded.lookup import PROBES
from hypocentre.traveltime.model import (
    DEEPEST_KM,
    ModelSource,
    branch_names,
    known_code,
    load_model,
    takeoff_deg,
    usual_phases,
)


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
    trace_paths(model, starts, sites, paths, new_stripes(Reading, PROBES))
    return Traced(paths, starts["outside_km"])


def _in_frame(boundary: Boundary, times: pd.DataFrame) -> pd.DataFrame:
    origins = boundary.keywords["origins"]
    y_deg, hand = boundary.coordinates.bearings_deg(origins["latitude"], origins["longitude"])
    each = len(times) // len(origins)
    return boundary.rays(times, (y_deg.repeat(each), hand.repeat(each)))


@across(boundary_with_model, _in_frame)
def station_times(
    model: ModelSource | None,
    stations: pd.DataFrame,
    origins: pd.DataFrame,
    phases: Sequence[str] | None = None,
) -> pd.DataFrame:
    """The travel times that `locate` would predict from some foci to some stations.

    Parameters
    ----------
    model
        Anything that `load_model` takes or returns, 3-D models included.
    origins
        latitude, longitude, depth_km, [event].
    phases
        The default is the first P and the first S, or a curve model's own phases.

    Returns
    -------
    A row per origin, station and phase: event (if given), station, azimuth_deg and the columns of
    `travel_times`. A focus or a station outside a 3-D model has no times, with a warning.
    """
    loaded, stations, origins = load_model(model), as_stations(stations), as_origins(origins)
    foci = origins.reindex(columns=["latitude", "longitude", "depth_km"]).to_numpy(float).T
    if np.isnan(foci).any() or (foci[2] > DEEPEST_KM).any():
        raise InputError(f"an origin needs latitude, longitude, and depth_km to {DEEPEST_KM:g} km")
    labels = [phases] if isinstance(phases, str) else list(phases or usual_phases(loaded))
    focus, row, label = np.indices((len(origins), len(stations), len(labels))).reshape(3, -1)
    codes = np.array([known_code(each) for each in labels])[label]
    served = loaded.serve(stations, row, codes)
    for reason, rays in served.reasons.items():
        warn(f"{reason}: {listed(stations['station'].iloc[np.unique(row[rays])])}")
    paths, outside_km = trace(
        served.packed, stations, (foci[0], foci[1], foci[2]), focus, row, codes
    )
    if (outside := outside_km > 1e-3).any():
        warn(f"no times for {counted(outside.sum(), 'origin')} outside the 3-D model")
    timed = np.isfinite(paths["travel_time_s"]) & ~outside[focus]
    ray = (paths["distance_km"], foci[2][focus], paths["along_s_km"], paths["by_depth"])
    answers = {
        "travel_time_s": paths["travel_time_s"],
        "slowness_s_km": paths["along_s_km"],
        "depth_slowness_s_km": paths["by_depth"],
        "takeoff_deg": takeoff_deg(loaded, *ray),
    }
    return pd.DataFrame(
        {
            **({"event": origins["event"].array.take(focus)} if "event" in origins else {}),
            "station": stations["station"].array.take(row),
            "phase": pd.array(labels, "str").take(label),
            "phase_used": branch_names(paths["branch"], timed),
            "distance_km": paths["distance_km"],
            "distance_deg": paths["distance_km"] / KM_PER_DEG,
            "azimuth_deg": np.degrees(np.arctan2(paths["east"], paths["north"])) % 360,
            "depth_km": foci[2][focus],
            **{name: np.where(timed, values, np.nan) for name, values in answers.items()},
        }
    )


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

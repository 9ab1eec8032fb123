"""Epicentral distances of picks: as the picks state them, or from stations and an epicentre."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import InputError
from hypocentre.geodesy import KM_PER_DEG, angle_azimuth, distance_azimuth
from hypocentre.stations.matching import match_stations, stations_in_picks
from hypocentre.tables import (
    DEFAULT_EVENT,
    as_origins,
    as_stations,
    refuse,
    source_of,
    stated_distance_km,
)

NO_EPICENTRE = "the origins give no epicentre for this event"


@dataclass(frozen=True)
class Distances:
    """Where each pick's sensor lies, or the reason why that is unknown.

    A distance that the pick itself states comes with an azimuth of NaN and a height of 0.
    """

    distance_km: Floats
    azimuth_deg: Floats
    height_km: Floats
    reason: NDArray[np.object_]


def origins_of(events: "pd.Series[str] | pd.Index[str]", origins: pd.DataFrame) -> pd.DataFrame:
    """The origin of each of the event ids, in their order; empty where an event has none.

    A single origin also serves picks that name no event, and any picks if it names none itself.
    """
    origins = as_origins(origins)
    if len(origins) == 1 and ("event" not in origins or (events == DEFAULT_EVENT).all()):
        rows = np.zeros(len(events), np.intp)
    elif "event" not in origins:
        raise InputError("several origins need an event column", source_of(origins))
    else:
        twice = origins["event"].duplicated()
        refuse(origins, twice, lambda row: f"a second origin of event {row['event']}; keep one")
        rows = pd.Index(origins["event"]).get_indexer(pd.Index(events))
    return origins.reset_index(drop=True).reindex(rows).reset_index(drop=True)


def pick_distances(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    epicentre: tuple[float, float] | None = None,
    origins: pd.DataFrame | None = None,
    geocentric: bool = False,
) -> Distances:
    """The epicentral distance of each of the checked picks.

    Distances are computed if there is an epicentre (latitude, longitude) or a table of origins,
    and station positions in `stations` or in the picks. Otherwise they are those that the picks
    state. They are WGS84 distances, or with `geocentric` geocentric angles times `KM_PER_DEG`.
    """
    if epicentre is not None and origins is not None:
        raise InputError("give an epicentre or origins, not both")
    if epicentre is not None:
        origins = _as_origin(*epicentre)
    if origins is not None and stations is None:
        stations = stations_in_picks(picks)
    if origins is None or stations is None:
        if epicentre is not None:
            raise InputError("an epicentre gives distances only with stations (-s FILE)")
        return _stated(picks)
    origin = origins_of(picks["event"], origins)
    sensors, reason = _sensors(picks, stations)
    reason[origin[["latitude", "longitude"]].isna().any(axis=1)] = NO_EPICENTRE
    measure = angle_azimuth if geocentric else distance_azimuth
    distance, azimuth_deg = measure(
        *origin[["latitude", "longitude"]].to_numpy().T,
        *sensors[["latitude", "longitude"]].to_numpy().T,
    )
    height_m = sensors["elevation_m"].fillna(0) - sensors["burial_m"].fillna(0)
    distance_km = distance * KM_PER_DEG if geocentric else distance
    return Distances(distance_km, azimuth_deg, height_m.to_numpy() / 1000, reason)


def _as_origin(latitude: float, longitude: float) -> pd.DataFrame:
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(
            f"the epicentre {latitude:g},{longitude:g} is not on the Earth; give the latitude "
            "(-90 to 90) and then the longitude"
        )
    return pd.DataFrame({"latitude": [latitude], "longitude": [longitude]})


def _stated(picks: pd.DataFrame) -> Distances:
    distance_km = stated_distance_km(picks)
    if np.isnan(distance_km).all():
        raise InputError(
            "the picks have no distances; add a distance_km column, or give stations (-s FILE) "
            "with --epicentre LAT,LON or --origin FILE",
            source_of(picks),
        )
    reason = np.where(np.isnan(distance_km), "no distance", "").astype(object)
    return Distances(distance_km, np.full(len(picks), np.nan), np.zeros(len(picks)), reason)


def _sensors(
    picks: pd.DataFrame, stations: pd.DataFrame
) -> tuple[pd.DataFrame, NDArray[np.object_]]:
    columns = ["latitude", "longitude", "elevation_m", "burial_m"]
    reason = np.full(len(picks), "", object)
    stations = as_stations(stations)
    rows, why = match_stations(picks, stations)
    reason[rows < 0] = picks["station"][rows < 0].map(why).fillna("unknown station").to_numpy()
    return stations.reset_index(drop=True).reindex(index=rows, columns=columns), reason

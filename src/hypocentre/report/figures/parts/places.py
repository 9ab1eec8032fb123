"""A result's events and sensors as points in space."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.coordinates.boundary import in_km
from hypocentre.location.ground import Ground
from hypocentre.location.result import Locations
from hypocentre.report.figures.maps import Projection
from hypocentre.report.figures.parts.bulk import in_bulk


class Places(NamedTuple):
    """The located events and the sensors, as rows of east, north and depth on a map."""

    projection: Projection
    foci_km: Floats
    sensors_km: Floats
    stations: list[str]
    ground: Ground | None = None

    @classmethod
    def of(cls, locations: Locations) -> Places:
        """On a map that is centred on the bulk of the events, of which one at least is located."""
        locations = in_km(locations)
        origins = locations.origins[locations.origins["latitude"].notna()]
        coordinates, stations = locations.coordinates, stations_with_data(locations)
        projection = Projection.around(origins["latitude"], origins["longitude"], coordinates)
        bulk = origins[in_bulk(*points_km(origins, projection).T)]
        projection = Projection.around(bulk["latitude"], bulk["longitude"], coordinates)
        heights_m = stations.reindex(columns=["elevation_m", "burial_m"]).fillna(0.0)
        sensors = stations.assign(depth_km=(heights_m["burial_m"] - heights_m["elevation_m"]) / 1e3)
        return cls(
            projection,
            points_km(origins, projection),
            points_km(sensors, projection),
            stations["station"].tolist(),
            locations.ground,
        )


def points_km(table: pd.DataFrame, projection: Projection) -> Floats:
    """East, north and depth for each row of a table."""
    return np.column_stack([*projection(table["latitude"], table["longitude"]), table["depth_km"]])


def stations_with_data(locations: Locations) -> pd.DataFrame:
    """Each station once, without the many in a list that recorded none of these events."""
    stations = locations.stations.drop_duplicates("station")
    tables = locations.residuals, getattr(locations, "pairs", locations.residuals[:0])
    has_data = stations["station"].isin([code for t in tables for code in t["station"].unique()])
    return stations[has_data] if has_data.any() else stations

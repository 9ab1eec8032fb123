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
        coordinates, stations = locations.coordinates, locations.stations
        projection = Projection.around(origins["latitude"], origins["longitude"], coordinates)
        bulk = origins[in_bulk(*points_km(origins, projection).T)]
        projection = Projection.around(bulk["latitude"], bulk["longitude"], coordinates)
        stations = stations.drop_duplicates("station")
        # A list of stations often holds many that recorded none of these events.
        read = [
            getattr(locations, name, stations[:0])["station"] for name in ("residuals", "pairs")
        ]
        if (has_data := stations["station"].isin([*read[0].unique(), *read[1].unique()])).any():
            stations = stations[has_data]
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

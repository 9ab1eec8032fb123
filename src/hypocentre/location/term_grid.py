"""Cubic grids about a point of the Earth, on which quantities vary smoothly with position."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hypocentre import geodesy
from hypocentre.arrays import Floats

# A node is named by its three indices, packed. Grids of more cells than this repeat themselves.
AXIS_BITS = 13
NODE_BITS = 3 * AXIS_BITS
_CELLS = 1 << AXIS_BITS
_PLACES = np.array([_CELLS**2, _CELLS, 1])
_CORNERS = np.array(list(np.ndindex(2, 2, 2)))


class Plane(NamedTuple):
    """The azimuthal equidistant plane about a point."""

    latitude: float
    longitude: float

    @classmethod
    def amid(cls, latitude: ArrayLike, longitude: ArrayLike) -> "Plane":
        """About the middle of some points, to four decimals so that a file holds it exactly."""
        middle = np.nanmedian(geodesy.unit_vector(latitude, longitude), axis=0)
        return cls(*(round(float(angle), 4) for angle in geodesy.latitude_longitude(middle)))

    def points_km(self, latitude: ArrayLike, longitude: ArrayLike, depth_km: ArrayLike) -> Floats:
        """A row of east, north and down for each place."""
        away_km, azimuth_deg = geodesy.distance_azimuth(*self, latitude, longitude)
        azimuth = np.radians(azimuth_deg)
        return np.column_stack([away_km * np.sin(azimuth), away_km * np.cos(azimuth), depth_km])


def node_keys(indices: NDArray[np.int64]) -> NDArray[np.int64]:
    """The names of nodes whose indices lie along the last axis."""
    return np.asarray((indices + _CELLS // 2) % _CELLS @ _PLACES)


def node_points_km(keys: NDArray[np.int64], spacing_km: float) -> Floats:
    """Where named nodes are."""
    return np.asarray((keys[:, None] // _PLACES % _CELLS - _CELLS // 2) * spacing_km)


def corners(points_km: Floats, spacing_km: float) -> tuple[NDArray[np.int64], Floats]:
    """The eight nodes around each point, and their weights in trilinear interpolation."""
    cell, within = np.divmod(points_km[:, None] / spacing_km, 1.0)
    weights = np.where(_CORNERS, within, 1 - within).prod(axis=-1)
    return node_keys(cell.astype(np.int64) + _CORNERS), weights
